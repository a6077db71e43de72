"""The topology and the invariants of ``CalabiYau``, against other programs and other routes."""

import json
import random
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from helpers import on_points
from sage.geometry.cone import Cone
from sage.misc.persist import dumps, loads
from sage.rings.rational_field import QQ

from sage_eulerdata import CalabiYau, ConcavexBundle, EulerData, Target, compute_gv
from sage_eulerdata.engines.slope_zero.problem import Problem
from sage_eulerdata.geometry import gradings
from sage_eulerdata.geometry.manifolds import bott, components
from sage_eulerdata.geometry.manifolds.chern_numbers import ChernNumbers
from sage_eulerdata.geometry.manifolds.zero_sums import minimal_zero_sums

DATA = Path(__file__).parent / "data"
KNOWN = json.loads((DATA / "known_manifolds.json").read_text())["rows"]
CYTOOLS = json.loads((DATA / "cytools_polytopes.json").read_text())["polytopes"]
CICYS = [line.split() for line in (DATA / "cicy_list.txt").read_text().splitlines()[3:]]
UNITS = [(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]

pytestmark = pytest.mark.filterwarnings("ignore:.*(not favourable|one side of the diagram)")


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: row["name"])
def test_known_values(row):
    geometry, expected = row["geometry"], {tuple(beta): int(n) for beta, n in row["values"]}
    if "target" in geometry:
        Y = CalabiYau(ConcavexBundle(geometry["target"], geometry["bundle"]))
    elif "polytope" in geometry:
        Y = CalabiYau.from_polytope(geometry["polytope"], geometry["simplices"])
        assert Y.hodge_numbers() == (row["h11"], row["h21"])
    else:
        Y = CalabiYau.from_toric_diagram(geometry["toric_diagram"], geometry["triangles"])
    if "degree" in row:
        found = on_points(Y, Y.gopakumar_vafa(row["degree"], grading=row["grading"]))
        assert found == {beta: n for beta, n in expected.items() if n} != {}
    chosen = sorted(expected)[:12]
    found = Y.gopakumar_vafa(classes=chosen)
    assert sorted(found.values()) == sorted(expected[beta] for beta in chosen)


@pytest.mark.parametrize("row", CYTOOLS, ids=lambda row: str(row["weights"]))
def test_against_cytools(row):
    Y = CalabiYau.from_polytope(row["points"], row["simplices"])
    assert list(map(list, Y.points())) == row["points"]
    h11, h21 = row["hodge_numbers"]
    assert (Y.hodge_numbers(), Y.euler_characteristic()) == ((h11, h21), 2 * (h11 - h21))
    # Its basis is some of the toric divisors, which are these columns in ours.
    change = np.array(Y.charges().rows(), int)[:, row["basis"]]
    form = np.zeros((len(change),) * 3, int)
    for key, n in Y.intersection_form().items():
        for order in permutations(key):
            form[tuple(a - 1 for a in order)] = n
    form = np.einsum("abc,ai,bj,ck->ijk", form, change, change, change, optimize=True)
    numbers = [[*key, form[tuple(key)]] for key in np.argwhere(form).tolist() if key == sorted(key)]
    assert numbers == row["intersection_numbers"]
    assert (np.array(Y.second_chern_class()) @ change).tolist() == row["second_chern_class"]
    assert sorted((np.array(Y.mori_cone().rays()) @ change).tolist()) == row["mori_rays"]
    found = Y.gopakumar_vafa(row["degree"], grading=(change @ row["grading"]).tolist())
    values = [[*(np.array(beta, ndmin=1) @ change).tolist(), n] for beta, n in found.items() if n]
    assert sorted(values) == row["values"]


def test_the_comparison_with_cytools_has_every_kind_of_polytope():
    ranks = [len(row["basis"]) for row in CYTOOLS]
    assert len({tuple(row["weights"]) for row in CYTOOLS}) >= 200 and max(ranks) >= 10
    assert all(len(row["values"]) >= 8 and all(v[-1] for v in row["values"]) for row in CYTOOLS)
    assert sum(row["hodge_numbers"][0] > rank for row, rank in zip(CYTOOLS, ranks)) >= 20
    assert sum(len(row["mori_rays"]) > rank for row, rank in zip(CYTOOLS, ranks)) >= 20


@pytest.mark.parametrize("row", CYTOOLS[::8], ids=lambda row: str(row["weights"]))
def test_weights_give_the_polytope_of_cytools(row):
    Y = CalabiYau(f"P({','.join(map(str, row['weights']))})")
    assert list(Y.hodge_numbers()) == row["hodge_numbers"]
    assert Y.picard_rank() == len(row["basis"])


@pytest.mark.parametrize("entry", CICYS, ids=lambda entry: entry[0])
def test_the_cicy_list(entry):
    _, h11, h21, chern, *rows = entry
    Y = CalabiYau.from_configuration([list(map(int, row)) for row in rows])
    assert Y.hodge_numbers() == (int(h11), int(h21))
    assert ",".join(map(str, Y.second_chern_class())) == chern


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        ([[2, 3, 0], [3, 0, 4]], (21, 21)),  # a torus times a K3 surface, by Künneth
        ([[2, 3, 0, 0], [2, 0, 3, 0], [2, 0, 0, 3]], (9, 9)),
        ("wedge(2, dual(S)) + O(1)^2 + O(2) on Gr(3,6)", (1, 59)),  # the Mainz database's chi
        ("-K on F1 x P2", (3, 75)),
    ],
)
def test_hodge_numbers_of_other_zero_loci(geometry, expected):
    assert CalabiYau(geometry).hodge_numbers() == expected


def test_a_flag_variety_has_the_hodge_numbers_of_its_configuration():
    flags = CalabiYau("O(2,0,1) + O(0,2,2) on Fl(1,2;3) x P2")
    configuration = CalabiYau([[2, 1, 2, 0], [2, 1, 0, 2], [2, 0, 1, 2]])
    assert flags.hodge_numbers() == configuration.hodge_numbers()
    assert flags.intersection_form() == configuration.intersection_form()
    assert flags.gopakumar_vafa(3) == configuration.gopakumar_vafa(3) != {}


def test_the_bound_by_bott_is_never_below_the_hodge_number():
    pairs = []
    for _, h11, _, _, *rows in (entry for entry in CICYS if len(entry[4]) < 6 and len(entry) < 9):
        Y = CalabiYau.from_configuration([list(map(int, row)) for row in rows])
        pairs.append((bott.h11_bound(Y._as_manifold.bundle), int(h11)))
    assert all(bound >= h11 for bound, h11 in pairs)
    assert 5 < sum(bound == h11 for bound, h11 in pairs) < len(pairs)


def test_three_counts_of_the_components_agree():
    choices, counts = random.Random(0), []
    for _ in range(60):
        degrees = [[choices.choice([0, 0, 1, 2]) for _ in range(3)] for _ in range(3)]
        bundle = ConcavexBundle("P1 x P1 x P2", degrees)._as_bundle
        ring = ChernNumbers(bundle)
        assert components.is_empty(bundle) == (not ring.number(sum(ring.divisors)))
        if not components.is_empty(bundle):
            counts.append(count := components.least_components(bundle))
            assert bott.h00_bound(bundle) <= components._toric_components(bundle) == count
    assert len(set(counts)) > 2 and 30 < len(counts) < 60


def test_a_disconnected_locus_in_a_toric_variety_is_refused():
    X = Target("F1 x P2 x P1")
    degrees = [sum(row) for row in X.charges()]
    with pytest.raises(ValueError, match="at least 2 components"):
        CalabiYau(ConcavexBundle(X, [(0, 0, 0, 2), (*degrees[:3], 0)]))


def test_an_undetermined_hodge_number_is_refused():
    Y = CalabiYau("wedge(3, Q) + O(3) on Gr(2,6)")  # the bicubic, with only its symmetric divisor
    with pytest.raises(NotImplementedError, match="h11 - h21 is -81"):
        Y.hodge_numbers()
    assert Y.gopakumar_vafa(1) == {1: 2 * 189}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("P(1,1,2,2,2)", (640, 4)),
        ("P(1,1,2,2,6)", (2496, 2)),
        ("P(1,1,1,6,9)", (540, 3)),
        ("[[-3,1,1,1,0],[1,-2,0,0,1]]", (3, -2)),
    ],
)
def test_tables_read_as_in_the_papers(name, expected):
    assert CalabiYau(name).gopakumar_vafa(1) == dict(zip([(1, 0), (0, 1)], expected))


def test_a_class_may_be_a_whole_charge_vector():
    Y = CalabiYau("(-4; 0,0,1,1,1,1), (0; 1,1,0,0,0,-2)")
    assert Y.gopakumar_vafa(classes=[(-8, 1, 1, 2, 2, 2, 0)]) == {(2, 1): 72224}


def test_charges_that_are_no_bundle():
    values = CalabiYau([[-3, 1, 1, 1, 0], [1, -2, 0, 0, 1]]).gopakumar_vafa(3)
    assert (values[1, 1], values[2, 1]) == (4, -10)


@pytest.mark.parametrize("base", ["P2", "P1 x P1", "F1", "dP2", "dP3"])
def test_a_diagram_agrees_with_the_euler_data_of_its_bundle(base):
    bundle = ConcavexBundle(base, "K")
    Y = CalabiYau(bundle)
    assert "toric diagram" in str(Y)
    assert Y.gromov_witten(6) == EulerData(bundle).intersection_numbers(6) != {}
    assert Y.gromov_witten(2) == EulerData(bundle).intersection_numbers(2, "graph_sum")


def test_a_polytope_agrees_with_the_euler_data_of_its_fan():
    Y = CalabiYau([[-1, -1, 0, 0], [0, 0, -1, -1], [0, 0, 0, -1], *UNITS])
    assert "polytope" in str(Y)
    Q = EulerData(ConcavexBundle(Target.toric(Y.charges(), Y.triangulation()), "-K"))
    assert Y.gromov_witten(5) == Q.intersection_numbers(5) != {}
    assert Y.gromov_witten(2) == Q.intersection_numbers(2, "graph_sum")
    assert CalabiYau(Q).second_chern_class() == Y.second_chern_class()


def test_a_flop_keeps_all_numbers_but_one():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (-1, -1)]
    rest = [(0, 1, 4), (0, 3, 4)]
    before = CalabiYau.from_toric_diagram(points, [(0, 1, 2), (0, 2, 3), *rest])
    after = CalabiYau.from_toric_diagram(points, [(0, 1, 3), (1, 2, 3), *rest])
    first, second = (on_points(Y, Y.gopakumar_vafa(9)) for Y in (before, after))
    assert first.pop((-1, 1, -1, 1, 0)) == second.pop((1, -1, 1, -1, 0)) == 1
    shared = first.keys() & second.keys()
    assert len(shared) > 10 and all(first[beta] == second[beta] for beta in shared)


@pytest.mark.parametrize("weights", [(2, 2, 2, 5, 11), (1, 2, 4, 5, 12), (1, 1, 2, 3, 4)])
def test_classes_that_the_rays_do_not_generate(weights):
    """Sage's Hilbert basis gives ``compute_gv`` every lattice point of the cone."""
    (row,) = (row for row in CYTOOLS if tuple(row["weights"]) == weights)
    Y = CalabiYau.from_polytope(row["points"], row["simplices"])
    basis = list(map(tuple, Y.mori_cone().Hilbert_basis()))
    (extra,) = set(basis) - set(map(tuple, Y.mori_cone().rays()))
    numbers = {(a - 1, b - 1, c - 1): n for (a, b, c), n in Y.intersection_form().items()}
    degree = np.dot(Y.grading(), extra) + 3
    expected = dict(compute_gv(basis, Y.grading(), Y.charges(), numbers, degree))
    assert Y.gopakumar_vafa(degree) == expected and len(expected) > 10
    assert Y.gopakumar_vafa(classes=[extra]) == {extra: 22 if weights[0] == 2 else 0}


def test_the_mori_cone_is_that_of_sage():
    Y = CalabiYau("P(1,1,3,3,5)")
    assert Y.mori_cone().is_equivalent(Cone(Y._as_manifold.all_generators().tolist()))
    assert len(Y._as_manifold.all_generators()) > Y.mori_cone().nrays() == 5


def test_minimal_zero_sums_by_brute_force():
    choices, total = random.Random(1), 0
    for _ in range(15):
        values = [
            choices.randint(1, 4),
            -choices.randint(1, 4),
            *choices.choices(range(-4, 5), k=2),
        ]
        costs = [choices.randint(1, 3) + 2 * value for value in values]
        sums = [x for x in product(range(5), repeat=4) if any(x) and not np.dot(x, values)]
        least = [x for x in sums if not any(y != x and min(np.subtract(x, y)) >= 0 for y in sums)]
        found = [tuple(map(own.count, range(4))) for own in minimal_zero_sums(values, costs, 8)]
        assert sorted(found) == [x for x in least if np.dot(x, costs) <= 8]
        total += len(found)
    assert total > 30


def test_a_high_picard_rank():
    Y = CalabiYau(list(product((1, -1), repeat=4)))
    assert Y.hodge_numbers() == (68, 4)  # the mirror of the tetraquadric
    listing = Y.gopakumar_vafa(3)
    chosen = list(listing)[-3:]
    assert len(listing) > 60 and loads(dumps(Y)).gopakumar_vafa(3) == listing
    again = CalabiYau.from_polytope(Y.points())
    assert again.gopakumar_vafa(classes=chosen) == {beta: listing[beta] for beta in chosen}


MIRROR_QUINTIC = [(-1, -1, -1, -1), *(tuple(5 * x - 1 for x in unit) for unit in UNITS)]


def test_the_mirror_quintic():
    assert CalabiYau(MIRROR_QUINTIC).hodge_numbers() == (101, 1)


@pytest.mark.parametrize("first_box", [2, 2**30], ids=["too small", "the solver cycles"])
def test_the_grading_does_not_depend_on_the_box(first_box, monkeypatch):
    expected = CalabiYau(MIRROR_QUINTIC).grading()
    monkeypatch.setattr(gradings, "_BOXES", (first_box, 2**12))
    assert CalabiYau(MIRROR_QUINTIC).grading() == expected


def test_a_large_grading_forgets_no_class_of_a_later_listing():
    Y, grading = CalabiYau("P(1,1,2,2,2)"), (40, 85)
    first = Y.gopakumar_vafa(84, grading=grading)
    assert Y.gopakumar_vafa(85, grading=grading) == {**first, (0, 1): 4}


def test_gromov_witten_invariants_have_the_multiple_covers():
    Y = CalabiYau("P(1,1,2,2,2)")
    found = Y.gromov_witten(classes=[(2, 0), (0, 2), (2, 2)])
    n = Y.gopakumar_vafa(4)
    assert found == {(2, 0): 10032 + 80, (0, 2): QQ((1, 2)), (2, 2): n[2, 2] + 80}
    assert all(value.parent() is QQ for value in found.values())


def test_other_dimensions():
    assert CalabiYau("X_{12}(1,1,4,6)").euler_characteristic() == 24
    Y = CalabiYau("X_{24}(1,1,1,1,8,12)")
    assert (Y.dimension(), Y.euler_characteristic()) == (4, 23328)
    assert CalabiYau("P^5[6]").intersection_form() == {(1, 1, 1, 1): 6}
    Q = EulerData(ConcavexBundle("Toric([[0,0,0,0,2,3,1],[1,1,1,1,0,0,-4]])", "-K"))
    assert Y.gopakumar_vafa(3, insertions="H1^2") == Q.instanton_numbers(3, "H1^2") != {}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("X_{12}(1,1,3,3,4)", "h11 = 5, and the ambient divisors span only 2"),
        ("[[1,1,1],[2,3,0],[2,0,3]]", "h11 = 19, .* a sum over the curve classes"),
        ("local F2", r"class \(1, 0\) lies over one side"),
        ("X_{18}(1,1,1,6,9)", None),
        ("P2 x P2", None),
        ("local F1", None),
        ("conifold", None),
    ],
)
def test_sums_and_conventions_are_announced(name, message):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        assert CalabiYau(name).gopakumar_vafa(2)
    assert len(seen) == bool(message)
    if message:
        with pytest.warns(UserWarning, match=message):
            CalabiYau(name).gromov_witten(2)


@pytest.mark.parametrize("name", ["P(1,1,2,8,12)", "local dP3", "P2 x P2", "Gr(2,5)[1,2,2]"])
def test_saving_checkpoints_and_executors(name, tmp_path, monkeypatch):
    Y, path = CalabiYau(name), tmp_path / "run.sobj"
    with ThreadPoolExecutor(2) as pool:
        expected = Y.gopakumar_vafa(5, executor=pool, checkpoint=path)
    assert CalabiYau(name).gopakumar_vafa(5, threads=2) == expected != {}
    with pytest.raises(ValueError, match="checkpoint of something else"):
        CalabiYau("P^4[5]").gopakumar_vafa(1, checkpoint=path)
    monkeypatch.setattr(Problem, "residues", lambda *task: pytest.fail("computed again"))
    copy = loads(dumps(Y))
    assert (copy, hash(copy), str(copy)) == (Y, hash(Y), str(Y))
    assert copy.gopakumar_vafa(5) == CalabiYau(name).gopakumar_vafa(5, checkpoint=path) == expected


@pytest.mark.parametrize(
    ("name", "call", "error", "message"),
    [
        ("P(1,1,1,6,9)", {}, TypeError, "either the highest degree"),
        ("P(1,1,1,6,9)", {"degree": 2, "classes": [(1, 0)]}, TypeError, "either"),
        ("P(1,1,1,6,9)", {"degree": (1, 2)}, TypeError, "pass classes="),
        ("P(1,1,1,6,9)", {"degree": 0}, ValueError, "at least 1"),
        ("P(1,1,1,6,9)", {"degree": 2, "genus": 2}, NotImplementedError, "highest genus here is 1"),
        ("P(1,1,1,6,9)", {"degree": 2, "grading": (1, 0)}, ValueError, "not positive"),
        ("P(1,1,1,6,9)", {"degree": 2, "grading": (1, 1, 1)}, ValueError, "2 entries, or 6"),
        ("P(1,1,1,6,9)", {"classes": [(2, -1)]}, ValueError, "not the class of a curve"),
        ("P(1,1,1,6,9)", {"classes": [(0, 0)]}, ValueError, "not the class of a curve"),
        ("P(1,1,1,6,9)", {"classes": [(1, 0, 0, 0, 0, 0)]}, ValueError, "no relation"),
        ("P(1,1,1,6,9)", {"classes": []}, ValueError, "at least one"),
        ("P(1,1,1,6,9)", {"degree": 2, "insertions": ["H1"]}, ValueError, "no insertions"),
        ("P2 x P2", {"classes": [(2, -1)]}, ValueError, "not the class of a curve"),
        ("Gr(2,7)[1^7]", {"classes": [(1, -1)]}, ValueError, "must have 1 entries"),
        ("P^3[4]", {"degree": 2}, ValueError, "negative virtual dimension"),
        ("P^5[6]", {"degree": 2}, ValueError, r'insertions=\["H\^2"\]'),
    ],
)
def test_bad_requests(name, call, error, message):
    with pytest.raises(error, match=message):
        CalabiYau(name).gopakumar_vafa(**call)


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("local P2", "hodge_numbers", "non-compact"),
        ("local P2", "intersection_form", "non-compact"),
        ("P^5[6]", "second_chern_class", "fourfold"),
        ("Gr(2,4)", "charges", "not toric"),
    ],
)
def test_what_a_manifold_does_not_have(name, method, message):
    with pytest.raises(ValueError, match=message):
        getattr(CalabiYau(name), method)()
