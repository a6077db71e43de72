"""``compute_gv`` and ``compute_gw``, and real geometries of every Picard rank."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from samples import GEOMETRIES, geometry, in_algebra

from sage_eulerdata import ConcavexBundle, EulerData, Target, compute_gv, compute_gw
from sage_eulerdata.engines.slope_zero import layouts, problem
from sage_eulerdata.kernels.backend import is_compiled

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


@pytest.mark.parametrize("name", ["P11169", "P112812", "tetraquadric", "ks_h5_113", "cy4_P1111812"])
@pytest.mark.parametrize("choice", ["max_deg", "target_points"])
def test_the_three_algebras_agree(name, choice):
    arguments, results = geometry(name)[1], []
    last = compute_gv(**arguments, max_deg=7)[-1][0]
    chosen = 5 if choice == "max_deg" else [last[0] if name.startswith("cy4") else last]
    for algebra in ("dense", "listed", "sparse"):
        with in_algebra(algebra):
            results.append(compute_gv(**arguments, **{choice: chosen}))
    assert results[0] == results[1] == results[2] != []


@pytest.mark.skipif(not is_compiled(), reason="the twin has other costs")
@pytest.mark.parametrize(
    ("name", "degree", "algebra"),
    [("bicubic", 45, "DenseAlgebra"), ("cicy4_h6", 8, "ListedAlgebra")]
    + [("cy4_h6", 10, "SparseAlgebra"), ("P112812", 20, "SparseAlgebra")],
)
def test_each_algebra_has_its_geometries(name, degree, algebra):
    arguments = geometry(name)[1]
    with patch.object(problem, algebra, wraps=getattr(problem, algebra)) as used:
        found = compute_gv(**arguments, max_deg=degree)
    assert used.called
    with in_algebra("listed" if algebra == "SparseAlgebra" else "sparse"):
        assert compute_gv(**arguments, max_deg=degree) == found


@pytest.mark.parametrize("name", ["P11222", "cy4_P1111812", "P112812"])
def test_the_methods_for_short_and_for_long_series_agree(name, monkeypatch):
    from sage_eulerdata.kernels import series

    monkeypatch.setattr(layouts, "_COST_OF_A_SPARSE_PRODUCT", float("inf"))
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
    monkeypatch.setattr(problem.Problem, "residues", None)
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
