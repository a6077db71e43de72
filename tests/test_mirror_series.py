import pytest
from sage.rings.rational_field import QQ

from sage_eulerdata import ConcavexBundle, EulerData, MultiplicativeClass, StableMaps

QUINTIC = ConcavexBundle(4, [5])


def at_z_one(series, h_power):
    """Return the series that multiplies (H/z)^h_power."""
    return QQ[["q"]](
        [c.list()[h_power].numerator()(1) / c.list()[h_power].denominator()(1) for c in series],
        series.prec(),
    )


@pytest.mark.parametrize(
    ("n", "text"), [(4, "5"), (5, "3,3"), (2, "-3"), (3, "2,-2"), (4, "T(-1)+O(4)")]
)
def test_the_mirror_map_carries_i_to_j(n, text):
    data = EulerData(ConcavexBundle(n, text))
    i, j, flat = data.i_function(5), data.j_function(5), data.mirror_map(6)
    g = at_z_one(i, 1) / at_z_one(i, 0)
    assert g != 0
    assert flat == g.exp().shift(1)
    assert at_z_one(j, 2)(flat) == at_z_one(i, 2) / at_z_one(i, 0) - g**2 / 2


def test_a_bundle_whose_factors_cancel_has_no_mirror_transformation():
    data = EulerData(ConcavexBundle(3, "Omega(2)+O(2)"))  # O(1)^4 in K-theory
    assert data.mirror_map(6).polynomial().list() == [0, 1]
    assert at_z_one(data.j_function(5), 2) == at_z_one(data.i_function(5), 2) == 0


def test_yukawa_coupling_of_the_quintic_equals_the_b_model():
    data = EulerData(QUINTIC)
    flat, period = data.mirror_map(21), at_z_one(data.i_function(20), 0)
    q = flat.parent().gen()
    b_model = 5 / ((1 - 3125 * q) * period**2 * (q * flat.derivative() / flat) ** 3)
    difference = data.yukawa_coupling(20)(flat) - b_model
    assert difference == 0
    assert difference.prec() > 20


@pytest.mark.parametrize("b", ["euler", "chern", MultiplicativeClass.from_series("2 + a*t")])
def test_no_transformation_is_needed_in_fano_index_two(b):
    data = EulerData(ConcavexBundle(4, [2, -1]), b)
    assert data.i_function(3) == data.j_function(3) != 1


def test_j_has_the_descendants_as_coefficients():
    bundle, space = ConcavexBundle(2, [4]), StableMaps(2, 2, marks=1)
    term = EulerData(bundle, MultiplicativeClass.chern(1)).j_function(2)[2]
    h, z = term.parent().gen(), term.parent().base_ring().gen()
    for a, coefficient in zip((2, 1, 0), ((1 + 4 * h) * term).list()):
        descendants = (
            space.H(1) ** a * space.psi(1) ** k * space.chern_class(bundle) for k in range(7 - a)
        )
        assert coefficient == sum(
            c.integral("graph_sum") / z ** (k + 2) for k, c in enumerate(descendants)
        )


def test_the_i_function_of_an_infinite_series_is_truncated():
    bundle = ConcavexBundle(2, "O(1) + T(-3)")
    with pytest.raises(ValueError, match="max_degree"):
        EulerData(bundle, "todd").i_function(1)
    chern = EulerData(ConcavexBundle(2, [1, -2]), "chern")
    assert chern.i_function(2, max_degree=6) == chern.i_function(2)
    assert EulerData(bundle, "todd").i_function(1, max_degree=0)[1].list()[0] != 0


def test_triple_intersections():
    for n, text, degree in [(5, "4,2", 8), (1, "-1,-1", 1), (5, "T(-1) + O(1) + O(-1)^4", 1)]:
        assert EulerData(ConcavexBundle(n, text)).yukawa_coupling(1)[0] == degree


def test_several_insertions_equal_the_graph_sum():
    data = EulerData(ConcavexBundle(6, [7]))
    numbers = data.instanton_numbers(6, insertions=[2, 2])
    assert all(value.denominator() == 1 for value in numbers.values())
    assert data.instanton_numbers(2, [2, 2], algorithm="graph_sum") == {
        d: numbers[d] for d in (1, 2)
    }
    with_divisor = data.instanton_numbers(6, insertions=[2, 1, 2])
    assert with_divisor == {d: d * value for d, value in numbers.items()}


def test_instanton_numbers_need_slope_zero():
    data = EulerData(ConcavexBundle(4, [6]), MultiplicativeClass.chern(1))
    with pytest.raises(ValueError, match="Table 5-1.*formal=True"):
        data.instanton_numbers(2)
    assert data.instanton_numbers(2, formal=True)[2] == QQ("752729895/4") - 50400 // 8
    with pytest.warns(UserWarning, match="use insertions"):
        assert EulerData(ConcavexBundle(5, [6])).instanton_numbers(2) == {1: 0, 2: 0}


def test_series_refuse_other_geometries():
    with pytest.raises(ValueError, match="slope 0"):
        EulerData(ConcavexBundle(4, [6])).mirror_map(2)
    with pytest.raises(ValueError, match="threefold"):
        EulerData(ConcavexBundle(5, [6])).prepotential(2)
    with pytest.raises(ValueError, match="Euler class or the Chern"):
        EulerData(QUINTIC, "todd").yukawa_coupling(2)
