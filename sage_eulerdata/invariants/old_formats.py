"""Reads the numbers of one bundle and class from the saved formats 1 to 3."""

from __future__ import annotations

import numpy as np
from sage.rings.rational_field import QQ

from ..arithmetic.covers import without_covers
from ..arithmetic.residues import balanced
from ..arithmetic.types import CurveClass, Loaded, Scalar
from ..engines.interface import Table
from ..engines.request import MIRROR, Request
from ..engines.slope_zero.engine import OneMark
from ..geometry.columns import Columns
from ..geometry.integrand import Integrand
from ..geometry.selection import Selection
from ..storage.saving import read_form, read_rational, read_scalar
from ..theory.family import Classes
from .cache import Cache, Extent, Question, Record
from .runs import Run, Unfinished, as_number


def restore(cache: Cache, data: Loaded, classes: Classes) -> None:
    """Take in everything but the wrong numbers of format 2."""
    ((bundle, graded),) = classes

    def record(marks: Loaded, point: Loaded | None = None, algorithm: str = MIRROR) -> Record:
        at = None if point is None else tuple(map(read_rational, point))
        return cache.records[
            Question(algorithm, 0, classes, Integrand(incidences=read_form(marks)), at)
        ]

    def is_wrong(beta: CurveClass | None = None) -> bool:
        """Format 2 has the Chern class of a whole virtual bundle for its Euler class."""
        is_old = "format" not in data and bundle.space.is_smooth
        return is_old and bool(graded.euler_power) and len(bundle.euler_parts(beta)) > 1

    for entry in data["numbers"]:
        if len(entry["insertions"]) == 1:
            _restore_sequence(cache, entry, classes)
        else:
            known = enumerate(map(read_rational, entry["known"]), 1)
            record(entry["insertions"], entry["point"]).values.update(((d,), v) for d, v in known)
    if "runs" not in data:
        return
    for entry in () if graded.is_euler and is_wrong() else data["runs"]:
        tops = (read_form(entry["top"]),) if entry["top"] else ()
        extent = Extent(read_form(entry["grading"]), int(entry["degree"]), tops)
        record(entry["marks"]).runs[extent] = Run.from_data(entry["state"])
    for entry in data["tables"]:  # these stay true, since a split class reads other points of them
        values = ((read_form(beta), read_rational(value)) for beta, value in entry["values"])
        record(entry["insertions"], entry["point"]).values.update(values)
    for algorithm, marks, beta, value in data["checks"]:
        if not is_wrong(read_form(beta)):
            record(marks, None, str(algorithm)).values[read_form(beta)] = read_scalar(value)


def _restore_sequence(cache: Cache, entry: Loaded, classes: Classes) -> None:
    r"""Turn the `\int H^a b(U_d)` on `P^n`, and the residues of more, into runs."""
    ((bundle, graded),), power = classes, int(entry["insertions"][0])
    term, known = Integrand(incidences=(power,) * (power > 1)), list(entry["known"])
    request = Request(bundle.space, Selection(bundle.space.curves, 1), classes, (term,))
    engine = OneMark(request)
    is_slope_zero = not entry["point"] and engine.applies() and not engine.apart
    point = None if is_slope_zero else tuple(map(read_rational, entry["point"]))
    runs = cache.records[Question(MIRROR, 0, classes, term, point)].runs

    def numbers(residues: list[int]) -> list[Scalar]:
        """The formulas are linear, so they also turn residues into residues."""
        integrals = enumerate([*map(read_rational, known), *map(QQ, residues)], 1)
        values: dict[CurveClass, Scalar] = {
            (d,): v / (d if power == 1 else 1) for d, v in integrals
        }
        if is_slope_zero:  # its twist is 1 + t, and not 1 + ct
            c = next((QQ(series[1]) for series in graded.series(2)), QQ.one())
            values = {b: v / c ** request.class_degree(term, b) for b, v in values.items()}
            values = without_covers(values, power > 1)
        return list(values.values())

    values = Columns.of({(d,): [as_number(n)] for d, n in enumerate(numbers([]), 1) if n})
    runs[Extent((1,), len(known))] = Run(values, len(known))
    for run in (run for run in entry["unfinished"] if int(run["curve_class"][0]) > len(known)):
        degree, primes = int(run["curve_class"][0]), read_form(run["primes"])
        residues = [int(str(r), 16) for (d,), r in run["residues"] if int(d) > len(known)]
        rows = [[balanced(v, p) for p in primes] for v in numbers(residues)[len(known) :]]
        table = Table(
            np.arange(len(known), degree)[:, None] + 1, np.array(rows, float).T[..., None]
        )
        runs[Extent((1,), degree)] = Run(values, len(known), Unfinished(primes, table))
