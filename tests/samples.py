"""Real geometries and seeded comparisons. None of this needs Sage."""

import json
import random
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from sage_eulerdata.engines.slope_zero import problem
from sage_eulerdata.engines.slope_zero.dense import Chart
from sage_eulerdata.engines.slope_zero.layouts import class_list
from sage_eulerdata.kernels import backend

DATA = Path(__file__).parent / "data"
GEOMETRIES = sorted(path.stem for path in (DATA / "calabi_yau").glob("*.json"))


def geometry(name):
    """Return a file of tests/data/calabi_yau, and its arguments for compute_gv."""
    entry = json.loads((DATA / "calabi_yau" / f"{name}.json").read_text())
    arguments = {name: entry[name] for name in ("generators", "grading_vector", "q", "nefpart")}
    return entry, {**arguments, "intnums": {tuple(row[:3]): row[3] for row in entry["intnums"]}}


def mostly_nonzero(values):
    return 2 * sum(map(bool, values)) > len(values)


def seeded(count, draws=40):
    """
    Make ``count`` tests of a comparison that takes a random generator and returns its values.

    Each draws cases until most of its values are not 0, and fails if they never are. Every case
    is compared, so an engine that wrongly gives 0 cannot have its case thrown away.
    """

    def decorate(comparison):
        @pytest.mark.parametrize("seed", range(count))
        def test(seed):
            rng, values = random.Random(f"{comparison.__name__} {seed}"), []
            for _ in range(draws):
                values += comparison(rng)
                if mostly_nonzero(values):
                    return
            raise AssertionError(f"most of the compared values are 0: {values}")

        return test

    return decorate


def in_algebra(name):
    """Make the engines for slope 0 use one algebra, whatever it costs."""
    layouts = {
        "dense": lambda region, *rest: Chart(region.curves, region.degree, rest[-1]),
        "listed": lambda region, terms, *rest: class_list(region, terms, 10**6),
        "sparse": lambda *arguments: None,
    }
    return patch.object(problem, "cheapest_layout", layouts[name])


@contextmanager
def without_compiler():
    """Hide the compiled kernel, and yield the warnings that this gives."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "sage_eulerdata.kernels.compiled.loops", None)
        backend.kernel.cache_clear()
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                yield caught
        finally:
            backend.kernel.cache_clear()
