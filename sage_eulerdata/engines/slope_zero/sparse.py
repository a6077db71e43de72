r"""
Series in many variables, by the classes on which they are not 0. The kernel multiplies them.

A series here is a list of columns. Each column of `g` belongs to one toric divisor and has few
terms, which is what makes the flat coordinates cheap; see ``kernels/plain/horner.py``.
"""

from __future__ import annotations

import time
from functools import partial
from itertools import islice
from math import comb

import numpy as np

from ...arithmetic.residues import modulo
from ...arithmetic.types import Floats, Integers
from ...kernels.contract import Series, Terms
from ...kernels.workshop import Workshop
from ..interface import Report, Table, concatenated, stacked

Columns = list[Series]
_REPORT_INTERVAL, _LONG_LAYER = 0.5, 5000
_DEEP = 4  # a series in h variables has comb(4h, h) terms at degree 3h


class SparseAlgebra:
    """With a ``report``, :meth:`in_flat_coordinates` hands over its answer as it goes."""

    def __init__(self, workshop: Workshop, primes: Floats, report: Report | None) -> None:
        self.workshop, self.ring, self.primes = workshop, workshop.ring, primes
        self._report = report

    def series(self, table: Table) -> Columns:
        return [self.ring.series(table.classes, values) for values in table.values.T]

    def table(self, series: Columns) -> Table:
        terms = (own.terms() for own in series)
        classes, values = stacked([Table(own, rows.T[..., None]) for own, rows in terms])
        values = values.reshape(len(series), len(self.primes), -1).transpose(1, 2, 0)
        return Table(classes, modulo(self.primes, values))

    def columns(self, series: Columns, span: slice) -> Columns:
        return series[span]

    def joined(self, parts: list[Columns]) -> Columns:
        return [column for part in parts for column in part]

    def _combination(self, series: Columns, scalars: Floats) -> Series:
        """Take the scalars by prime and column."""
        used = np.flatnonzero(scalars.any(axis=0)).tolist()
        return self.ring.combination(scalars.T[used], [series[k] for k in used])

    def combined(self, series: Columns, matrices: Floats) -> Columns:
        return [self._combination(series, scalars) for scalars in matrices.transpose(2, 0, 1)]

    def sum(self, parts: list[Columns]) -> Columns:
        ones = np.ones((len(parts), len(self.primes)))
        return [self.ring.combination(ones, columns) for columns in zip(*parts)]

    def product(self, a: Columns, b: Columns) -> Columns:
        return self.ring.products(a * (len(b) // len(a)), b)

    def quadratic(self, series: Columns, matrices: Floats) -> Columns:
        count, ring = len(series), self.ring
        # By symmetry a column pairs only with itself, and twice with those before it.
        weights = modulo(self.primes, matrices * (2 * np.tri(count) - np.eye(count)))
        if 2 * matrices.shape[1] <= count + 1:
            images = (self.combined(series, form.swapaxes(1, 2)) for form in weights.swapaxes(0, 1))
            ones = np.ones((count, len(self.primes)))
            return [ring.combination(ones, ring.products(series, own)) for own in images]
        # Many forms share the products of the columns.
        rows, columns = np.nonzero(weights.any(axis=(0, 1)))
        products = ring.products([series[r] for r in rows], [series[s] for s in columns])
        return self.combined(products, weights[:, :, rows, columns].swapaxes(1, 2))

    def quotients(self, tables: list[Table], denominator: Table) -> list[Columns]:
        parts, (divisor,) = list(map(self.series, tables)), self.series(denominator)
        if divisor.size == 1:
            return parts
        columns = iter(self.product([self.ring.inverse(divisor)], self.joined(parts)))
        return [list(islice(columns, len(part))) for part in parts]

    def _in_one_coordinate(self, series: Columns, g: Series, form: Integers) -> Columns:
        r"""Write the columns in the coordinates `q^\beta \exp(g)^{D \cdot \beta}`, for one `D`."""
        layers = self.workshop.flat_layers(series, [g], form[None])
        classes, residues = map(np.vstack, zip(*(terms for _, terms in layers)))
        return [self.ring.series(classes, own) for own in np.hsplit(residues, len(series))]

    def _is_dense_and_deep(self, series: Columns, g: Columns) -> bool:
        """Return whether changing one coordinate at a time is cheaper than Horner's rule."""
        is_dense = 3 * g[-1].size > 2 * max(own.size for own in series)
        return is_dense and g[-1].size > comb(_DEEP * len(g), len(g))

    def in_flat_coordinates(self, series: Columns, g: Columns, forms: Integers) -> Table:
        # The longest factors go outermost, where most classes share them.
        order = sorted(range(len(g)), key=lambda r: -g[r].size)
        g, forms = [g[r] for r in order], forms[order, : len(self.workshop.support.grading)]
        for _ in range(len(g) - 1 if self._is_dense_and_deep(series, g) else 0):
            both = self._in_one_coordinate(series + g[1:], g[0], forms[0])
            series, g, forms = both[: len(series)], both[len(series) :], forms[1:]
        layers = self.workshop.flat_layers(series, g, forms)
        waiting: list[Terms] = []
        due = time.perf_counter() + _REPORT_INTERVAL

        def gathered() -> Table:
            shape = len(series), len(self.primes), -1
            tables = [Table(own, rows.T.reshape(shape).transpose(1, 2, 0)) for own, rows in waiting]
            waiting.clear()
            return concatenated(tables)

        for t, terms in layers:
            waiting.append(terms)
            is_due = len(terms[0]) >= _LONG_LAYER or time.perf_counter() >= due
            if self._report and is_due and t < self.workshop.degrees[-1]:
                self.workshop.team.later(partial(self._report, t, gathered()))
                due = time.perf_counter() + _REPORT_INTERVAL
        self.workshop.team.catch_up()
        return gathered()
