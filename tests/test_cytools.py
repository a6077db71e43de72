"""``compute_gv`` and ``compute_gw``, and real geometries of every Picard rank."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from samples import GEOMETRIES, geometry

from sage_eulerdata import ConcavexBundle, EulerData, Target, compute_gv, compute_gw
from sage_eulerdata.engines.slope_zero.problem import Problem

BICUBIC = geometry("bicubic")[1]


def known_values(entry):
    if entry["dimension"] == 3:
        return {tuple(beta): int(value) for beta, value in entry["values"]}
    return {(tuple(beta), i): int(value) for (beta, i), value in entry["values"]}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", GEOMETRIES)
def test_known_values(name):
    entry, arguments = geometry(name)
    found = compute_gv(**arguments, max_deg=entry["degree"])
    assert dict(found) == known_values(entry)
    assert {type(value) for _, value in found} == {int}


@pytest.mark.parametrize("name", [name for name in GEOMETRIES if "cones" in geometry(name)[0]])
def test_the_same_values_from_the_fan(name):
    entry, _ = geometry(name)
    target, charges = Target.toric(entry["q"], entry["cones"]), np.array(entry["q"])
    parts = entry["nefpart"] or [range(charges.shape[1])]
    data = EulerData(ConcavexBundle(target, [charges[:, part].sum(axis=1) for part in parts]))
    expected = known_values(entry)
    for i, (a, b) in enumerate(entry.get("reference_surfaces", [])):
        found = data.instanton_numbers(entry["degree"], [target.H(a + 1) * target.H(b + 1)])
        assert found == {beta: value for (beta, j), value in expected.items() if j == i}
    if entry["dimension"] == 3:
        last = max(expected, key=sum)
        assert data.instanton_number(last) == expected[last]
        assert data.instanton_numbers(entry["degree"]) == expected


@pytest.mark.parametrize("name", ["P11169", "P112812", "tetraquadric", "ks_h5_113"])
def test_the_dense_and_the_sparse_algebra_agree(name, monkeypatch):
    from sage_eulerdata.engines.slope_zero.dense import Chart

    def dense(problem, forms):
        return Chart(problem.region.curves, problem.region.degree, forms)

    arguments, results = geometry(name)[1], []
    for choice in (dense, lambda problem, forms: None):
        monkeypatch.setattr(Problem, "_cheaper_chart", choice)
        results.append(compute_gv(**arguments, max_deg=5))
    assert results[0] == results[1] != []


@pytest.mark.parametrize("name", ["P11222", "cy4_P1111812", "P112812"])
def test_the_methods_for_short_and_for_long_series_agree(name, monkeypatch):
    from sage_eulerdata.engines.slope_zero import problem
    from sage_eulerdata.kernels import series

    monkeypatch.setattr(problem, "_COST_OF_A_SPARSE_PRODUCT", float("inf"))
    arguments = geometry(name)[1]
    short = compute_gv(**arguments, max_deg=11)
    monkeypatch.setattr(series, "_LONG", 2)
    assert compute_gv(**arguments, max_deg=11) == short != []


@pytest.mark.parametrize("name", ["bicubic", "ks_h5_113", "ks_h9", "cy4_P1111812"])
def test_each_way_to_choose_the_classes_equals_cygv(name):
    cygv, (entry, arguments) = pytest.importorskip("cygv"), geometry(name)
    classes = [beta[0] if entry["dimension"] > 3 else beta for beta, _ in entry["values"]]
    for choice in ({"min_points": 40}, {"target_points": [classes[20], classes[25]]}):
        assert sorted(compute_gv(**arguments, **choice)) == sorted(
            cygv.compute_gv(**arguments, **choice)
        )
    assert sorted(compute_gw(**arguments, max_deg=4)) == sorted(
        cygv.compute_gw(**arguments, max_deg=4)
    )


def test_other_arguments():
    expected = compute_gv(**BICUBIC, max_deg=4)
    assert (
        compute_gv(**BICUBIC, min_points=12)
        == compute_gv(**BICUBIC, max_deg=4, prec=50)
        == expected
    )
    below = [item for item in expected if item[0][0] <= 1 and item[0][1] <= 3]
    assert compute_gv(**BICUBIC, target_points=[[1, 3]]) == below
    arrays = {**BICUBIC, **{name: np.array(BICUBIC[name]) for name in ("generators", "q")}}
    with ThreadPoolExecutor(2) as pool:
        assert compute_gv(**arrays, max_deg=4, executor=pool) == expected
    assert dict(compute_gw(**BICUBIC, max_deg=2))[0, 2] == 189 + Fraction(189, 8)


def test_a_checkpoint_is_not_computed_again(tmp_path, monkeypatch):
    expected = compute_gv(**BICUBIC, max_deg=12, checkpoint=tmp_path / "run")
    monkeypatch.setattr(Problem, "residues", None)
    assert compute_gv(**BICUBIC, max_deg=12, checkpoint=tmp_path / "run") == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generators": [[1, 0, 0]]}, "vectors of length 3"),
        ({"grading_vector": [1, 0]}, "not positive"),
        ({"q": [[1, 1, 1, 0, 0], [0, 0, 0, 1, 1, 1]]}, "equal lengths"),
        ({"generators": [[1, 0], [-2, 1]], "grading_vector": [1, 3]}, "negative degree"),
        ({"intnums": {(0, 0, 2): 3}}, "indices from 0 to 1"),
        ({"intnums": {(0, 0, 1): 1, (0, 1, 1): 3}}, "no integer"),
        ({"nefpart": [[0, 1], [2, 3]]}, "exactly once"),
        ({"max_deg": None}, "give max_deg"),
    ],
)
def test_inconsistent_input(change, message):
    with pytest.raises(ValueError, match=message):
        compute_gv(**{**BICUBIC, "max_deg": 6, **change})
