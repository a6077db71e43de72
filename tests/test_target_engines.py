"""The engines on toric and flag varieties, each against an independent one."""

import random

import pytest
from helpers import (
    KNOWN,
    SMOOTH_TARGETS,
    agree,
    drawn,
    engines_run,
    equals_graph_sum,
    fills_dimension,
    random_class,
    random_target_bundle,
    uncached,
    values_in,
    without,
)
from sage.rings.rational_field import QQ
from samples import mostly_nonzero, seeded

from sage_eulerdata import ConcavexBundle, EulerData, MultiplicativeClass, StableMaps, Target


def numbers(target, bundle, degree, b="chern", **options):
    return EulerData(ConcavexBundle(target, bundle), b).intersection_numbers(degree, **options)


@seeded(48)
def test_mirror_equals_graph_sum(rng):
    target = Target(rng.choice(SMOOTH_TARGETS))
    b, degree = rng.choice([random_class(rng), "chern", "euler"]), 2 + (target.dimension() < 3)
    basis, count = target.cohomology_ring().basis()[1:], rng.choice([0, 0, 1, 2])
    classes = target.curve_classes(degree)
    bundle, pairs = drawn(
        lambda: (
            random_target_bundle(rng, target),
            [rng.choices(basis, k=2) for _ in range(count)],
        ),
        lambda case: any(fills_dimension(case[0], b, beta, case[1]) for beta in classes),
    )
    method = EulerData(bundle, b).intersection_numbers
    return equals_graph_sum(method, degree, insertions=list(map(sum, pairs)))


@seeded(8)
def test_a_grassmannian_equals_its_dual(rng):
    (k, n), b = rng.choice([(2, 4), (2, 5), (1, 3)]), random_class(rng)
    options = ["{0}", "{1}(1)", "dual({1})", "sym(2, {0})", "O(-2)"]

    def own(text):
        return ConcavexBundle(f"Gr({k},{n})", text.format("dual(S)", "Q"))

    text = drawn(
        lambda: " + ".join(rng.choices(options, k=2)),
        lambda text: all(fills_dimension(own(text), b, d) for d in (1, 2)),
    )
    dual = EulerData(ConcavexBundle(f"Gr({n - k},{n})", text.format("Q", "dual(S)")), b)
    # The mirror engines may present both on the same side, so the graph sum checks the lines.
    equals_graph_sum(dual.intersection_number, 1)
    expected = EulerData(own(text), b).intersection_numbers(2)
    assert dual.intersection_numbers(2) == expected
    return values_in(expected)


@seeded(8)
def test_a_flag_variety_equals_a_divisor_in_a_product(rng):
    beta = (rng.randint(1, 2), rng.randint(0, 2))
    b = rng.choice([MultiplicativeClass.chern(), MultiplicativeClass.todd()])
    line = drawn(
        lambda: [(rng.randint(0, 3), rng.randint(0, 3))],
        lambda line: fills_dimension(ConcavexBundle("Fl(1,2;3)", line), b, beta),
    )
    ambient = uncached(StableMaps("P2 x P2", beta))
    flags = EulerData(ConcavexBundle("Fl(1,2;3)", line), b)
    integrand = ambient.euler_class("O(1,1)") * ambient.multiplicative_class(line, b)
    values = agree(
        lambda: ambient.integrate(integrand), lambda: flags.intersection_number(beta, "graph_sum")
    )
    assert [flags.intersection_number(beta)] == values
    return values


@seeded(8)
def test_a_toric_variety_in_two_bases(rng):
    k, shear, b = rng.randint(1, 3), rng.choice([-2, -1, 1, 2]), random_class(rng)
    first, second = [1, 1, 0, -k], [0, 0, 1, 1]
    cones, sign = [[0, 2], [0, 3], [1, 2], [1, 3]], rng.choice([1, -1])
    other = Target.toric([first, [y + shear * x for x, y in zip(first, second)]], cones)
    u, v = sign * rng.randint(1, 2), sign * rng.randint(0, 2)
    usual = EulerData(ConcavexBundle(f"F{k}", [(u, v)]), b)
    values, expected = (
        equals_graph_sum(usual.intersection_numbers, 3),
        usual.intersection_numbers(3),
    )
    found = numbers(other, [(u, v + shear * u)], 3, b, grading=(1, 1 + shear))
    assert {(d1 + shear * d2, d2): value for (d1, d2), value in found.items()} == expected
    return values


CALABI_YAU = [
    ("P2 x P2", "O(3,3)", []),
    ("P1 x P1", "K", []),
    ("F1", "O(-1,-1) + O(0,-1)", []),
    ("F2", "K", []),
    ("P1 x P2", "T", []),
    ("P1 x P1", "O(1,2) + O(-1,0)", []),
    ("P1 x P1 x P1", "O(1,1,1) + O(-1,-1,-1)", []),
    ("Gr(2,4)", "dual(S)(1) + O(-1)", []),
    ("Gr(2,4)", "Q(1) + O(1)", []),
    ("Gr(2,4)", "K", ["sigma[2,1]"]),
    ("Fl(1,2;3)", "O(1,1) + O(-1,-1)", []),
    ("Fl(1,2;3)", "K", ["H1*H2"]),
    ("P1 x P4", "-K", ["H2^2 + 2*H1*H2", "H1 + H2"]),
    ("Gr(2,5)", "O(2) + O(3)", ["sigma[1,1]"]),
    ("Gr(2,5)", "O(5)", ["sigma[2,1]"]),
    ("P3 x P3", "O(4,4)", ["H1^2", "H1*H2"]),
    ("P7", "O(8)", [2, 2, 2]),
    ("P8", "O(9)", [3, 3]),
    ("P(1,1,1,1,2)", "O(6)", []),
    ("P(1,1,1,1,1,1,2)", "O(8)", [2, 2]),
]


def fast_equals_general(*arguments, **options):
    """Return the listing of the engine for slope 0, which must equal the one without it."""
    with engines_run() as used:
        fast = numbers(*arguments, **options)
    with without("slope_zero"), engines_run() as others:
        assert numbers(*arguments, **options) == fast
    if any(fast.values()):
        assert used - {"reconstruction"} == {"slope 0"}
        assert others - {"reconstruction"} in ({"general"}, {"projective"})
    return fast


@pytest.mark.parametrize(("target", "bundle", "insertions"), CALABI_YAU)
def test_the_fast_path_equals_the_general_engine(target, bundle, insertions):
    rng = random.Random(target + bundle)
    b = "chern" if Target(target).is_smooth() else "euler"
    grading = [rng.randint(1, 2) for _ in range(Target(target).picard_rank())]
    fast = fast_equals_general(target, bundle, 5, b, insertions=insertions, grading=grading)
    assert mostly_nonzero(values_in(fast))
    beta = rng.choice(list(fast))
    single = EulerData(ConcavexBundle(target, bundle), b)
    assert single.intersection_number(beta, insertions=insertions) == fast[beta] != 0


@pytest.mark.parametrize(("target", "bundle"), [("Gr(2,4)", "K"), ("Gr(2,5)", "O(5)")])
def test_slope_zero_beyond_the_fast_path_equals_the_graph_sum(target, bundle):
    insertions = ["sigma[2]", "sigma[1,1]"]
    data = EulerData(ConcavexBundle(target, bundle), "chern")
    assert all(equals_graph_sum(data.intersection_numbers, 2, insertions=insertions))
    listed = numbers(target, bundle, 5, insertions=insertions)
    assert data.intersection_number(4, insertions=insertions) == listed[4] != 0


@seeded(12)
def test_the_fast_path_on_random_bundles_of_slope_zero(rng):
    target = Target(rng.choice(["P1 x P2", "P2 x P2", "F1", "F2 x P1", "Fl(1,2;3)", "Gr(2,4)"]))
    rest, bundle = list(target.chern_class("T", 1).coefficients()[1:][: target.picard_rank()]), []
    while any(rest):
        own = [rng.randint(0, entry) for entry in rest]
        rest, sign = [a - b for a, b in zip(rest, own)], rng.choice([1, 1, -1])
        bundle += [[sign * entry for entry in own]] * any(own)
    return values_in(fast_equals_general(target, bundle, 4))


def test_a_weighted_space_of_any_slope_equals_a_smooth_model():
    # A quadric in P(1,1,1,1,2) is P^3, and a quartic surface in it is cut by O(4) in both.
    cubic = numbers("P(1,1,1,1,2)", "O(2) + O(3)", 3, "euler")
    assert cubic == numbers(3, [3], 3, "euler") == {1: 27, 2: 0, 3: 0}
    for degree in (1, 2, 3):
        data, space = EulerData(ConcavexBundle("P(1,1,1,1,2)", "O(2)")), StableMaps(3, degree)
        assert data.intersection_number(degree, insertions=[2] * 4 * degree) == space.integrate(
            space.incidence(2) ** (4 * degree)
        )
    # A del Pezzo surface of degree 2 has 56 lines.
    assert numbers("P(1,1,1,2)", "O(4)", 1, "euler") == {1: 56}


def test_singular_targets_are_refused_where_the_formula_fails():
    with pytest.raises(ValueError, match="meets the singular points"):
        EulerData(ConcavexBundle("P(1,1,2,2,2)", "O(8)")).instanton_numbers(2)
    with pytest.raises(ValueError, match="other than the Euler class"):
        numbers("P(1,1,1,1,2)", "O(6)", 2)
    with pytest.raises(ValueError, match="smooth target"):
        numbers("P(1,1,1,1,2)", "O(6)", 2, "euler", algorithm="graph_sum")


def test_the_order_of_requests_does_not_matter():
    for bundle, b in (("O(3,3)", "euler"), ("O(4,3)", "chern")):
        stepwise = EulerData(ConcavexBundle("P2 x P2", bundle), b)
        expected = numbers("P2 x P2", bundle, 5, b)
        assert stepwise.intersection_number((2, 2)) == expected[2, 2]
        assert stepwise.intersection_number((2, 0)) == expected[2, 0]
        for degree in (2, 5, 3):
            listed = {beta: value for beta, value in expected.items() if sum(beta) <= degree}
            assert stepwise.intersection_numbers(degree) == listed
        assert stepwise.intersection_number((4, 1)) == expected[4, 1]


@pytest.mark.parametrize(
    ("target", "bundle", "b"),
    [("P1 x P2", "O(0,1)", "euler"), ("Gr(2,5)", "Q + O(1)", "chern"), ("Gr(2,4)", "S", "chern")],
)
def test_i_equals_j_for_a_high_index(target, bundle, b):
    data = EulerData(ConcavexBundle(target, bundle), b)
    assert data.i_function(2) == data.j_function(2) != 1


@pytest.mark.filterwarnings("error:the integral is 0")
def test_j_holds_the_descendants():
    target, bundle = Target("F3"), "O(1,1)"
    data, z = EulerData(ConcavexBundle(target, bundle), MultiplicativeClass.chern(1)), QQ["z"].gen()
    compared = []
    for beta, term in data.j_function(3).dict().items():
        if any(beta):
            space = StableMaps(target, tuple(beta), 1)
            value = (term * target.chern_class(bundle) * target.H(2)).integral()
            top = space.dimension()
            integrands = [
                space.H(1, 2) * space.psi(1) ** k * space.chern_class(bundle, top - 1 - k)
                for k in range(top)
            ]
            values = space.integrate(integrands, "graph_sum")
            assert value == sum(v / z ** (k + 2) for k, v in enumerate(values))
            compared.append(value)
    assert mostly_nonzero(compared)


def test_the_mirror_map_and_couplings_in_two_variables():
    data = EulerData(ConcavexBundle("P1 x P1", "K"))
    first, second = data.mirror_map(3)
    q1, q2 = first.parent().gens()
    # t_a = log q_a + 2 (q1 + q2) + 3 (q1^2 + 4 q1 q2 + q2^2) + ...
    assert first == q1 * (2 * (q1 + q2) + 3 * (q1**2 + 4 * q1 * q2 + q2**2)).exp(3)
    assert first * q2 == second * q1
    with pytest.warns(UserWarning, match="classical term"):
        assert data.yukawa_coupling(2)[1, 1, 2] == -4 * q1 * q2
    bicubic = EulerData(ConcavexBundle("P2 x P2", "O(3,3)"))
    coupling = bicubic.yukawa_coupling(3, ["H1", "H2", "H2"])
    assert coupling == bicubic.yukawa_coupling(3)[1, 2, 2]
    assert coupling == 3 + 8262 * q1 * q2 + 142884 * (2 * q1**2 * q2 + 4 * q1 * q2**2)


def test_series_when_classes_have_negative_entries():
    target = Target.toric([[1, 1, 0, -1], [1, 1, 1, 0]], [[0, 2], [0, 3], [1, 2], [1, 3]])
    data, usual = EulerData(ConcavexBundle(target, "K")), EulerData(ConcavexBundle("F1", "K"))
    assert target.curve_classes(1) == [(-1, 1), (1, 0)]
    flat = sum(data.mirror_map(3)[0].list())
    renamed = {(d1 + d2, d2): c for (d1, d2), c in flat.dict().items()}
    assert renamed == {tuple(beta): c for beta, c in usual.mirror_map(4)[0].dict().items()}
    assert data.j_function(2)[0] == data.i_function(2)[0] == 1
    assert data.j_function(2)[1] != 0


def test_the_yukawa_couplings_of_a_fourfold_are_associative():
    data = EulerData(ConcavexBundle(5, [6]))
    coupling, algebra = data.yukawa_coupling(3, [1, 1, 2]), data.quantum_cohomology(3)
    (entry,) = (e for e in KNOWN["instanton_numbers"] if (e["n"], e["bundle"]) == (5, [6]))
    lines, conics, cubics = map(QQ, entry["values"][:3])
    assert coupling.padded_list() == [6, lines, 4 * conics + lines, 9 * cubics + lines]
    assert 6 * (algebra("H") ** 2).coefficients()[2] == coupling.polynomial()
