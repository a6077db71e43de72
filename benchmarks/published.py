"""The known values of ``tests/data``, each with the source that its file names."""

from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TypedDict

from .values import Label, Values, flat

DATA = Path(__file__).parents[1] / "tests" / "data"


class Geometry(TypedDict):
    """A Calabi-Yau manifold as ``compute_gv`` takes it, and its values in low degree."""

    source: str
    generators: list[list[int]]
    grading_vector: list[int]
    q: list[list[int]]
    nefpart: list[list[int]] | None
    intnums: list[list[int]]
    values: list[tuple[Label, str]]
    benchmark_degree: int


class Known(NamedTuple):
    source: str
    values: Values


def read_geometry(name: str) -> Geometry:
    return json.loads((DATA / "calabi_yau" / f"{name}.json").read_text())


def of_geometry(name: str) -> Known:
    entry = read_geometry(name)
    return Known(entry["source"], {flat(label): int(value) for label, value in entry["values"]})


def find(file: str, kind: str, **fields: object) -> Known:
    """Return the one entry of ``known_{file}.json`` with these fields."""
    entries = json.loads((DATA / f"known_{file}.json").read_text())[kind]
    (entry,) = (e for e in entries if fields.items() <= e.items())
    if "value" in entry:
        pairs = [((), entry["value"])]
    else:
        pairs = enumerate(entry["values"], 1) if file == "values" else entry["values"]
    return Known(entry["source"], {flat(label): Fraction(value) for label, value in pairs})
