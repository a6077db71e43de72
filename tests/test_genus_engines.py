"""Wherever two engines have a Calabi-Yau manifold in positive genus, they must agree."""

import json
from unittest.mock import patch

import pytest
from helpers import on_points
from sage.rings.rational_field import QQ
from samples import DATA, in_algebra, mostly_nonzero, seeded

from sage_eulerdata import CalabiYau, ConcavexBundle, EulerData, Target
from sage_eulerdata.engines.anomaly import problem as anomaly
from sage_eulerdata.engines.slope_zero import discriminant, genus_one_engines, hypersurfaces
from sage_eulerdata.geometry.manifolds.hypergeometric import Hypergeometric, hypergeometric
from sage_eulerdata.invariants import table
from sage_eulerdata.invariants.table import (
    DiagramLocalization,
    DirectIntegration,
    EulerLocalization,
    HypersurfaceDiscriminant,
    OperatorDiscriminant,
    Vertex,
    WallCrossing,
)

POLYTOPES = json.loads((DATA / "cytools_polytopes.json").read_text())["polytopes"]
THIRTEEN = {
    "X_5(1^5)": 53,
    "X_6(1^4,2)": 48,
    "X_8(1^4,4)": 60,
    "X_{10}(1^3,2,5)": 50,
    "X_{3,3}(1^6)": 27,
    "X_{4,2}(1^6)": 50,
    "X_{4,3}(1^5,2)": 18,
    "X_{4,4}(1^4,2^2)": 26,
    "X_{6,2}(1^5,3)": 63,
    "X_{6,4}(1^3,2^2,3)": 14,
    "X_{6,6}(1^2,2^2,3^2)": 18,
    "X_{3,2,2}(1^7)": 12,
    "X_{2,2,2,2}(1^8)": 16,
}

pytestmark = pytest.mark.filterwarnings("ignore:.*(not favourable|one side of the diagram)")


def by(kind, ask):
    """Return a result for which one engine is preferred to all others, and has computed."""
    preferred = [kind, *(own for own in table.ENGINES if own is not kind)]
    with (
        patch.object(table, "ENGINES", preferred),
        patch.object(kind, "pays", lambda self: True),
        patch.object(kind, "problem", autospec=True, side_effect=kind.problem) as problem,
    ):
        result = ask()
    assert problem.called
    return result


def agreed(kinds, ask):
    """Return the values on which some engines agree."""
    first, *others = (by(kind, ask) for kind in kinds)
    assert others and all(own == first for own in others)
    return list(first.values())


def numbers(bundle, degree, genus=1):
    return lambda: EulerData(ConcavexBundle(bundle)).intersection_numbers(degree, genus=genus)


@seeded(6)
def test_the_vertex_and_localization_on_a_diagram(rng):
    points = {(0, 0), (1, 0), (0, 1), (-1, -1), (rng.randint(-1, 2), rng.randint(-2, 1))}
    points, genus = rng.sample(sorted(points), len(points)), rng.randint(1, 2)
    degree = 3 * min(sum(CalabiYau.from_toric_diagram(points).grading()), 2) - 2

    def ask():
        return CalabiYau.from_toric_diagram(points).gromov_witten(degree + 2, genus=genus)

    return agreed([Vertex, DiagramLocalization], ask)


@pytest.mark.parametrize(
    ("bundle", "degree", "genus"),
    [("K on P2", 8, 4), ("K on F1", 7, 2), ("K on F2", 7, 2), ("O(-1)^2 on P1", 6, 3)],
)
def test_the_vertex_and_localization_on_a_bundle(bundle, degree, genus):
    kind = table.Localization if "F2" in bundle else EulerLocalization
    assert mostly_nonzero(agreed([Vertex, kind], numbers(bundle, degree, genus)))


@pytest.mark.parametrize(
    "bundle", ["-K on P2 x P2", "-K on P1 x P3", "-K on P1 x P1 x P2", "-K on F1 x P2"]
)
def test_wall_crossing_and_the_discriminant_of_a_polytope(bundle):
    assert mostly_nonzero(agreed([WallCrossing, HypersurfaceDiscriminant], numbers(bundle, 5)))


@pytest.mark.parametrize(
    "bundle",
    [
        "O(1)^7 on Gr(2,7)",
        "O(1)^2 + O(3) on Gr(2,5)",
        "dual(S)(1) + O(2) on Gr(2,5)",
        "O(1) + O(2) on G2/P2",
        "O(1)^2 + O(2) on LG(3,6)",
    ],
)
def test_wall_crossing_and_the_discriminant_of_an_operator(bundle):
    assert all(agreed([WallCrossing, OperatorDiscriminant], numbers(bundle, 8)))


@pytest.mark.parametrize("name", THIRTEEN)
def test_the_anomaly_equation_and_the_formulas_of_genus_one(name):
    bundle, kinds = CalabiYau(name)._as_manifold.bundle, [DirectIntegration, OperatorDiscriminant]
    kinds += [HypersurfaceDiscriminant] * (bundle.rank == 1) + [
        WallCrossing
    ] * bundle.space.is_smooth
    assert all(agreed(kinds, lambda: CalabiYau(name).gromov_witten(7, genus=1)))


@pytest.mark.parametrize(("name", "reach"), THIRTEEN.items())
def test_the_reach_of_the_boundary_conditions(name, reach):
    Y, genus = CalabiYau(name), min(reach, 20)
    with pytest.raises(NotImplementedError, match=f"only up to genus {reach}$"):
        Y.gopakumar_vafa(1, genus=reach + 1)
    threefold = hypergeometric(Y._as_manifold)
    assert (threefold.chi, threefold.c_2) == (Y.euler_characteristic(), *Y.second_chern_class())
    first = len(threefold.known_invariants(genus)) + 1
    assert any(Y.gopakumar_vafa(first + 2, genus=genus).values())


@pytest.mark.parametrize(
    ("other", "name"),
    [
        ("P^5[5,1]", "quintic"),
        ("O(4) on Gr(2,4)", "X_{4,2}"),
        ("O(2) + O(3) on Q5", "X_{3,2,2}"),
        ([(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (-1, -1, -1, -4)], "X_8(1^4,4)"),
    ],
    ids=str,
)
def test_the_thirteen_are_recognized_in_other_forms(other, name):
    found = CalabiYau(other).gopakumar_vafa(7, genus=3)
    assert found == CalabiYau(name).gopakumar_vafa(7, genus=3) and found[7]


def test_a_free_quotient_is_none_of_the_thirteen():
    points = [(-5, 1, 2, 3), (0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0), (5, -2, -3, -4)]
    with pytest.raises(NotImplementedError, match="highest genus here is 1"):
        CalabiYau.from_polytope(points).gopakumar_vafa(2, genus=2)


def test_a_wrong_boundary_condition_is_noticed():
    with (
        patch.object(Hypergeometric, "known_invariants", lambda self, genus: [0, 0, 1]),
        pytest.raises(ArithmeticError, match="conditions of genus 2 have no solution"),
    ):
        CalabiYau("quintic").gopakumar_vafa(3, genus=2)
    honest = anomaly._boundary_values
    with (
        patch.object(anomaly, "_boundary_values", lambda *own: [-n for n in honest(*own)]),
        pytest.raises(ArithmeticError, match="have no solution"),
    ):
        CalabiYau("quintic").gromov_witten(3, genus=2)


def test_a_wrong_discriminant_is_noticed():
    with patch.object(hypersurfaces.Discriminant, "__call__", autospec=True) as wrong:
        wrong.side_effect = lambda self, primes: hypersurfaces.Table(
            self._classes[:1], primes[..., None] ** 0
        )
        with pytest.raises(ArithmeticError, match="no integer"):
            CalabiYau("P2 x P2").gromov_witten(2, genus=1)


def test_the_faces_matter_although_integers_would_come_without_them():
    def ask():
        return CalabiYau("X_{18}(1,1,1,6,9)").gopakumar_vafa(classes=[(1, 3)], genus=1)

    assert ask() == {(1, 3): 4764}
    with patch.object(hypersurfaces, "faces_with_surfaces", lambda manifold: []):
        assert ask() == {(1, 3): -636}


def test_a_local_surface_inside_a_compact_threefold():
    compact, local = "P(1,1,1,6,9)", "K on P2"
    inside = CalabiYau(compact).gopakumar_vafa(classes=[(0, d) for d in range(3, 9)], genus=1)
    alone = by(Vertex, lambda: EulerData(ConcavexBundle(local)).instanton_numbers(8, genus=1))
    assert inside == {(0, d): alone[d] for d in range(3, 9)} and all(inside.values())


def test_a_flop_of_a_diagram():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, -1)]
    phases = [[(0, 1, 3), (1, 2, 3)], [(0, 1, 2), (0, 2, 3)]]
    first, second = (
        CalabiYau.from_toric_diagram(points, [*own, (0, 1, 4), (0, 3, 4)]) for own in phases
    )
    found = first.gopakumar_vafa(6, genus="all")
    for genus in range(1, len(found)):
        expected = on_points(first, found[genus])
        assert on_points(second, second.gopakumar_vafa(classes=expected, genus=genus)) == expected


@seeded(4, draws=20)
def test_the_flops_of_a_polytope(rng):
    def phases():
        row = rng.choice([row for row in POLYTOPES if 3 <= len(row["points"]) - 4 <= 4])
        points = list(map(tuple, row["points"]))
        return [CalabiYau.from_polytope(rng.sample(points, len(points))) for _ in range(4)]

    def by_point(Y):
        order = sorted(range(len(Y.points())), key=Y.points().__getitem__)
        found = on_points(Y, Y.gopakumar_vafa(5, genus=1))
        return {tuple(beta[j] for j in order): n for beta, n in found.items()}

    first, *others = map(by_point, phases())
    pairs = [(first[beta], own[beta]) for own in others for beta in own if beta in first]
    assert all(a == b for a, b in pairs)
    return [a for a, _ in pairs] or [0]


@pytest.mark.parametrize("algebra", ["dense", "listed", "sparse"])
@pytest.mark.parametrize("name", ["P(1,1,2,8,12)", "P(1,1,1,6,9)", "tetraquadric"])
def test_genus_one_in_each_kind_of_series(name, algebra):
    expected = CalabiYau(name).gopakumar_vafa(5, genus=1)
    with in_algebra(algebra):
        assert CalabiYau(name).gopakumar_vafa(5, genus=1) == expected != {}


def test_a_divisor_that_misses_the_hypersurface():
    # This blows up the singular point of P(1,1,1,1,4).
    bundle = ConcavexBundle(Target.toric([[1, 1, 1, 1, 0, -4], [0, 0, 0, 0, 1, 1]]), "-K")
    octic = CalabiYau("X_8(1^4,4)").gopakumar_vafa(3, genus=1)
    expected = {(d, 4 * d): n for d, n in octic.items() if n}
    assert EulerData(bundle).instanton_numbers(15, genus=1) == expected != {}
    assert EulerData(bundle).instanton_number((3, 12), genus=1) == octic[3]
    assert EulerData(bundle).instanton_numbers(4, genus=1) == {}
    assert EulerData(bundle).instanton_number((2, 1), genus=1) == 0


def test_a_hypersurface_in_a_singular_space():
    data = EulerData(ConcavexBundle(Target.toric([[0, 3, 2, 0, 0, 1], [1, 0, 0, 1, 1, -3]]), "-K"))
    expected = CalabiYau("P(1,1,1,6,9)").gromov_witten(6, genus=1)
    assert data.intersection_numbers(6, genus=1) == expected and len(expected) == 27


def test_a_conifold_with_another_power_is_left_to_wall_crossing():
    ask = numbers("O(1)^6 on Gr(3,6)", 5)
    with pytest.raises(NotImplementedError, match="lens space"):
        by(OperatorDiscriminant, ask)
    with patch.object(genus_one_engines, "_WORTH_AN_OPERATOR", 0):
        assert ask() == by(WallCrossing, ask)


def test_the_covers_of_an_elliptic_curve():
    found = CalabiYau("P^2[3]").gromov_witten(12, genus=1)
    assert {d // 3: n for d, n in found.items() if n} == {
        1: 1,
        2: QQ("3/2"),
        3: QQ("4/3"),
        4: QQ("7/4"),
    }


def test_the_ramification_of_the_coordinates_matters():
    # The class (0, 0, 0, 1) has 22 rational curves, and the surface in the other class is a plane.
    def ask(degree):
        return CalabiYau("X_22(2,2,2,5,11)").gopakumar_vafa(degree, genus=1)

    assert list(ask(3).values()) == [-10] and len(ask(6)) > 10
    with patch.object(discriminant, "ramification", lambda manifold, degrees: {}):
        assert ask(1) == {(0, 0, 0, 1): 1}
        with pytest.raises(ArithmeticError, match="no integer"):
            ask(2)


def test_without_the_ramification_wrong_integers_can_come():
    def ask(genus):
        Y = CalabiYau("P(1,1,5,11,9)")
        degrees = [int(tuple(-a for a in point) in Y.points()) for point in Y.points()]
        return Y.gopakumar_vafa(classes=[degrees], genus=genus).popitem()[1]

    assert (ask(0), ask(1)) == (48, 0)
    with patch.object(discriminant, "ramification", lambda manifold, degrees: {}):
        assert ask(1) == 2
