"""The terms Q_d: both algorithms, the paper's identities, and the routes to K_d."""

import pytest
from helpers import agree, engines_run, filling_bundle, random_bundle, random_class
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.misc.sage_unittest import TestSuite as Suite
from sage.rings.function_field.constructor import FunctionField
from sage.rings.rational_field import QQ
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData, EulerDataMonoid, MultiplicativeClass
from sage_eulerdata.euler_data import solver as linear_system

u = FunctionField(QQ, "u").gen()
POLYNOMIAL_CLASSES = [
    MultiplicativeClass.euler(),
    MultiplicativeClass.chern(),
    MultiplicativeClass.chern(QQ((1, 3))),
    MultiplicativeClass.from_series("2 + a*t + 3*t^2"),
    MultiplicativeClass.chern("x") * MultiplicativeClass.chern("y"),
    MultiplicativeClass.euler() * MultiplicativeClass.chern(),
]


def random_data(rng):
    n, kind = rng.randint(1, 2), rng.randrange(len(POLYNOMIAL_CLASSES))
    choices = [[3, 17, 101], [u, 7 * u, 59 * u], [u, u**2 + 1, 3 / u], None]
    weights = rng.choice(choices if n == 1 else choices[:1] if kind > 2 else choices[:2])
    bundle = random_bundle(rng, n, size=1) if kind % 2 else random_bundle(rng, n, True, size=2)
    return EulerData(bundle, POLYNOMIAL_CLASSES[kind], weights and weights[: n + 1])


@seeded(42)
def test_both_algorithms_agree(rng):
    data = random_data(rng)
    # Q_0 is given, not computed.
    return agree(lambda: [data.term(d, "linear_system") for d in range(3)], lambda: data[:3])[1:]


@seeded(24)
def test_the_identities_of_section_2_hold(rng):
    data = random_data(rng)
    assert data.check_gluing(2)
    assert data.check_reciprocity(2)
    assert data.check_special_values(2)
    assert data.check_degree_bounds(2)
    assert data[2].bar() == data[2]
    return data[1:3]


@pytest.mark.parametrize("name", ["euler", "chern"])
@pytest.mark.parametrize(
    "text", ["O(3)", "O(1) + O(-2)", "T", "Omega + O(2)", "T(-1)", "Omega(2)", "T(-3)", "T(1)"]
)
def test_hypergeometric_data_is_linked_euler_data(text, name):
    data = EulerData(ConcavexBundle(2, text), name, weights=[3, 17, 101])
    hypergeometric = data.hypergeometric_data()
    assert hypergeometric.check_gluing(2)
    assert hypergeometric.check_special_values(2)
    assert data.is_linked(hypergeometric, 2)
    assert data.check_gluing(2)


def routes_agree(data, d, formulas):
    """Return K_d, which each formula must read from the Q_d of each algorithm."""
    with engines_run() as direct:
        expected = data.intersection_number(d)
    assert direct in ({"general"}, {"slope 0"}, {"lines"}) or not expected
    for algorithm, engine in [("mirror", "equivariant mirror"), ("linear_system", "linear system")]:
        with engines_run() as used:
            values = [data.intersection_number(d, algorithm, formula=name) for name in formulas]
        assert values == [expected] * len(formulas)
        assert used == {engine} or not expected
    return [expected]


@seeded(20)
def test_all_routes_to_the_intersection_number_agree(rng):
    name, n, d = rng.choice(["chern", "chern", "euler"]), rng.randint(1, 3), rng.randint(1, 2)
    data = EulerData(filling_bundle(lambda: random_bundle(rng, n, size=2), name, [d]), name)
    return routes_agree(data, d, ["fact_2.4", "cox_katz", "section_4"])


@seeded(14)
def test_any_class_up_to_a_degree(rng):
    n, b = rng.randint(1, 2), random_class(rng)
    weights = None if n == 1 else [u, 7 * u, 59 * u]
    bundle = filling_bundle(lambda: random_bundle(rng, n, size=1), b, [2])
    data = EulerData(bundle, b, weights, max_degree=4)
    (term,) = agree(lambda: data.term(2, "linear_system"), lambda: data[2])
    assert data[2].degree() <= 4
    assert data.term(2, max_degree=2) == sum(data[2].part_of_degree(k) for k in range(3))
    assert data.check_gluing(2)
    assert data.check_special_values(2)
    (number,) = routes_agree(EulerData(bundle, b, weights, max_degree=4), 2, ["cox_katz"])
    return [term and number]


def test_an_infinite_series_needs_a_degree():
    with pytest.raises(ValueError, match="max_degree"):
        EulerData(ConcavexBundle(2, [1]), "todd")[1]


def test_tangent_bundle_beyond_the_papers_degree():
    generic = EulerData(ConcavexBundle.tangent(2), "chern")
    assert generic.term(2, "linear_system") == generic[2]
    special = EulerData(ConcavexBundle.tangent(2), "chern", weights=[2, 13, 97])
    assert special.term(3, "linear_system") == special[3] == generic[3].specialize([2, 13, 97])


def test_the_special_values_of_the_splitting_type_fail_for_the_tangent_bundle(monkeypatch):
    honest, split = linear_system.cover_roots, ConcavexBundle(2, [2, 1])
    monkeypatch.setattr(
        linear_system,
        "cover_roots",
        lambda v, *rest: honest(split._as_bundle if rest[-1] else v, *rest),
    )
    data = EulerData(ConcavexBundle.tangent(2), "chern", weights=[2, 13, 97])
    assert data.intersection_number(1, "linear_system").coefficients() == [10]
    with pytest.raises(ArithmeticError, match="not a polynomial"):
        data.term(2, "linear_system")


def test_generic_term_is_symmetric_and_has_the_intersection_number_on_top():
    data = EulerData(ConcavexBundle(4, [5]))
    polynomial = data[2].lift()
    kappa, alpha, *weights = polynomial.parent().gens()
    assert polynomial(kappa, alpha, *weights[1:], weights[0]) == polynomial
    assert polynomial(kappa, alpha, weights[1], weights[0], *weights[2:]) == polynomial
    for d in range(1, 6):
        limit = data[d].nonequivariant_limit().lift()
        assert limit[5 * d + 1, 0] == d**3 * data.intersection_number(d)


def test_equal_weights_are_allowed_by_default_and_singular_for_the_linear_system():
    bundle = ConcavexBundle(2, [-3])
    assert EulerData(bundle, weights=[1, 1, 2])[2] == EulerData(bundle)[2].specialize([1, 1, 2])
    for weights in ([1, 1, 2], [0, 1, 5], [1, 2, 3]):
        with pytest.raises(ValueError, match="make the linear system singular"):
            EulerData(bundle, weights=weights).term(2, "linear_system")


def test_the_systems_can_be_inspected_and_solved_by_hand():
    data = EulerData(ConcavexBundle(2, [4]), "chern", weights=[2, 13, 97])
    systems, ring = data.linear_systems(2), data[2].parent()
    assert len(systems.labels()) == systems.matrix().nrows() == len(systems.right_side())
    assert systems.matrix().base_ring() is QQ
    solution = systems.matrix().solve_right(systems.right_side())
    monomials = [ring.alpha() ** mu * ring.kappa() ** nu for mu, nu in systems.unknowns()]
    assert sum(w * monomial for w, monomial in zip(solution, monomials)) == data[2]
    bound = EulerData(ConcavexBundle(3, [4])).linear_systems(1)
    assert bound.labels("degree_bound")[0] == ("degree_bound", {"s": 3, "j": 0})


def test_a_huge_term_prints_briefly_and_lifts_whole():
    term = EulerData(ConcavexBundle(4, [5]))[3]
    assert len(repr(term)) < 200
    assert len(latex(term)) < 200
    polynomial, weights = term.lift(), [1, 3, 9, 27, 83]
    assert polynomial.number_of_terms() > 10000
    special = EulerData(ConcavexBundle(4, [5]), weights=weights)[3].lift()
    assert polynomial(*special.parent().gens(), *weights) == special
    assert len(repr(term)) < 200


@pytest.mark.parametrize("weights", [None, [1, 2, 5], [u, 2 * u, 1]])
def test_monoid_axioms(weights):
    Suite(EulerDataMonoid(2, weights)).run(raise_on_failure=True)
    Suite(EulerData(ConcavexBundle(2, [1]), weights=weights)).run(raise_on_failure=True)


def test_a_product_is_euler_data_for_the_product_of_the_omegas():
    first, second = EulerData(ConcavexBundle(1, [2]), "chern"), EulerData(ConcavexBundle(1, [-2]))
    product = first * second
    assert product.parent() is EulerDataMonoid(1)
    assert product[0] == first[0] * second[0]
    assert product.check_gluing(3)
    assert product.check_special_values(3)
    with pytest.raises(TypeError, match="unsupported operand"):
        first * EulerData(ConcavexBundle(2, [1]))


def test_failed_checks_say_where():
    data = EulerData(ConcavexBundle(1, [2]))
    ring = data[2].parent()
    spoiled = data.parent()([*data[:2], data[2] + ring.gysin_map(1, 1)(1)])
    assert spoiled.check_gluing(1)
    assert spoiled.check_gluing(2).location == {"d": 2, "i": 1, "r": 1}
    assert spoiled.check_degree_bounds(2).location == {"d": 2}
    assert spoiled.is_linked(data, 2)
    shifted = data.parent()([*data[:2], data[2] + ring.alpha()])
    assert repr(shifted.check_reciprocity(2)) == "Reciprocity (1) fails at d = 2, i = 0"
    assert shifted.check_special_values(2, data.bundle()).location == {"d": 2, "i": 0, "j": 1}
    assert not shifted.is_linked(data, 2)


def test_a_wrapped_sequence_is_lazy():
    monoid, asked = EulerDataMonoid(1), []

    def term(d):
        asked.append(d)
        ring = monoid.cohomology_ring(d)
        return prod(ring.kappa() - m * ring.alpha() for m in range(d + 1))

    sequence = monoid(term)
    assert sequence[3] == sequence[3] == EulerData(ConcavexBundle(1, [1]))[3].parent()(term(3))
    assert asked == [3, 3]
    assert monoid(iter([1, "kappa"]))[1] == monoid.cohomology_ring(1).kappa()
    with pytest.raises(IndexError, match="only up to degree 1"):
        monoid([1, "kappa"])[2]
    with pytest.raises(ValueError, match="term 0 must lie in"):
        monoid([sequence[3]])
