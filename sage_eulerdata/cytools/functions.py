"""Gopakumar-Vafa and Gromov-Witten invariants, with the arguments and results of cygv."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np

from ..arithmetic.covers import with_covers
from ..arithmetic.types import CurveClass, Given
from ..mirror.calabi_yau.problem import Region, quick_degree
from ..mirror.calabi_yau.run import FractionalError, Number, RunState, complete
from ..runtime.arguments import integer
from ..runtime.interrupts import guarded
from ..runtime.parallel import checked_executor
from ..runtime.progress import rehearse
from ..storage.checkpoints import checkpoints
from .geometry import Geometry
from .saved_run import new_run

#: A curve class, with the number of a reference surface from dimension 4 on.
Label = CurveClass | tuple[CurveClass, int]


def _solve(
    geometry: Geometry, region: Region, executor: Given, checkpoint: Given
) -> dict[CurveClass, tuple[Number, ...]]:
    executor, task = checked_executor(executor), f"degree {region.degree}"
    lowest = geometry.curves.lowest_degree
    if region.degree < lowest:
        return {}

    def run(state: RunState, region: Region, executor: Executor | None = None) -> None:
        try:
            complete(state, task, geometry.problem(region), executor, integral=True)
        except FractionalError as error:
            raise ValueError(
                f"{error}, which is no integer: q, intnums and nefpart do not belong to one smooth "
                "Calabi-Yau manifold in one basis, or generators lacks a class"
            ) from None

    saved, state = (None, RunState()) if checkpoint is None else new_run(geometry, region)
    with checkpoints(saved, checkpoint) if saved else nullcontext():
        if state.degree < region.degree:
            if region.classes is None:
                start = lowest * quick_degree(geometry.rank)
                rehearse(
                    task, lambda k: run(RunState(), region._replace(degree=k)), region.degree, start
                )
            run(state, region, executor)
    return state.values


def _labelled(
    geometry: Geometry, columns: list[dict[CurveClass, Number]]
) -> list[tuple[Label, Number]]:
    if geometry.dimension == 3:
        return [item for item in columns[0].items() if item[1]]
    found = [
        ((beta, i), value)
        for i, own in zip(geometry.surfaces, columns)
        for beta, value in own.items()
        if value
    ]
    classes = np.array([label[0] for label, _ in found], np.int64).reshape(-1, geometry.rank)
    return [found[k] for k in np.argsort(classes @ geometry.grading, kind="stable").tolist()]


@guarded
def compute_gv(
    generators: Given,
    grading_vector: Given,
    q: Given,
    intnums: Given,
    max_deg: int | None = None,
    min_points: int | None = None,
    target_points: Given = None,
    nefpart: Given = None,
    prec: int | None = None,
    *,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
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

    Too few generators usually give wrong integers, which nothing here can detect.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: q, intnums = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], {(0, 0, 1): 3, (0, 1, 1): 3}
        sage: compute_gv([[1, 0], [0, 1]], [1, 1], q, intnums, max_deg=2)
        [((0, 1), 189), ((1, 0), 189), ((0, 2), 189), ((1, 1), 8262), ((2, 0), 189)]
    """
    if prec is not None:
        integer(prec, "prec", 1)
    geometry = Geometry(generators, grading_vector, q, intnums, nefpart)
    region = geometry.region(max_deg, min_points, target_points)
    values = _solve(geometry, region, executor, checkpoint)
    return _labelled(
        geometry,
        [{beta: own[k] for beta, own in values.items()} for k in range(len(geometry.surfaces))],
    )


@guarded
def compute_gw(
    generators: Given,
    grading_vector: Given,
    q: Given,
    intnums: Given,
    max_deg: int | None = None,
    min_points: int | None = None,
    target_points: Given = None,
    nefpart: Given = None,
    prec: int | None = None,
    *,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
) -> list[tuple[Label, Number]]:
    r"""
    Return the Gromov-Witten invariants, each as a ``Fraction``; see :func:`compute_gv`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: compute_gw([[1]], [1], [[1, 1, 1, 1, 1]], {(0, 0, 0): 5}, max_deg=2)
        [((1,), Fraction(2875, 1)), ((2,), Fraction(4876875, 8))]
    """
    if prec is not None:
        integer(prec, "prec", 1)
    geometry = Geometry(generators, grading_vector, q, intnums, nefpart)
    region = geometry.region(max_deg, min_points, target_points)
    values = _solve(geometry, region, executor, checkpoint)
    columns: list[dict[CurveClass, Number]] = []
    is_wanted = region.membership()
    for k in range(len(geometry.surfaces)):
        numbers = {beta: Fraction(own[k]) for beta, own in values.items()}
        classes = region.curves.multiples(numbers, region.degree)
        numbers = with_covers(numbers, int(geometry.dimension > 3), filter(is_wanted, classes))
        columns.append(
            dict(sorted(numbers.items(), key=lambda item: (region.curves.degree(item[0]), item[0])))
        )
    return _labelled(geometry, columns)
