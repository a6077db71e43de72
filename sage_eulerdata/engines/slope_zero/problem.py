"""One computation at slope 0: its classes, its formula, and the algebra that suits it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from typing import Protocol

import numpy as np

from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.residues import modulo, prime_bound, tuned_numpy
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.selection import Region
from ...kernels.contract import LANES, STRIP, Support
from ...kernels.workshop import in_long_threads, in_threads, workshop
from ..interface import ModularProblem, Report, Table, stacked
from .covers import Covers
from .dense import Chart, DenseAlgebra
from .formulas import Expansion, Formula
from .layouts import cheapest_layout
from .listed import ClassList, ListedAlgebra
from .sparse import SparseAlgebra

_FEWEST_PRIMES, _MOST_FIRST_PRIMES = 7, 12
_MOST_GROUPS = 4
_LOW_GUESS = 0.7
_QUICK_MULTIPLICATIONS, _QUICK_PAIRS = 10**9, 2**24


class Expander(Protocol):
    """Gives the expansion of `I` modulo any primes above ``largest_factor``."""

    classes: Integers
    largest_factor: int
    #: No prime may divide this.
    denominator: int
    #: The most products of residues that are summed.
    dot_length: int

    @property
    def linear_classes(self) -> Integers:
        """The classes with a term of order 0 or 1."""

    @property
    def bits(self) -> float:
        """A guess at the size of the invariants."""

    def __call__(self, primes: Floats) -> Expansion: ...


class Problem(ModularProblem):
    r"""
    Computes the invariants of a region modulo primes.

    For ``Primary`` the results are the `n_\beta`, and with ``per_degree`` those without the
    grading as their insertion. ``forms`` are the candidates for the coordinates of a chart.
    No prime may divide ``denominator``.
    """

    def __init__(
        self,
        region: Region,
        expander: Callable[[Region], Expander],
        formula: Formula,
        forms: Sequence[Form],
        denominator: int = 1,
        per_degree: bool = False,
    ) -> None:
        self.region, self.formula, self.per_degree = region, formula, per_degree
        self.grading = np.array(region.curves.grading)
        with tuned_numpy():
            self.expander = expander(region)
            layout = self.layout(forms)
            self.chart = layout if isinstance(layout, Chart) else None
            self.listing = layout if isinstance(layout, ClassList) else None
            if self.chart and region.classes is not None:
                self.expander = expander(Region(region.curves, region.degree))
        self.keys = None if region.classes is None else KeySet(keys_of(region.classes))
        self.denominator = denominator * self.expander.denominator
        self.denominator *= self.chart.denominator if self.chart else 1
        largest = max(
            self.expander.largest_factor, region.degree, *(self.chart.sizes if self.chart else ())
        )
        length = max(part.dot_length for part in (self.chart, self.expander, formula) if part)
        self.allowed_primes = range(largest + 1, prime_bound(length))
        self.memory = 200 * largest
        self.memory += 80 * self.chart.size * (len(self.chart.sizes) + 2) if self.chart else 0
        self.memory += 8 * self.listing.pair_count if self.listing and not self.keys else 0

    def layout(self, forms: Sequence[Form]) -> Chart | ClassList | None:
        """Return where the series live, or None for sparse ones."""
        own, width = self.expander, self.formula.width
        return cheapest_layout(self.region, own.classes, own.linear_classes, width, forms)

    def bits(self) -> float:
        if self.chart is None:  # the confirmation takes whole primes, and a second batch is dear
            return self.expander.bits + 16
        # Where a further prime costs next to nothing, it saves a second batch.
        return self.expander.bits + 32 * (self.chart.primes_at_once > _MOST_FIRST_PRIMES)

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        # Each batch pays for its tables again, so a short run has only one.
        first, chart = min(expected, _MOST_FIRST_PRIMES), self.chart
        if chart is None:
            # Primes are nearly free until a group of lanes is full, and a second batch is not.
            spare, lanes, most = bool(self.spare_prime), LANES, _MOST_GROUPS
            if self.listing:  # nothing of its batch is kept before the end
                lanes, most = STRIP, min(_QUICK_PAIRS // self.listing.pair_count + 1, 2 * most)
            return min(-(-(expected + spare) // lanes), most) * lanes - spare, lanes
        first = max(min(first * 3, _QUICK_MULTIPLICATIONS // chart.multiplications), 1)
        if chart.primes_at_once < _FEWEST_PRIMES:
            # Here a second batch costs less than the primes by which the guess is too high.
            groups = ceil(_LOW_GUESS * expected / chart.primes_at_once)
            first = min(first, groups * chart.primes_at_once)
        return first, 1

    def finished(self, covers: Covers, reached: int, table: Table) -> Table:
        """Return the answer up to a degree, from the formula's table above the last such degree."""
        if self.formula.cover_powers:
            table = covers.removed(table, reached)
        classes, values = self.in_region(table)
        if self.per_degree:
            factors = covers.reciprocals[:, classes @ self.grading, None]
            values = modulo(covers.primes, values * factors)
        return Table(classes, values)

    def residues(self, prime_list: list[int], report: Report | None = None) -> Table:
        return self.evaluated(np.array(prime_list, float)[:, None], report)

    def evaluated(self, primes: Floats, report: Report | None = None) -> Table:
        """Return the residues for a column of primes."""
        degree, prime_list = self.region.degree, list(map(int, primes[:, 0]))
        covers = Covers(self.grading, degree, primes, self.formula.cover_powers)
        finished = partial(self.finished, covers)
        with tuned_numpy():
            expansion = self.expander(primes)
            if self.chart or self.listing:
                return finished(degree, self._in_groups(expansion, primes))
            early = report and (lambda t, table: report(t, finished(t, table)))
            curves = self.region.curves
            support = Support(
                self.grading, degree, curves.largest_entry(degree), self.region.classes
            )
            with workshop(prime_list, support, int(np.gcd.reduce(curves.degrees))) as own:
                return finished(degree, self.formula(SparseAlgebra(own, primes, early), expansion))

    def _in_groups(self, expansion: Expansion, primes: Floats) -> Table:
        """Give each thread some primes at a time, on the chart or on the list."""
        chart, listing = self.chart, self.listing
        size = -(-len(primes) // -(-len(primes) // (chart.primes_at_once if chart else STRIP)))
        tables = in_threads(listing.splittings, listing.levels[::-1])[::-1] if listing else []

        def part(poll: Callable[[], None], start: int) -> Table:
            group = slice(start, start + size)
            own = expansion.of_primes(group)
            with tuned_numpy():
                if chart:
                    return self.formula(DenseAlgebra(chart, primes[group]), own)
                assert listing
                return self.formula(ListedAlgebra(listing, tables, primes[group], poll), own)

        starts = range(0, len(primes), size)
        return stacked(in_long_threads(f"degree {self.region.degree}", part, starts))

    def in_region(self, table: Table) -> Table:
        """Leave out the other classes."""
        is_inside = table.classes @ self.grading <= self.region.degree
        if self.keys is not None:
            is_inside &= self.keys.find(keys_of(table.classes)) >= 0
        return (
            table
            if is_inside.all()
            else Table(table.classes[is_inside], table.values[:, is_inside])
        )
