"""The checkpoint of ``compute_gv``."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from ..arithmetic.types import Data
from ..mirror.calabi_yau.problem import Region
from ..mirror.calabi_yau.run import RunState
from ..storage import saving
from .geometry import Geometry


@dataclass(eq=False)
class SavedRun:
    """The runs for one geometry, by the digest of their regions."""

    geometry: str
    runs: dict[str, RunState]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SavedRun) and self.geometry == other.geometry

    def _absorb(self, other: SavedRun) -> None:
        for region, state in other.runs.items():
            self.runs.setdefault(region, RunState()).absorb(state)

    def __str__(self) -> str:
        return "a run of compute_gv"

    def __reduce__(self) -> saving.Reduction:
        runs = {region: state.data() for region, state in self.runs.items()}
        return saving.reduction("compute_gv run", {"geometry": self.geometry, "runs": runs})


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def new_run(geometry: Geometry, region: Region) -> tuple[SavedRun, RunState]:
    """Return an empty checkpoint, and the state in it that belongs to the region."""
    curves, state = geometry.curves, RunState()
    factors = sorted(map(tuple, geometry.factors))
    name = _digest(
        sorted(curves.generators),
        curves.grading,
        factors,
        geometry.surfaces,
        geometry.pairings.tolist(),
    )
    classes = None if region.classes is None else region.classes.tolist()
    return SavedRun(name, {_digest(region.degree, classes): state}), state


def _read(data: Data) -> SavedRun:
    return SavedRun(data["geometry"], {k: RunState.from_data(v) for k, v in data["runs"].items()})


saving.register("compute_gv run", _read)
