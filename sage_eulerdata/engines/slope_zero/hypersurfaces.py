r"""
Genus 1 of the hypersurface of a reflexive polytope.

The discriminant says nothing of the classes with `K \cdot \beta = 0`. Their curves lie over the
faces of dimension 2, so those of genus 1 are the curves of the toric threefolds of these faces.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ...arithmetic.covers import with_covers
from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.lattice import dual_rows, to_flint
from ...arithmetic.residues import RationalTable
from ...arithmetic.types import CurveClass, Floats, Integers
from ...geometry.curves import Curves
from ...geometry.manifolds.faces import faces_with_surfaces
from ...geometry.manifolds.hypersurface import Hypersurface
from ...geometry.manifolds.triangulated import Triangulated
from ...geometry.selection import Region, Selection
from ...runtime.features import QQ
from ..interface import ModularProblem, Report, Table, concatenated
from ..request import Numbers, Request
from .discriminant import Discriminant
from .formulas import FromFlat
from .genus_one import GenusOneProblem, WithGiven, residues_of, scaled
from .problem import Expander, Problem
from .toric_expansion import ToricExpansion
from .witness import factors_of

Ask = Callable[[Request], Numbers]


def _counts(
    threefold: Triangulated, selection: Selection, genus: int, ask: Ask
) -> dict[CurveClass, int]:
    geometry = threefold.for_engines(selection.curves)
    (found,) = ask(Request(geometry, selection, genus=genus, without_covers=True)).values()
    return {beta: int(n) for beta, n in found.items()}


def _over_faces(manifold: Hypersurface, region: Region, ask: Ask) -> tuple[Integers, RationalTable]:
    """Return the Gromov-Witten invariants of genus 1 on a region whose curves lie over faces."""
    curves, degree, _ = region
    twelve_times = Counter(_counts(manifold, Selection(curves, degree), 0, ask))
    for threefold, copies, embedding in faces_with_surfaces(manifold):
        own = threefold.curves(tuple((embedding @ curves.grading).tolist()), degree)
        for beta, n in _counts(threefold, Selection(own, degree), 1, ask).items():
            twelve_times[tuple((beta @ embedding).tolist())] += 12 * copies * n
    counts = {beta: QQ(n) / 12 for beta, n in twelve_times.items()}
    classes = [*dict.fromkeys([curves.generators[0], *counts, *curves.multiples(counts, degree)])]
    numbers = map(QQ, with_covers(counts, 2, classes).values())
    values = [[to_flint(n)] for n in numbers]
    return np.array(classes), RationalTable(np.array(values, object))


def _invisible_part(region: Region, anticanonical: Integers) -> Region | None:
    curves, degree, classes = region
    if classes is not None:
        degree = int((classes @ curves.grading)[classes @ anticanonical == 0].max())
    rows = curves.matrix[(curves.matrix @ anticanonical == 0) & (curves.degrees <= degree)]
    return Region(Curves.of_rows(rows, curves.grading), degree) if len(rows) else None


class _Given:
    r"""`-(\log \Delta)/12`, and `F_1` in the classes of which that says nothing."""

    def __init__(self, discriminant: Discriminant, faces: Problem | None, region: Region) -> None:
        self._discriminant, self._faces = discriminant, faces
        self._keys = None if region.classes is None else KeySet(keys_of(region.classes))

    def __call__(self, primes: Floats) -> Table:
        table = scaled(self._discriminant(primes), residues_of([Fraction(-1, 12)], primes), primes)
        if self._faces is None:
            return table
        classes, values = self._faces.evaluated(primes)
        rows = slice(None) if self._keys is None else self._keys.find(keys_of(classes)) >= 0
        return concatenated([table, Table(classes[rows], values[:, rows])])


def _table(classes: Integers, numbers: RationalTable, primes: Floats) -> Table:
    return Table(classes, numbers.modulo(primes))


def hypersurface_problem(manifold: Hypersurface, region: Region, ask: Ask) -> Problem:
    """Return the problem of the Gopakumar-Vafa invariants of genus 0 and 1."""
    geometry = manifold.for_engines(region.curves)
    factors, pairings = (
        factors_of(geometry),
        RationalTable(geometry.pairings(region.curves.grading)),
    )
    expander, forms = partial(ToricExpansion, factors, pairings), [f.form for f in factors]
    (anticanonical,), faces = geometry.equations, None

    def with_series(given: Callable[[Floats], Table]) -> Callable[[Region], Expander]:
        return lambda own: WithGiven(expander(own), given)

    discriminant = Discriminant(manifold, region)  # first, since it may be refused
    if part := _invisible_part(region, anticanonical):
        numbers = partial(_table, *_over_faces(manifold, part, ask))
        faces = Problem(part, with_series(numbers), FromFlat(), forms)
    given, parts = (
        _Given(discriminant, faces, region),
        [*discriminant.problems, *filter(None, [faces])],
    )
    visible = tuple(anticanonical.tolist())
    problem = GenusOneProblem(manifold, region, with_series(given), pairings, visible, forms, parts)
    problem.denominator *= discriminant.denominator
    return problem


class InSpace(ModularProblem):
    """The same for a zero locus. Each row of ``embedding`` is a basic class of its ``model``."""

    is_integral = True

    def __init__(self, model: Hypersurface, embedding: Integers, region: Region, ask: Ask) -> None:
        self.region, self._embedding = region, embedding
        grading = tuple((embedding @ region.curves.grading).tolist())
        curves = model.curves(grading, region.degree)
        own = Region(curves, region.degree)
        if region.classes is not None:
            duals = np.array(dual_rows(list(map(tuple, embedding.tolist()))))
            classes = region.classes @ duals.T
            is_inside = (classes @ embedding == region.classes).all(axis=1)
            is_inside &= (classes @ np.array(curves.inequalities).T >= 0).all(axis=1)
            own = Region.of(curves, classes[is_inside])
        if own.degree < curves.lowest_degree:  # a problem needs at least one class
            own = Region(curves, curves.lowest_degree)
        self._inner = inner = hypersurface_problem(model, own, ask)
        self.allowed_primes, self.denominator = inner.allowed_primes, inner.denominator
        self.memory = inner.memory

    def bits(self) -> float:
        return self._inner.bits()

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        return self._inner.batch_sizes(expected)

    def residues(self, primes: list[int], report: Report | None = None) -> Table:
        classes, values = self._inner.evaluated(np.array(primes, float)[:, None])
        rows = classes @ self._embedding @ self.region.curves.grading <= self.region.degree
        return Table(classes[rows] @ self._embedding, values[:, rows])
