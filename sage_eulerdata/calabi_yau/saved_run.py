"""The checkpoint of ``compute_gv``."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, field

from ..arithmetic.types import Loaded
from ..engines.request import MIRROR
from ..engines.slope_zero.witness import factors_of
from ..geometry.complete_intersection import CompleteIntersection
from ..geometry.integrand import Integrand
from ..geometry.selection import Selection
from ..invariants.cache import Cache, Extent, Question
from ..invariants.runs import Run
from ..storage import saving

_HIGHEST_OLD_DEGREE = 10**5


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def digest_of(geometry: CompleteIntersection) -> str:
    """Return the name by which a checkpoint knows its geometry."""
    curves, factors = geometry.curves, sorted(map(tuple, factors_of(geometry)))
    pairings = geometry.pairings(curves.grading).tolist()
    return _digest(sorted(curves.generators), curves.grading, factors, geometry.surfaces, pairings)


@dataclass
class SavedRun:
    """What is known of one geometry. The ``old`` runs of formats 2 and 3 have texts as names."""

    geometry: str
    cache: Cache = field(default_factory=Cache, compare=False)
    old: dict[str, Run] = field(default_factory=dict, compare=False)

    def adopt_old_runs(self, geometry: CompleteIntersection, selection: Selection) -> None:
        """Move the old listings into the cache, and the old run of the selected classes."""
        runs = self.cache.records[Question(MIRROR, 0, (), Integrand())].runs
        for name in list(self.old):
            if name.startswith(("degree", "grading")):
                *grading, degree = map(int, re.findall(r"-?\d+", name))
                extent = Extent(tuple(grading) or geometry.curves.grading, degree)
            elif selection.tops and name == _digest(
                selection.region.degree, selection.parts.tolist()
            ):
                extent = Extent.of(selection)
            else:
                continue
            runs.setdefault(extent, Run()).absorb(self.old.pop(name), extent.degree)

    def _absorb(self, other: SavedRun) -> None:
        self.cache.absorb(other.cache)
        self.old |= other.old

    def __str__(self) -> str:
        return "a run of compute_gv, which serves only its own generators, grading, q and intnums"

    def __reduce__(self) -> saving.Reduction:
        runs = {name: run.data() for name, run in self.old.items()}
        data = {"geometry": self.geometry, "records": self.cache.data(), "runs": runs}
        return saving.reduction("compute_gv run", data)


def _name_in_format_3(name: str, run: Run) -> str:
    """Format 2 hid the degree of a listing in a digest."""
    is_finished = run.degree and not run.unfinished
    degrees = [run.degree] if is_finished else range(run.degree, _HIGHEST_OLD_DEGREE)
    return next((f"degree {d}" for d in degrees if _digest(d, None) == name), name)


def _read(data: Loaded) -> SavedRun:
    old = {name: Run.from_data(data["runs"][name]) for name in map(str, data["runs"])}
    saved = SavedRun(str(data["geometry"]), old=old)
    if "records" in data:
        saved.cache.restore(data["records"], ())
    elif "checked" in data:
        for name in data["checked"]:
            old[str(name)].is_checked = True
    else:
        saved.old = {_name_in_format_3(name, run): run for name, run in old.items()}
    return saved


saving.register("compute_gv run", _read)
