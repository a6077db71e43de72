"""One computation at slope 0: its classes, its formula, and the algebra that suits it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil
from typing import Protocol

import numpy as np

from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.lattice import independent_rows
from ...arithmetic.residues import modulo, prime_bound, tuned_numpy
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.selection import Region
from ...kernels.backend import is_compiled
from ...kernels.contract import LANES, Support
from ...kernels.workshop import in_threads, workshop
from ..interface import ModularProblem, Report, Table, stacked
from .covers import Covers
from .dense import Chart, DenseAlgebra
from .formulas import Descendants, Expansion, Primary
from .sparse import SparseAlgebra

_LARGEST_DENSE_RANK = 5
_LARGEST_GRID = 2**22
_COST_OF_A_SPARSE_PRODUCT, _COST_WITHOUT_A_COMPILER = 0.2, 30  # in dense ones
_FEWEST_PRIMES, _MOST_FIRST_PRIMES = 7, 12
_MOST_GROUPS = 4
_LOW_GUESS = 0.7
_QUICK_MULTIPLICATIONS = 10**9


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
        formula: Primary | Descendants,
        forms: Sequence[Form],
        denominator: int = 1,
        per_degree: bool = False,
    ) -> None:
        self.region, self.formula, self.per_degree = region, formula, per_degree
        self.grading = np.array(region.curves.grading)
        with tuned_numpy():
            self.expander = expander(region)
            self.chart = self._cheaper_chart(forms)
            if self.chart and region.classes is not None:
                self.expander = expander(Region(region.curves, region.degree))
        self.keys = None if region.classes is None else KeySet(keys_of(region.classes))
        self.denominator = denominator * self.expander.denominator
        self.denominator *= self.chart.denominator if self.chart else 1
        largest = max(
            self.expander.largest_factor, region.degree, *(self.chart.sizes if self.chart else ())
        )
        length = max(own.dot_length for own in (self.chart, self.expander, formula) if own)
        self.allowed_primes = range(largest + 1, prime_bound(length))
        self.memory = 200 * largest
        self.memory += 80 * self.chart.size * (len(self.chart.sizes) + 2) if self.chart else 0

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
            spare = bool(self.spare_prime)
            groups = min(-(-(expected + spare) // LANES), _MOST_GROUPS)
            return groups * LANES - spare, LANES
        first = max(min(first * 3, _QUICK_MULTIPLICATIONS // chart.multiplications), 1)
        if chart.primes_at_once < _FEWEST_PRIMES:
            # Here a second batch costs less than the primes by which the guess is too high.
            groups = ceil(_LOW_GUESS * expected / chart.primes_at_once)
            first = min(first, groups * chart.primes_at_once)
        return first, 1

    def _cheaper_chart(self, forms: Sequence[Form]) -> Chart | None:
        """Return a chart if the dense algebra has less to do than the sparse one."""
        curves, degree = self.region.curves, self.region.degree
        generators = [g for g in curves.generators if curves.degree(g) <= degree]
        if len(independent_rows(generators[: 4 * _LARGEST_DENSE_RANK])) > _LARGEST_DENSE_RANK:
            return None
        chart = Chart(curves, degree, forms)
        if not chart.sizes or chart.size > _LARGEST_GRID:
            return None if chart.sizes else chart
        terms, linear = (
            np.bincount(classes @ self.grading).astype(float)
            for classes in (self.expander.classes, self.expander.linear_classes)
        )
        triples = np.convolve(np.convolve(terms, terms)[: degree + 1], linear)[: degree + 1].sum()
        cost = _COST_OF_A_SPARSE_PRODUCT if is_compiled() else _COST_WITHOUT_A_COMPILER
        return chart if chart.multiplications < cost * triples else None

    def residues(self, prime_list: list[int], report: Report | None = None) -> Table:
        primes, degree = np.array(prime_list, float)[:, None], self.region.degree
        covers = Covers(self.grading, degree, primes)

        def finished(reached: int, table: Table) -> Table:
            if isinstance(self.formula, Primary):
                table = covers.removed(table, reached)
            classes, values = self.in_region(table)
            if self.per_degree:
                values = modulo(
                    primes, values * covers.reciprocals[:, classes @ self.grading, None]
                )
            return Table(classes, values)

        with tuned_numpy():
            expansion = self.expander(primes)
            if self.chart:
                return finished(degree, self._by_chart(self.chart, expansion, primes))
            early = report and (lambda t, table: report(t, finished(t, table)))
            curves = self.region.curves
            support = Support(
                self.grading, degree, curves.largest_entry(degree), self.region.classes
            )
            with workshop(prime_list, support, int(np.gcd.reduce(curves.degrees))) as own:
                return finished(degree, self.formula(SparseAlgebra(own, primes, early), expansion))

    def _by_chart(self, chart: Chart, expansion: Expansion, primes: Floats) -> Table:
        size = -(-len(primes) // -(-len(primes) // chart.primes_at_once))

        def part(start: int) -> Table:
            group = slice(start, start + size)
            with tuned_numpy():
                return self.formula(DenseAlgebra(chart, primes[group]), expansion.of_primes(group))

        return stacked(in_threads(part, range(0, len(primes), size)))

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
