"""The known values of ``tests/data``, each with the source that its file names."""

from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict

from .values import Label, Values, flat

DATA = Path(__file__).parents[1] / "tests" / "data"


class Deep(TypedDict):
    """The number of values that are not 0 up to a high degree, and their :func:`checksum`."""

    source: str
    degree: int
    count: int
    checksum: int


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
    degree: int
    deep: NotRequired[Deep]


class Known(NamedTuple):
    source: str
    values: Values


def read_geometry(name: str) -> Geometry:
    return json.loads((DATA / "calabi_yau" / f"{name}.json").read_text())


def of_geometry(name: str) -> Known:
    entry = read_geometry(name)
    return Known(entry["source"], {flat(label): int(value) for label, value in entry["values"]})


def checksum(values: Values) -> Values:
    r"""Return their number, and `\sum n_\beta (1 + \sum_a a \beta_a)^2` modulo `2^{61} - 1`."""
    weights = (1 + sum(a * entry for a, entry in enumerate(beta, 1)) for beta in values)
    total = sum(int(n) * weight**2 for n, weight in zip(values.values(), weights))
    return {(0,): len(values), (1,): total % (2**61 - 1)}


def rank_214() -> tuple[dict[str, object], Known]:
    """Return the arguments of ``compute_gv`` for ``rank214.json``, and their values."""
    entry = json.loads((DATA / "rank214.json").read_text())

    def dense(pairs: list[list[int]], length: int = entry["rank"]) -> tuple[int, ...]:
        return tuple(map(dict(pairs).get, range(length), [0] * length))

    known = {dense(pairs): int(value) for pairs, value in entry["curves"]}
    return {
        "generators": list(map(dense, entry["generators"])),
        "grading_vector": entry["grading_vector"],
        "q": [dense(row, entry["rank"] + 4) for row in entry["q"]],
        "intnums": {tuple(row[:3]): row[3] for row in entry["intnums"]},
        "target_points": list(known),
    }, Known(entry["source"], known)


def local_plane(genus: int, degree: int) -> Known:
    """Return the Gopakumar-Vafa invariants of one genus, as far as they are published."""
    entry = json.loads((DATA / "known_genus.json").read_text())["gopakumar_vafa"][0]
    values = {(d,): int(n) for (d,), g, n in entry["values"] if g == genus and d <= degree}
    return Known("the topological vertex; Coates and Iritani", values)


def quintic(genus: int, degree: int) -> Known:
    """Return the Gopakumar-Vafa invariants that are at hand, with the genus first in each key."""
    rows = json.loads((DATA / "known_threefolds.json").read_text())["invariants"]
    found = (
        own for row in rows if row["geometry"].get("bundle") == "O(5)" for own in row["values"]
    )
    values = {(g, d): int(n) for (d,), g, n in found if g <= genus and d <= degree}
    return Known("I-Halder/Topological-Strings-on-Quintic", values)


def find(file: str, kind: str, **fields: object) -> Known:
    """Return the one entry of ``known_{file}.json`` with these fields."""
    entries = json.loads((DATA / f"known_{file}.json").read_text())[kind]
    (entry,) = (e for e in entries if fields.items() <= e.items())
    if "value" in entry:
        pairs = [((), entry["value"])]
    else:
        pairs = enumerate(entry["values"], 1) if file == "values" else entry["values"]
    return Known(entry["source"], {flat(label): Fraction(value) for label, value in pairs})
