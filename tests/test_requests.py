"""Ordinary requests work, and nothing is silently wrong."""

from math import comb

import pytest
from sage.arith.misc import is_prime
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_eulerdata import (
    ConcavexBundle,
    EquivariantCohomologyRing,
    EulerData,
    MultiplicativeClass,
    StableMaps,
    Target,
    invariant_table,
)


def data(target, bundle, *arguments, **options):
    return EulerData(ConcavexBundle(target, bundle), *arguments, **options)


RINGS = {
    "equivariant": lambda: EquivariantCohomologyRing(1, 1),
    "stable maps": lambda: StableMaps(2, 1, 1),
    "target": lambda: Target("Gr(2,4)").cohomology_ring(),
    "quantum": lambda: Target(2).quantum_cohomology(),
}


@pytest.mark.parametrize("name", RINGS)
def test_inherited_methods_work_or_raise(name):
    ring = RINGS[name]()
    value = ring.an_element()
    assert (QQ(ring(3)), ZZ(ring(3)), ring.from_base_ring(3)) == (3, 3, 3)
    assert ring.random_element().parent() is ring
    assert ring["a,b"].gen() * value == value * ring["a,b"].gen() != 0
    for call in (lambda: ring.ideal(value), lambda: value.mod(value), lambda: ring.quotient(value)):
        with pytest.raises(NotImplementedError, match="is not available here"):
            call()
    with pytest.raises(ValueError, match="nonsense"):
        value.subs(nonsense=1)
    with pytest.raises(TypeError, match="not a constant"):
        QQ(value)


def test_substitution():
    conifold, space, k = data(1, [-1, -1]), StableMaps(2, 1, 1), QQ["k"].gen()
    assert conifold[2].subs(alpha=0).lift() == conifold[2].parent().kappa().lift() ** 2
    assert space.jet_class(2, k).subs(k=3) == space.jet_class(2, 3)
    assert (space.psi(1) ** 2).subs({space.psi(1): space.H(1)}) == space.H(1) ** 2
    with pytest.raises(NotImplementedError, match="is not available here"):
        conifold.subs(alpha=0)


def test_the_special_values_use_each_argument():
    chern = data(2, [1], "chern")
    assert chern.check_special_values(2, chern.bundle())
    assert not chern.check_special_values(2, multiplicative_class="todd")
    assert not chern.check_special_values(2, ConcavexBundle(2, [2]))


def test_a_product_of_truncated_data_shows_only_what_is_known():
    cut, deeper = (data(1, [1], "todd", max_degree=k) for k in (1, 3))
    for d in (0, 1):
        whole = deeper[d] ** 2
        assert (cut * cut)[d] == (cut**2)[d] == whole.part_of_degree(0) + whole.part_of_degree(1)


def test_following_the_advice_on_a_short_series_works():
    def number(series, precision):
        b = MultiplicativeClass.from_series(series, precision=precision)
        return data(2, [2], b).intersection_number(1)

    with pytest.raises(ValueError, match="give it with at least 3 terms"):
        number([1, QQ((1, 2))], 2)
    with pytest.raises(ValueError, match="pass precision=3"):
        number(lambda t: t.exp(), 2)
    assert number(lambda t: t.exp(), 3) == number([1, 1, QQ((1, 2))], 3) != 0


def test_a_symbolic_function_is_a_series(symbolic):
    t = symbolic.var("t")
    b = MultiplicativeClass.from_series((1 + t).function(t))
    assert data(2, [2], b).intersection_number(2) == data(2, [2], "chern").intersection_number(2)


def test_instanton_numbers_are_integers():
    assert is_prime(data(2, [-3]).instanton_numbers(1)[1])
    assert type(data("P2 x P2", "O(3,3)").instanton_number((2, 2))) is Integer
    assert data(4, [5]).instanton_number(2) == 609250


def test_useless_results_come_with_advice():
    with pytest.warns(UserWarning, match="insertions whose powers less 1 add up to 1"):
        invariant_table(ConcavexBundle(5, [6]), 2)
    assert invariant_table(ConcavexBundle(5, [6]), 2, insertions=[2])[0]["n_d"] == 60480
    with pytest.warns(UserWarning, match="only for the Euler class"):
        data(4, [5], "todd").instanton_numbers(2)


@pytest.mark.parametrize(
    ("n", "d", "counts"),
    [
        (2, 2, [1, 2, 4, 4, 2, 1]),
        (2, 3, [12, 36, 100, 240, 480, 712, 756, 600, 400]),  # Zeuthen
        (3, 2, [92, 116, 128, 104, 64, 32, 16, 8, 4]),  # Schubert
    ],
)
def test_characteristic_numbers(n, d, counts):
    space = StableMaps(n, d)
    top, meets, touches = space.dimension(), space.incidence(2), space.tangency_class()
    assert space.integrate([meets ** (top - k) * touches**k for k in range(top + 1)]) == counts


def test_the_trivial_summand():
    x = QQ["x"].gen()
    assert data(2, [0, 4], "chern").intersection_number(1) == 55 * x**4
    for algorithm in ("mirror", "linear_system", "graph_sum"):
        assert data(1, [0, -2], "chern").intersection_number(2, algorithm) == x**2 / 8


def test_units_have_truncated_inverses():
    space = StableMaps(2, 1, 1)
    assert 1 / (1 - space.psi(1)) == sum(space.psi(1) ** k for k in range(4))
    segre = space.multiplicative_class([2], MultiplicativeClass.segre(1))
    integrands = [space.H(1) / space.chern_class([2]), space.H(1) * segre]
    assert space.integrate(integrands) == [3, 3]
    assert space.integrate(space.H(1) / segre) == space.integrate(
        space.H(1) * space.chern_class([2])
    )
    with pytest.raises(ZeroDivisionError, match="constant term"):
        1 / space.psi(1)


@pytest.mark.parametrize(("k", "d"), [(1, 4), (2, 1), (2, 25), (3, 9)])
def test_local_curves(k, d):
    space, b = StableMaps(1, d), MultiplicativeClass
    integrand = space.multiplicative_class([k - 1], b.segre(1))
    integrand *= space.multiplicative_class([-k - 1], b.chern(-1))
    expected = QQ(((-1) ** ((k + 1) * d + 1) * comb(k * k * d, d), k * k * d**3))
    assert space.integrate(integrand) == expected


@pytest.mark.parametrize("n", [3, 4, 9, 301])
def test_lines_on_hypersurfaces(n):
    # Van der Waerden's formula: a coefficient of (1 - t) times the product of the j t + d - j.
    t, d = QQ["t"].gen(), 2 * n - 3
    product = (1 - t) * t.parent().prod(j * t + d - j for j in range(d + 1))
    assert data(n, [d]).intersection_number(1) == product[n - 1]


@pytest.mark.parametrize(("target", "bundle"), [(4, "O(5)"), ("Gr(2,4)", "O(4)")])
def test_the_j_function_in_the_mirror_map(target, bundle):
    threefold = data(target, bundle)
    j, flat = threefold.j_function(2), threefold.mirror_map(3)
    assert j(flat)[2] == j[2] + flat[2] * j[1]


def test_a_term_factors_and_reads_its_own_text():
    term = data(4, [5])[1]
    assert term.parent()(str(term.lift())) == term
    assert term.factor().value() == term.lift()


def test_errors_blame_what_the_user_gave():
    b = MultiplicativeClass.euler() * MultiplicativeClass.todd()
    assert data(2, [4], b).intersection_number(2, "linear_system") == 0
    with pytest.raises(ZeroDivisionError, match="choose other weights"):
        data(2, [-3], weights=[0, 1, 2])[0]
