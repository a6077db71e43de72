"""The recipes of the manual for CYTools, run as they are printed. They need no Sage."""

import os
import re
import textwrap
from pathlib import Path

import pytest

from sage_eulerdata.engines.slope_zero.problem import Problem

os.environ["CYTOOLS_NO_UPDATE_CHECK"] = "1"
cytools, cygv = pytest.importorskip("cytools"), pytest.importorskip("cygv")
PAGE = (Path(__file__).parents[1] / "doc" / "cytools.rst").read_text()
HOOK, EXAMPLE, ARRAYS = map(
    textwrap.dedent, re.findall(r"code-block:: python\n\n((?:    .*\n|\n)+)", PAGE)
)


@pytest.fixture
def runs(monkeypatch):
    """Count our runs, and undo the hook afterwards."""
    seen, honest = [], Problem.residues
    monkeypatch.setattr(Problem, "residues", lambda *task: seen.append(task) or honest(*task))
    for name in ("compute_gv", "compute_gw"):
        monkeypatch.setattr(cygv, name, getattr(cygv, name))
    return seen


@pytest.mark.parametrize("last", [(-1, -2, -8, -12), (-1, -1, -6, -9), (-2, -3, -3, -9)])
def test_one_line_makes_cytools_use_us(last, runs):
    polytope = cytools.Polytope([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], last])
    cy = polytope.triangulate().get_cy()

    def invariants():
        choices = [{"max_deg": 6}, {"min_points": 60}]
        return [f(**own).dok for f in (cy.compute_gvs, cy.compute_gws) for own in choices]

    expected = invariants()
    assert not runs and len(HOOK.strip().splitlines()) == 1
    exec(HOOK, {})
    assert invariants() == expected and all(expected)
    assert len(runs) >= 4


def test_the_arrays_give_the_same_invariants(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(EXAMPLE, names)
    expected = names["invariants"].dok
    assert not runs
    exec(ARRAYS, names)
    assert runs and dict(names["invariants"]) == expected != {}
