"""The paper's objects on products of projective spaces."""

import pytest
from helpers import agree, filling_bundle, random_class, random_target_bundle
from sage.misc.persist import dumps, loads
from sage.misc.sage_unittest import TestSuite as Suite
from samples import seeded

from sage_eulerdata import (
    ConcavexBundle,
    EquivariantCohomologyRing,
    EulerData,
    EulerDataMonoid,
    Target,
)

WEIGHTS = {"P1 x P1": [[2, 13], [97, 701]], "P1 x P2": [[2, 13], [97, 701, 5003]]}


def test_the_ring():
    ring = EquivariantCohomologyRing("P1 x P2", (1, 0))
    first, second = ring.gens()
    value = (first + 2 * second + ring.alpha()) ** 6
    assert value.bar().bar() == value != value.bar()
    assert len(ring.fixed_points()) == 12
    assert value.integral() == sum(
        value.restrict(*point) / ring.tangent_euler_class(*point) for point in ring.fixed_points()
    )
    small = EquivariantCohomologyRing("P1 x P1", (1, 0), WEIGHTS["P1 x P1"])
    own = (small.kappa(1) + small.kappa(2)) ** 4
    assert small.from_restrictions(own.restrict) == own == loads(dumps(own))
    Suite(small).run(raise_on_failure=True)


@seeded(18)
def test_the_terms_are_euler_data(rng):
    name = rng.choice(list(WEIGHTS))
    bundle = random_target_bundle(rng, Target(name))
    if "Omega" in str(bundle) or rng.random() < 0.25:
        weights = [[f"{w}*u" for w in own] for own in WEIGHTS[name]]
        data = EulerData(bundle, rng.choice(["chern", "todd"]), weights, max_degree=3)
    else:
        data = EulerData(bundle, rng.choice(["chern", "euler"]), WEIGHTS[name])
    assert data.check_gluing(2)
    assert data.check_reciprocity(2)
    assert data.check_degree_bounds(2)
    assert data.check_special_values(2)
    return [data[beta] for beta in Target(name).curve_classes(2)]


@seeded(14)
def test_the_terms_give_the_graph_sum(rng):
    target = Target(rng.choice(list(WEIGHTS)))
    b, beta = rng.choice(["chern", "euler", random_class(rng)]), rng.choice(target.curve_classes(2))
    data = EulerData(filling_bundle(lambda: random_target_bundle(rng, target), b, [beta]), b)
    formulas = ["fact_2.4", "cox_katz", *["section_4"] * isinstance(b, str)]
    return agree(
        lambda: [data.intersection_number(beta, formula=formula) for formula in formulas],
        lambda: [data.intersection_number(beta, "graph_sum")] * len(formulas),
    )[:1]


@pytest.mark.parametrize("bundle", ["O(-2,-2)", "O(1,2) + O(-1,0)", "T"])
def test_generic_weights_specialize(bundle):
    generic = EulerData(ConcavexBundle("P1 x P1", bundle))
    special = EulerData(generic.bundle(), weights=WEIGHTS["P1 x P1"])
    for beta in [(0, 0), (0, 2), (1, 1), (2, 1)]:
        assert generic[beta].specialize(WEIGHTS["P1 x P1"]) == special[beta]
    assert generic.check_gluing((1, 1))


@pytest.mark.parametrize("bundle", ["sym(2, T)", "wedge(2, T) + O(-1)", "O(0) + O(2)"])
def test_powers_of_the_tangent_bundle(bundle):
    data = EulerData(ConcavexBundle(2, bundle), "chern", weights=[2, 13, 97])
    assert data.term(1, "linear_system") == data[1]
    assert data.check_special_values(1)


def test_the_monoid():
    data = EulerData(ConcavexBundle("P1 x P1", "O(2,2)"), weights=WEIGHTS["P1 x P1"])
    linked = data.hypergeometric_data()
    assert (data * linked)[1, 1] == data[1, 1] * linked[1, 1]
    assert (data * linked).check_gluing(2)
    assert data.is_linked(linked, 2)
    assert linked.check_degree_bounds(2).location == {"d": (0, 1)}
    own = data.parent()({(0, 0): 1, (0, 1): 2, (1, 0): 2, (1, 1): 5})
    assert loads(dumps(own)).check_gluing((1, 1)).location["d"] == (1, 1)
    Suite(EulerDataMonoid("P1 x P1")).run(raise_on_failure=True)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: EulerData(ConcavexBundle("Gr(2,4)", "O(4)"))[1], "intersection_numbers"),
        (lambda: EulerData(ConcavexBundle("F1", "K")).check_gluing(1), "products of projective"),
        (lambda: EquivariantCohomologyRing("F1"), "products of projective"),
        (lambda: EulerData(ConcavexBundle("P1 x P1", "K")).linear_systems((1, 1)), "fact_2.4"),
        (
            lambda: EulerData(ConcavexBundle("F1", "K")).intersection_numbers(2, "linear_system"),
            "graph_sum",
        ),
        (lambda: EulerData(ConcavexBundle("P1 x P1", "Omega"))[1, 0], "max_degree"),
    ],
)
def test_errors_say_what_is_available(call, advice):
    with pytest.raises(NotImplementedError, match=advice):
        call()
