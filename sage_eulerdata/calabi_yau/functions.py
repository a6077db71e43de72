"""Gopakumar-Vafa and Gromov-Witten invariants, with the arguments and results of cygv."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import cast

import numpy as np

from ..arithmetic.types import CurveClass, Number, VectorLike
from ..engines.request import Request
from ..geometry.columns import Column
from ..geometry.complete_intersection import CompleteIntersection
from ..geometry.integrand import Integrand
from ..invariants.modular import ContradictionError
from ..invariants.pipeline import answer
from ..kernels.backend import kernel
from ..runtime.arguments import integer
from ..runtime.interrupts import guarded
from ..runtime.limits import without_collection
from ..runtime.parallel import checked_executor
from ..runtime.threads import using_threads
from ..storage.checkpoints import checkpoints
from .arguments import IntersectionNumbers, Rows, read_geometry
from .audit import Audit
from .choice import choose, read_targets
from .saved_run import SavedRun, digest_of

#: A curve class, with the number of a reference surface from dimension 4 on.
Label = CurveClass | tuple[CurveClass, int]


def _invariants(
    data: tuple[object, object, object, object, object],
    choice: tuple[object, object, object],
    prec: int | None,
    executor: Executor | None,
    checkpoint: str | Path | None,
    threads: int | None,
    without_covers: bool,
) -> list[tuple[Label, Number]]:
    """Return the nonzero invariants of the chosen classes, if the data passes its checks."""
    if prec is not None:
        integer(prec, "prec", 1)
    thread_count = 1 if threads is None else integer(threads, "threads", 1)
    geometry, elements = read_geometry(*data)
    targets = read_targets(choice[2], geometry.picard_rank)
    selection = choose(geometry.curves, elements, *choice[:2], targets)
    executor, audit = checked_executor(executor), Audit(geometry, data[-1] is not None)
    zero = np.zeros((1, geometry.picard_rank), int)
    if selection is None:
        if targets is not None:
            audit.check_targets(targets, zero)
        audit.warn(is_listing=False)
        return []
    marks = [()] if geometry.dimension == 3 else [((0, i),) for i in geometry.surfaces]
    inspected, terms = replace(geometry, inspect=audit.check_classes), tuple(map(Integrand, marks))
    request = Request(inspected, selection, (), terms, without_covers=without_covers)
    saved = SavedRun("" if checkpoint is None else digest_of(geometry))
    with checkpoints(saved, checkpoint), using_threads(thread_count):
        saved.adopt_old_runs(geometry, selection)
        try:
            found = answer(request, saved.cache, executor)
        except ContradictionError as error:
            raise ValueError(f"{error}: {audit.suspect()}") from None
    if not audit.has_seen_classes:
        audit.check_classes(selection.region, zero)
    if targets is not None:
        audit.check_targets(targets, selection.parts)
    audit.warn(is_listing=not selection.tops)
    # Without a fan, the numbers are Python's own.
    columns = [Column.of(cast(Mapping[CurveClass, Number], found[term])) for term in terms]
    with without_collection():
        if not without_covers:
            columns = [Column(own.classes, list(map(Fraction, own.numbers))) for own in columns]
        return _labelled(geometry, columns)


def _labelled(geometry: CompleteIntersection, columns: list[Column]) -> list[tuple[Label, Number]]:
    """Return the numbers of all the surfaces in one list, by degree."""
    if geometry.dimension == 3:
        return kernel().pairs_of(columns[0].classes, columns[0].numbers)
    pieces: list[tuple[int, int, Column, slice]] = []
    for surface, own in zip(geometry.surfaces, columns):
        degrees = kernel().rows_of(own.classes, geometry.picard_rank) @ geometry.curves.grading
        cuts = [*np.flatnonzero(np.diff(degrees, prepend=0)).tolist(), len(own)]
        pieces += [(degrees[a], surface, own, slice(a, b)) for a, b in pairwise(cuts)]
    labelled: list[tuple[Label, Number]] = []
    for _, surface, own, span in sorted(pieces, key=itemgetter(0)):
        labels = kernel().pairs_of(own.classes[span], [surface] * (span.stop - span.start))
        labelled += kernel().pairs_of(labels, own.numbers[span])
    return labelled


@guarded
def compute_gv(
    generators: Rows,
    grading_vector: VectorLike,
    q: Rows,
    intnums: IntersectionNumbers,
    max_deg: int | None = None,
    min_points: int | None = None,
    target_points: Rows | None = None,
    nefpart: Rows | None = None,
    prec: int | None = None,
    *,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
    threads: int | None = None,
) -> list[tuple[Label, Number]]:
    r"""
    Return the Gopakumar-Vafa invariants of a Calabi-Yau complete intersection in a toric variety.

    The arguments and the result are those of ``cygv.compute_gv``: a list of pairs of a curve class
    and an ``int``, by degree and without zeros. From dimension 4 on, each class is paired with
    the number of a reference surface.

    INPUT:

    - ``generators`` -- curve classes that generate all
    - ``grading_vector`` -- a form that is positive on them
    - ``q`` -- the charges: a row for each Picard generator, a column for each toric divisor
    - ``intnums`` -- the triple intersection numbers of the manifold as a dictionary; from
      dimension 4 on, the first index numbers the reference surface
    - ``target_points``, ``max_deg``, ``min_points`` -- the first that is given chooses the classes:
      the parts of these, all up to this degree, or whole degrees until there are so many.
      With none, ``generators`` lists the classes, 0 included.
    - ``nefpart`` -- the columns of each equation (default: one equation, with all)
    - ``prec`` -- accepted, and without effect: the result is always exact
    - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask client
    - ``checkpoint`` -- a file in which to keep the progress, and from which to resume
    - ``threads`` -- how many cores the computation may use (default: 1); with an ``executor``,
      how many each of its tasks may

    The entries of the arrays must be below `2^{20}`. The arguments are checked against each other.
    A flaw raises ``ValueError``, and a doubt gives a warning; see :ref:`flawed-data`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: q, intnums = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], {(0, 0, 1): 3, (0, 1, 1): 3}
        sage: compute_gv([[1, 0], [0, 1]], [1, 1], q, intnums, max_deg=2)
        [((0, 1), 189), ((1, 0), 189), ((0, 2), 189), ((1, 1), 8262), ((2, 0), 189)]
    """
    data = generators, grading_vector, q, intnums, nefpart
    choice = max_deg, min_points, target_points
    return _invariants(data, choice, prec, executor, checkpoint, threads, without_covers=True)


@guarded
def compute_gw(
    generators: Rows,
    grading_vector: VectorLike,
    q: Rows,
    intnums: IntersectionNumbers,
    max_deg: int | None = None,
    min_points: int | None = None,
    target_points: Rows | None = None,
    nefpart: Rows | None = None,
    prec: int | None = None,
    *,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
    threads: int | None = None,
) -> list[tuple[Label, Number]]:
    r"""
    Return the Gromov-Witten invariants, each as a ``Fraction``; see :func:`compute_gv`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: compute_gw([[1]], [1], [[1, 1, 1, 1, 1]], {(0, 0, 0): 5}, max_deg=2)
        [((1,), Fraction(2875, 1)), ((2,), Fraction(4876875, 8))]
    """
    data = generators, grading_vector, q, intnums, nefpart
    choice = max_deg, min_points, target_points
    return _invariants(data, choice, prec, executor, checkpoint, threads, without_covers=False)
