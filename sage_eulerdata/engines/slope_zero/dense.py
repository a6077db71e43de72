r"""
Series in few variables, by their values on a grid.

Write `q^\beta = s^t y^k`, where `t` is the degree, and give each `y` as many values as it has
powers. A series is then one series in `s` for each point, and products are pointwise. The flat
coordinates come in one at a time, each by Lagrange's inversion formula.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import gcd, prod

import numpy as np
from flint import fmpq_mat

from ...arithmetic.lattice import independent_rows, unit_vector
from ...arithmetic.residues import (
    RationalTable,
    alternating,
    factorials,
    geometric,
    inverses,
    matrix_products,
    modulo,
    reduce,
)
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.curves import Curves
from ...kernels import series as kernels
from .formulas import Table


class Chart:
    """Coordinates `(t, k)` on the classes up to a degree, with the fewest values of `k`."""

    def __init__(self, curves: Curves, degree: int, forms: Sequence[Form]) -> None:
        is_usable, rank = curves.degrees <= degree, len(curves.grading)
        generators, degrees = curves.matrix[is_usable], curves.degrees[is_usable]
        candidates = np.array([*(unit_vector(rank, a) for a in range(rank)), *forms]).T
        values = generators @ candidates
        units = np.gcd.reduce(values, axis=0).clip(min=1)
        scaled = values // units * degree
        lows = np.minimum(-(-scaled // degrees[:, None]), 0).min(axis=0)
        sizes = np.maximum(scaled // degrees[:, None], 0).max(axis=0) - lows + 1
        order = np.argsort(sizes, kind="stable")
        rows = independent_rows([degrees.tolist(), *values.T[order].tolist()])
        chosen = order[[row - 1 for row in rows[1:]]]
        self._forms = np.column_stack([curves.grading, candidates[:, chosen]])
        self._units = np.array([gcd(*degrees.tolist()), *units[chosen]])
        self.lows, self.sizes = lows[chosen].tolist(), sizes[chosen].tolist()
        self.length = degree // int(self._units[0]) + 1
        basis = generators[independent_rows(generators.tolist())]
        # The class with the coordinates c is c times this matrix.
        matrix = fmpq_mat(self.coordinates(basis).tolist()).solve(fmpq_mat(basis.tolist()))
        self.matrix = RationalTable(np.array(matrix.transpose().tolist(), object))
        numerators, denominator = matrix.numer_denom()
        self._numerators = np.array(numerators.tolist(), np.int64)
        self.denominator = int(denominator)
        #: The number of values in one column.
        self.size = int(self.length * prod(self.sizes))
        #: The number of primes that fills a batch, with a series for each prime and point.
        self.primes_at_once = -(-kernels.SERIES_AT_ONCE * self.length // self.size)
        self.dot_length = max(max(self.sizes, default=0) + 1, kernels.dot_length(self.length))
        #: Roughly, the work for each prime.
        self.multiplications = (
            self.size * (self.length + 12) * self.length * len(basis) * (len(basis) + 1) // 12
        )

    def coordinates(self, classes: Integers) -> Integers:
        """Return `t` and the `k` of each class."""
        return classes @ self._forms // self._units

    def classes(self, coordinates: Integers) -> Integers:
        return coordinates @ self._numerators // self.denominator


class _Axis:
    """The powers `y^{low}, y^{low+1}, \\ldots` at `y = 1, 2, \\ldots`, and the way back."""

    def __init__(self, low: int, size: int, length: int, primes: Floats) -> None:
        nodes = np.tile(np.arange(1.0, size + 1), (len(primes), 1))
        vandermonde = geometric(nodes, size, primes).swapaxes(1, 2)
        shifts = vandermonde[:, -low]
        #: By prime, power and node.
        self.evaluation = modulo(primes, vandermonde * inverses(shifts, primes)[:, None]).copy()
        # Lagrange's polynomials are quotients of the product of all y - node.
        master = np.zeros((len(primes), size + 1))
        master[:, 0] = 1
        for node in range(1, size + 1):
            master[:, 1:] = reduce(master[:, 1:] - node * master[:, :-1], primes)
        quotients, moduli = np.ones((size, *nodes.shape)), np.repeat(primes, size, axis=1)
        for k in range(1, size):
            reduce(quotients[-k] * nodes + master[:, k, None], moduli, out=quotients[-1 - k])
        # Such a quotient at its node is a product of two factorials, with a sign.
        inverted = factorials(size - 1, primes).inverses
        scales = reduce(inverted * (inverted * alternating(size))[:, ::-1], primes)
        scales = reduce(scales * shifts, primes)
        #: By prime, node and power.
        self.interpolation = reduce(quotients * scales, moduli).transpose(1, 2, 0).copy()

        def scaling(factors: Floats) -> Floats:
            scaled = modulo(primes, self.interpolation * factors[:, None])
            return modulo(primes, scaled @ self.evaluation)

        exponents = np.tile(np.arange(low + 0.0, low + size), (len(primes), 1))
        #: The operator `y d/dy` on values, and its inverse except on the constants.
        self.derivative = scaling(exponents)
        self.integral = scaling(inverses(exponents + (exponents == 0), primes))
        #: The exponents to the power 1, 2, ..., by power, and then by prime and exponent.
        powers = geometric(exponents, length + 1, primes)[..., 1:]
        self.exponent_powers = powers.reshape(-1, length).T


class DenseAlgebra:
    """A series is an array by power of `s`, column, prime and point."""

    def __init__(self, chart: Chart, primes: Floats) -> None:
        self.chart, self.primes = chart, primes
        shapes = list(zip(chart.lows, chart.sizes))
        axes = {shape: _Axis(*shape, chart.length, primes) for shape in set(shapes)}
        self._axes = [axes[shape] for shape in shapes]
        self._series_primes = np.repeat(primes, prod(chart.sizes))
        self._factorials = factorials(chart.length - 1, primes)

    def _flattened(self, series: Floats) -> Floats:
        return series.reshape(*series.shape[:2], -1)

    def _reduce(self, series: Floats) -> Floats:
        return reduce(self._flattened(series), self._series_primes).reshape(series.shape)

    def _in_batches(self, kernel: Callable[..., Floats], *series: Floats) -> Floats:
        """Apply a kernel to some primes and points at a time. The widest series gives the shape."""
        result, count = np.empty(max(own.shape for own in series)), len(self._series_primes)
        step = -(-count // max(count // kernels.SERIES_AT_ONCE, 1))
        for batch in (slice(start, start + step) for start in range(0, count, step)):
            operands = (self._flattened(own)[..., batch] for own in series)
            self._flattened(result)[..., batch] = kernel(*operands, self._series_primes[batch])
        return result

    def _transformed(self, series: Floats, matrices: Floats) -> Floats:
        """Apply matrices along the last axis of the grid, and make that axis the first."""
        count, size, _ = matrices.shape
        if series.shape[3] == size:  # a single axis needs only one matrix product for each prime
            return self._reduce(_times(series, matrices))
        lines = series.reshape(-1, count, series.shape[3] // size, size)
        return self._reduce((matrices.swapaxes(1, 2) @ lines.swapaxes(2, 3)).reshape(series.shape))

    def series(self, table: Table) -> Floats:
        chart = self.chart
        count, _, width = table.values.shape
        t, *exponents = chart.coordinates(table.classes).T
        place = np.zeros_like(t)
        for k, low, size in zip(exponents, chart.lows, chart.sizes):
            place = place * size + k - low
        series = np.zeros((chart.length, width, count, prod(chart.sizes)))
        series[t, :, :, place] = table.values.transpose(1, 2, 0)
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.evaluation)
        return series

    def columns(self, series: Floats, span: slice) -> Floats:
        return series[:, span]

    def joined(self, parts: list[Floats]) -> Floats:
        return np.concatenate(parts, axis=1) if parts[1:] else parts[0]

    def combined(self, series: Floats, matrices: Floats) -> Floats:
        result = np.empty((len(series), matrices.shape[2], *series.shape[2:]))
        np.matmul(matrices.swapaxes(1, 2), series.swapaxes(1, 2), out=result.swapaxes(1, 2))
        return self._reduce(result)

    def sum(self, parts: list[Floats]) -> Floats:
        return self._reduce(sum(parts[1:], parts[0]))

    def product(self, a: Floats, b: Floats) -> Floats:
        return self._in_batches(kernels.product, a, b)

    def quadratic(self, series: Floats, matrices: Floats) -> Floats:
        images = (self.combined(series, matrix) for matrix in matrices.swapaxes(0, 1))
        return self._reduce(np.stack([self.product(series, a).sum(axis=1) for a in images], axis=1))

    def quotients(self, tables: list[Table], denominator: Table) -> list[Floats]:
        parts = list(map(self.series, tables))
        whole = self._in_batches(kernels.quotient, self.joined(parts), self.series(denominator))
        return np.split(whole, np.cumsum([part.shape[1] for part in parts[:-1]]), axis=1)

    def _flat_along(self, axis: _Axis, series: Floats, g: Floats) -> Floats:
        r"""
        Change to `Y = y e^g` along the last axis, and make that axis the first.

        With `\theta = y\, d/dy`, Lagrange's formula adds the
        `(-1)^m \theta^{m-1} (g^m \theta F) / m!` to `F`. No series has a constant term, so `s^t`
        has only the terms with `m < t`.
        """
        (length, width, count, _), size = series.shape, axis.evaluation.shape[1]
        signed = self._factorials.inverses * alternating(length)
        result = np.empty((length, width, count, size, series.shape[3] // size))
        step = -(-kernels.SERIES_AT_ONCE // (count * size))
        for start in range(0, result.shape[4], step):
            # Here the series run by line, prime and point on the line.
            own, slope = (
                a.reshape(length, -1, count, result.shape[4], size)[..., start : start + step, :]
                .swapaxes(2, 3)
                .reshape(length, a.shape[1], -1)
                for a in (series, g)
            )
            line_count = own.shape[2] // (count * size)
            owners = np.tile(np.repeat(np.arange(count), size), line_count)
            primes = self.primes[owners, 0]
            factors = signed[owners].T.copy()  # (-1)^m / m!
            term = reduce(_times(own[1:], axis.derivative), primes)
            # Horner's rule in 1/theta takes the terms as they come; its factor is undone below.
            total, sums = own.copy(), np.zeros(own.shape)
            for m in range(1, length - 1):
                # This is g^m theta F, from s^(m+1) on.
                term = kernels.product(slope[1:], term[:-1], primes)
                if m == 1:
                    total[2:] -= term
                else:
                    following = _times(sums[m + 1 :], axis.integral)
                    following += term * factors[m]
                    reduce(following, primes, out=sums[m + 1 :])
            sums = reduce(_times(sums[3:], axis.interpolation), primes)
            sums *= np.tile(axis.exponent_powers, line_count)[: len(sums), None]
            total[3:] += _times(reduce(sums, primes), axis.evaluation)
            lines = reduce(total, primes).reshape(length, width, -1, count, size)
            result[..., start : start + step] = lines.transpose(0, 1, 3, 4, 2)
        return result.reshape(series.shape)

    def _flat_in_degree(self, series: Floats, g: Floats) -> Floats:
        r"""Change to `S = s e^g`: `[S^t] F = [s^t] s F' e^{-tg} / t`."""
        length, points = len(series), series.shape[3]
        reciprocals = np.repeat(self._factorials.reciprocals.T, points, axis=1)[:, None]
        derivative = self._reduce(series * np.arange(length + 0.0)[:, None, None, None])
        total = self._in_batches(kernels.lagrange_coefficients, derivative, g, reciprocals)
        return self._reduce(total * reciprocals.reshape(length, 1, -1, points))

    def in_flat_coordinates(self, series: Floats, g: Floats, forms: Integers) -> Table:
        chart, primes = self.chart, self.primes
        rows = RationalTable(forms[:, : chart.matrix.shape[0]]).modulo(primes)
        g = self.combined(g, matrix_products(primes, rows, chart.matrix.modulo(primes)))
        # The degree goes first, because further columns cost least there.
        series = self._flat_in_degree(self.joined([series, g[:, 1:]]), g[:, :1])
        for axis in self._axes[::-1]:
            series = self._flat_along(axis, series[:, :-1], series[:, -1:])
        return self.table(series)

    def table(self, series: Floats) -> Table:
        chart = self.chart
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.interpolation)
        t, place = np.nonzero(series.any(axis=(1, 2)))
        exponents = np.unravel_index(place, chart.sizes) if chart.sizes else ()
        coordinates = np.column_stack([t, *(k + low for k, low in zip(exponents, chart.lows))])
        return Table(chart.classes(coordinates), series[t, :, :, place].transpose(2, 0, 1))


def _times(values: Floats, matrices: Floats) -> Floats:
    """Apply each prime's matrix to an array whose last axes run by prime and point."""
    rows = values.reshape(-1, *matrices.shape[:2])
    result = np.empty(rows.shape)
    np.matmul(rows.swapaxes(0, 1), matrices, out=result.swapaxes(0, 1))
    return result.reshape(values.shape)
