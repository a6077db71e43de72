"""The benchmark fails when it should. Nothing is timed here."""

import json
from fractions import Fraction

import pytest
from helpers import KNOWN, KNOWN_GENUS, KNOWN_TARGETS
from samples import geometry

from benchmarks import __main__ as benchmark
from benchmarks import cases, measurement, published
from benchmarks.checks import checks_of
from benchmarks.comparison import Check, compare
from benchmarks.formulas import bicubic, classical, cycles, one_parameter, severi, tree_sum
from benchmarks.formulas.modular import PRIME, residue
from benchmarks.measurement import Run
from benchmarks.rows import MEMORY_TARGET, ROWS, Row, Shared
from benchmarks.values import decoded, encoded, terms

QUINTIC = published.find("values", "instanton_numbers", n=4, bundle=[5]).values
OURS, PEER = "threefold:12:5", "cygv:12:5"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.title)
def test_every_value_of_every_row_has_a_check(row):
    own = checks_of(row.case)
    assert own and checks_of(row.reference)
    # No second method reaches the quintic's high genera.
    is_published = row.case in ("flag_cubics", "local_plane:5:10", "quintic_genera:53:25")
    assert row.shared is Shared.ALL or is_published or not all(c.is_partial for c in own)


@pytest.mark.parametrize("pair", [("new:3", PEER), (OURS, "new:3"), ("instantons:P9:K:3", PEER)])
def test_a_row_without_a_check_is_refused(pair):
    with pytest.raises(ValueError, match="nothing checks"):
        Row("new", *pair, None)


@pytest.fixture
def status(monkeypatch):
    """The exit status for one row, from invented measurements of the quintic."""

    def run(seconds=1, megabytes=200, own=QUINTIC, peer=QUINTIC, words=()):
        runs = {OURS: Run(seconds, megabytes, own), PEER: Run(10, 200, peer)}
        monkeypatch.setattr(benchmark, "measure", runs.get)
        monkeypatch.setattr(benchmark, "ROWS", [Row("quintic", OURS, PEER, 5, Shared.ALL)])
        return benchmark.main(list(words))

    return run


def test_right_values_in_time_pass(status, capsys):
    assert status() == 0
    assert "12 of 12 values agree" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [({"seconds": 2.1}, "MISSED time"), ({"megabytes": MEMORY_TARGET}, "MISSED memory")],
)
def test_a_missed_target_fails(change, message, status, capsys):
    assert status(**change) == 1
    assert message in capsys.readouterr().out


@pytest.mark.parametrize("sides", [["own"], ["peer"], ["own", "peer"]])
@pytest.mark.parametrize(
    "values",
    [
        {**QUINTIC, (12,): QUINTIC[(12,)] + 1},
        {**QUINTIC, (12,): Fraction(1, PRIME)},
        {**QUINTIC, (13,): 1},
        {d: n for d, n in QUINTIC.items() if d != (12,)},
        {},
    ],
    ids=["last", "fraction", "extra", "missing", "none"],
)
def test_a_wrong_value_fails(values, sides, status, capsys):
    assert status(**dict.fromkeys(sides, values)) == 1
    assert "VALUES DIFFER" in capsys.readouterr().out


def test_a_peer_is_compared_exactly(status):
    assert status(own={**QUINTIC, (12,): QUINTIC[(12,)] + PRIME}) == 1


def test_a_wrong_yardstick_fails(monkeypatch):
    monkeypatch.setattr(benchmark, "ROWS", [Row("quintic", OURS, "singular:1", None)])
    for lines, expected in [(2875, 0), (2876, 1)]:
        runs = {OURS: Run(1, 200, QUINTIC), "singular:1": Run(1, 200, {(1,): lines})}
        monkeypatch.setattr(benchmark, "measure", runs.get)
        assert benchmark.main([]) == expected


def test_a_word_that_selects_no_row_fails(status):
    assert (status(words=["quint"]), status(words=["sextic"])) == (0, 2)


def test_a_slower_run_is_checked_too(monkeypatch):
    runs = iter([Run(1, 200, QUINTIC), Run(2, 200, {})])
    monkeypatch.setattr(measurement, "run_once", lambda case: next(runs))
    with pytest.raises(SystemExit, match="different values"):
        measurement.measure.__wrapped__(OURS)


def test_close_rows_take_the_turn_with_the_median_ratio(monkeypatch):
    runs = iter(Run(seconds, 200, QUINTIC) for seconds in [9, 1, 4, 5, 1, 7])
    monkeypatch.setattr(measurement, "TURNS", 3)
    monkeypatch.setattr(measurement, "run_once", lambda case: next(runs))
    assert [run.seconds for run in measurement.measure_in_turns(OURS, OURS)] == [4, 5]


def test_a_check_says_how_far_it_reached():
    first = Check("a table", lambda: {(1,): 2875}, is_partial=True)
    assert compare(QUINTIC, [first]) == (True, "1 of 12 values agree: 1 with a table")
    assert not compare(QUINTIC, []).is_right
    assert not compare({(1,): 0}, [Check("zeros", lambda: {(1,): 0})]).is_right


def test_long_values_survive_the_pipe():
    values = {(1, -2): Fraction(-(7**9000), 3)}
    assert decoded(json.loads(json.dumps(encoded(values)))) == values


@pytest.mark.parametrize(
    "case",
    [
        "threefold:9:-3",
        "threefold:9:3:2:2",
        "fourfold:9",
        "septic:6",
        "instantons:P(1,1,1,2,5):O(10):6",
        "instantons:Gr(2,7):O(1)^7:4",
        "instantons:Gr(3,6):O(1)^6:4",
        "instantons:Gr(2,5):wedge(2,Q)(1):4",
        "instantons:P2xP2:O(3,3):6",
        "chern:6:5",
        "todd:3",
        "numbers:P1xP1:O(3,2):chern:4",
        "numbers:Gr(2,4):O(5):chern:3",
        "numbers:P1xP2:O(1,1):todd:2",
        "quintic_number:4",
        "table",
        "curves:2:6",
        "curves:3:4",
        "bidegree:3",
        "grassmannian_curves:2",
        "flag_cubics",
        "lines:9",
        "local_curve:4",
        "products:Gr(2,5)",
        "flag_products:4",
        "all_genera:P2:6",
        "all_genera:P1xP1:6",
        "quintic_genera:3:5",
        "genus_one:P2xP2:O(3,3):4",
        "genus_one:P1xP1xP1xP1:O(2,2,2,2):6",
    ],
)
def test_a_small_case_passes_its_checks_and_a_changed_one_fails(case):
    name, arguments = cases.parsed(case)
    found = dict(term for result in cases.ours(name, *arguments)() for term in terms(*result))
    assert compare(found, checks_of(case)).is_right
    last = max(found)
    assert not compare({**found, last: found[last] + 1}, checks_of(case)).is_right


def residues(values):
    return {key: residue(Fraction(value)) for key, value in values.items()}


@pytest.mark.parametrize("entry", KNOWN["instanton_numbers"], ids=lambda e: str(e["bundle"]))
def test_the_periods_give_known_values(entry):
    expected = {(d,): value for d, value in enumerate(entry["values"], 1)}
    periods = one_parameter.complete_intersection(
        [1] * (entry["n"] + 1), entry["bundle"], len(expected)
    )
    squares = len(entry.get("insertions", []))
    assert one_parameter.instanton_numbers(periods, squares) == residues(expected)


def test_the_other_formulas_give_known_values():
    entry = geometry("bicubic")[0]
    expected = {tuple(beta): value for beta, value in entry["values"]}
    assert bicubic.instanton_numbers(entry["degree"]) == residues(expected)
    (entry,) = (
        e for e in KNOWN_TARGETS["numbers"] if e["bundle"] == "O(1,1)" and e["target"] == "P1 x P2"
    )
    found = tree_sum.class_integrals(((1, 2), (1, 3)), (1, 1), tree_sum.todd, 2)
    expected = {tuple(beta): value for beta, value in entry["values"]}
    assert {key[:2]: value for key, value in found.items()} == residues(expected)
    counts = [classical.curves_through_points([(1,)], (3,), (d,)) for d in range(1, 15)]
    assert counts == list(map(int, KNOWN["plane_curves"]["values"]))


def test_the_quantum_products_equal_lrcalc():
    lrcalc, shapes = pytest.importorskip("lrcalc"), classical.partitions(3, 7)
    assert classical.quantum_products(3, 7) == {
        (*a, *b, *c, *[0] * (3 - len(c)), (sum(a) + sum(b) - sum(c)) // 7): count
        for a in shapes
        for b in shapes
        for c, count in lrcalc.mult_quantum(list(a), list(b), 3, 4).items()
        if count
    }


def test_the_formulas_of_positive_genus_give_known_values():
    plane = [
        entry
        for entry in KNOWN_GENUS["integrals"]
        if entry["target"] == "P2" and entry["integrand"].startswith("incidence")
    ]
    found = [severi.plane_curves(*entry["curve_class"], entry["genus"]) for entry in plane]
    assert found == [int(entry["value"]) for entry in plane] and len(found) > 5
    assert cycles.elliptic_curves_through_points(1, 3, 4) == 225
    assert cycles.elliptic_curves_through_points(1, 4, 5) == residue(Fraction(-147, 4))
    counts = one_parameter.instanton_numbers(one_parameter.spinor_threefold(3))
    assert list(counts.values()) == [336, 3636, 83392]
