from math import comb, factorial

import pytest
from helpers import agree, drawn, equals_graph_sum, random_bundle, uncached
from sage.misc.misc_c import prod
from sage.misc.sage_unittest import TestSuite as Suite
from sage.rings.rational_field import QQ
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData, MultiplicativeClass, StableMaps


def random_recipe(rng, n, d, marks, degree):
    """Return a list of (method, arguments) whose product has the given degree, and is not 0."""
    bundles = [
        drawn(lambda: random_bundle(rng, n, size=2), lambda v: v.induced_rank(d or 1) > 1)
        for _ in range(2)
    ]
    # A constant map meets no cycle, and needs exactly marks - 3 psi classes.
    kinds = ["incidence"] * bool(d and n > 1) + ["chern_class", "chern_character"]
    kinds += ["H", "H", "psi"] * marks if d else ["H"] * 3
    if d:  # a mark without any class mostly gives 0, by the string equation
        recipe = [(rng.choice(["H", "H", "psi"]), (i + 1,)) for i in range(min(marks, degree))]
    else:
        recipe = [("psi", (rng.randint(1, marks),)) for _ in range(marks - 3)]
    degree -= len(recipe)
    while degree:
        kind, k = rng.choice(kinds), 1
        if kind in ("H", "psi"):
            arguments = (rng.randint(1, marks),)
            if kind == "H" and recipe.count((kind, arguments)) == n:
                continue
        elif kind == "incidence":
            k = rng.randint(1, min(degree, n - 1))
            arguments = (k + 1,)
        else:
            bundle = rng.choice(bundles)
            k = rng.randint(1, min(degree, 3, bundle.induced_rank(d or 1)))
            arguments = (bundle, k)
        recipe.append((kind, arguments))
        degree -= k
    return recipe


def build(space, recipe):
    return prod((getattr(space, kind)(*arguments) for kind, arguments in recipe), space.one())


@seeded(50)
def test_random_integrands_equal_the_graph_sum(rng):
    n, d = rng.choice(
        [(1, 0), (3, 0), (1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1)]
    )
    marks = rng.randint(0, 4) if d else rng.randint(3, 5)
    space = uncached(StableMaps(n, d, marks))
    terms = [build(space, random_recipe(rng, n, d, marks, space.dimension())) for _ in range(3)]
    return equals_graph_sum(space.integrate, sum(rng.randint(1, 9) * term for term in terms))


@seeded(30)
def test_string_dilaton_and_divisor_equations(rng):
    # The graph sum knows none of the three, so it gives one side of each.
    n, d = rng.randint(1, 3), rng.randint(1, 2)
    marks = rng.choice([1, 1, 1, 2, 3])  # with two, the dilaton equation gives 0
    small, large = StableMaps(n, d, marks), StableMaps(n, d, marks + 1)

    def lowered(recipe, h_power):
        total = QQ.zero()
        for i in range(1, marks + 1):
            if ("psi", (i,)) in recipe:
                rest = list(recipe)
                rest.remove(("psi", (i,)))
                total += small.integrate(build(small, rest) * small.H(i) ** h_power)
        return total

    def right_sides():
        value = uncached(small).integrate(build(small, recipe))
        return [lowered(longer, 0), (marks - 2) * value, d * value + lowered(recipe, 1)]

    longer, recipe = (random_recipe(rng, n, d, marks, small.dimension()) for _ in range(2))
    longer.append(("psi", (rng.randint(1, marks),)))
    pulled = build(large, recipe)
    left = [build(large, longer), pulled * large.psi(marks + 1), pulled * large.H(marks + 1)]
    return agree(lambda: large.integrate(left, "graph_sum"), right_sides)


def test_degree_zero():
    space = StableMaps(3, 0, marks=6)
    assert space.integrate(space.H(1) ** 3 * space.psi(2) ** 2 * space.psi(3)) == comb(3, 2)
    space = StableMaps(4, 0, marks=3)
    assert space.integrate(space.euler_class([5]) * space.H(1) * space.H(2) * space.H(3)) == 5
    with pytest.raises(ValueError, match="no Euler class"):
        space.euler_class([-1])


def test_chern_classes_and_characters_in_one_sum_in_degree_zero():
    space = StableMaps(1, 0, marks=3, variables="uncached")
    assert space.integrate(space.chern_class([1], 1) + space.chern_character([-2], 1)) == 1 + 2


def test_a_power_of_h_beyond_the_dimension_vanishes_in_high_degree():
    space = StableMaps(2, 9, marks=1)
    assert space.integrate(space.H(1) ** 5 * space.chern_class([4], 22)) == 0


def test_many_marks_need_no_deep_recursion():
    space = StableMaps(1, 1, marks=1200)
    assert space.integrate(prod(space.H(i) for i in range(1, 1201))) == 1
    dilatons = prod(space.psi(i) for i in range(4, 1201)) * space.H(1) * space.H(2) * space.H(3)
    assert space.integrate(dilatons) == prod(range(1, 1198))


def test_space_curves_meeting_lines():
    for d, count in ((1, 2), (2, 92), (3, 80160)):
        integrand = StableMaps(3, d).incidence(2) ** (4 * d)
        assert integrand.integral() == integrand.integral("graph_sum") == count


def test_flexes_of_plane_curves():
    space = StableMaps(2, 1, marks=1)
    assert [space.jet_class(2, k).integral() for k in range(3, 8)] == [
        3 * k * (k - 2) for k in range(3, 8)
    ]


def test_contact_curves():
    # The example in the documentation of AtiyahBott.jl (Muratore, Schneider).
    space = StableMaps(3, 1, marks=2)
    assert space.integrate(space.contact_class() * space.H(1) ** 2 * space.H(2) ** 3) == 1
    # Contact lines form a linear complex, a hyperplane section of the Grassmann quadric.
    space = StableMaps(3, 1)
    assert space.integrate(space.contact_class() * space.incidence(2) ** 3) == 2


def test_hurwitz_numbers():
    for d in range(2, 9):
        space = StableMaps(1, d, marks=2 * d - 2)
        branched = prod(space.H(i) * space.psi(i) for i in range(1, 2 * d - 1))
        assert branched.integral() == factorial(2 * d - 2) * QQ(d) ** (d - 3) / factorial(d)


def test_chern_numbers():
    space, bundle = StableMaps(2, 2), ConcavexBundle(2, "T + O(-1)")
    numbers = space.chern_numbers(bundle)
    assert len(numbers) == 7
    assert numbers == space.chern_numbers(bundle, "graph_sum")
    assert all(numbers.values())
    numbers = StableMaps(4, 3).chern_numbers(ConcavexBundle(4, [5]))
    assert len(numbers) == 231
    assert numbers[(16,)] == QQ("8564575000/27")


def test_a_product_of_classes_has_the_mixed_integrals_as_coefficients():
    space, bundle = StableMaps(2, 2), ConcavexBundle(2, [3])
    b = MultiplicativeClass.chern("x") * MultiplicativeClass.chern("y")
    value = EulerData(bundle, b).intersection_number(2)
    for i in range(6):
        mixed = space.chern_class(bundle, i) * space.chern_class(bundle, 5 - i)
        assert value[7 - i, 2 + i] == space.integrate(mixed, "graph_sum")


def test_the_wrong_degree_warns_with_both_degrees():
    space = StableMaps(3, 2)
    with pytest.warns(UserWarning, match="has degree 7, but the space has dimension 8"):
        assert space.integrate(space.incidence(2) ** 7) == 0


@pytest.mark.filterwarnings("error")
def test_only_the_top_degree_counts():
    space = StableMaps(3, 1)
    assert space.integrate((1 + space.incidence(2)) ** 6) == 2 * comb(6, 4)
    assert space.integrate(space.chern_class([3])) == 27


@pytest.mark.parametrize("space", [StableMaps(2, 2, 1), StableMaps(1, 0, 3, "x")], ids=str)
def test_sage_test_suite(space):
    Suite(space).run(raise_on_failure=True)


def test_variables_extend_the_scalars():
    space, (a, b) = StableMaps(3, 1), QQ["a", "b"].gens()
    integrand = (a * space.incidence(2) ** 2 + space.incidence(3) * QQ["b"].gen()) ** 2
    assert integrand.parent() is StableMaps(3, 1, variables="a, b")
    assert space.integrate(integrand) == 2 * a**2 + 2 * a * b + b**2
    assert (integrand / a).integral("graph_sum") == space.integrate(integrand) / a


def test_symbolic_scalars(symbolic):
    x, h = symbolic.var("x"), StableMaps(1, 1, marks=1).H(1)
    assert ((x * h + x) * (h / x - 1 + x)).integral() == QQ["x"]([1, -1, 1])


def test_classes_of_other_spaces_are_refused():
    space = StableMaps(2, 2, marks=1)
    with pytest.raises(TypeError, match="unsupported operand"):
        space.H(1) * StableMaps(2, 1, marks=1).H(1)
    with pytest.raises(ValueError, match="another space"):
        space.integrate(StableMaps(2, 1, marks=1).H(1))
    with pytest.raises(ValueError, match="different space"):
        space.euler_class(ConcavexBundle(3, [1]))
