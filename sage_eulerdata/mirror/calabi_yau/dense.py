r"""
Series in few variables, by their values on a grid.

Write `q^\beta = s^t y^k`, where `t` is the degree, and give each `y` as many values as it has
powers. A series is then one series in `s` for each point, and products are pointwise. The flat
coordinates come in one at a time, each by Lagrange's inversion formula.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from math import gcd, prod

import numpy as np
from flint import fmpq_mat

from ...arithmetic import modular_series, short_series
from ...arithmetic.lattice import independent_rows, unit_vector
from ...arithmetic.residues import RationalTable, along, inverses, reduce, running_products
from ...arithmetic.types import Array, Form
from ...geometry.curves import Curves
from ...runtime.progress import steps
from .formulas import Table

# From these lengths on, matrix products are quicker.
_LONG_SERIES, _LONG_DIAGONAL = 120, 80


class Chart:
    """Coordinates `(t, k)` on the classes up to a degree, with the fewest values of `k`."""

    def __init__(self, curves: Curves, degree: int, forms: Sequence[Form]) -> None:
        generators = np.array([g for g in curves.generators if curves.degree(g) <= degree])
        rank, degrees = generators.shape[1], generators @ np.array(curves.grading)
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
        self._numerators, self.denominator = (
            np.array(numerators.tolist(), np.int64),
            int(denominator),
        )

    def coordinates(self, classes: Array) -> Array:
        """Return `t` and the `k` of each class."""
        return classes @ self._forms // self._units

    def classes(self, coordinates: Array) -> Array:
        """Invert :meth:`coordinates`."""
        return coordinates @ self._numerators // self.denominator

    @property
    def size(self) -> int:
        """The number of values in one column."""
        return int(self.length * prod(self.sizes))

    @property
    def primes_at_once(self) -> int:
        """The number of primes that suits the cache."""
        return -(-short_series.LANES * self.length // self.size)

    @property
    def dot_length(self) -> int:
        """A bound for the length of the dot products."""
        return max(self.length * max(self.sizes, default=1), modular_series.dot_length(self.length))

    @property
    def multiplications(self) -> int:
        """Roughly, the work for each prime."""
        rank = len(self.sizes) + 1
        return self.size * (self.length + 12) * self.length * rank * (rank + 1) // 12


class _Axis:
    """The powers `y^{low}, y^{low+1}, \\ldots` at `y = 1, 2, \\ldots`, and the way back."""

    def __init__(self, low: int, size: int, primes: Array) -> None:
        def products(factors: Array) -> Array:
            return running_products(factors, lambda a, b: along(primes, a * b))

        nodes = np.tile(np.arange(1.0, size + 1), (len(primes), 1))
        reciprocals = inverses(nodes, primes)
        up, down = (products(np.repeat(a[..., None], size, axis=2)) for a in (nodes, reciprocals))
        table = np.concatenate([down[..., ::-1], np.ones_like(nodes)[..., None], up], axis=2)
        self.exponents = np.arange(low, low + size)
        #: By prime, power and node.
        self.evaluation = table[..., size + self.exponents].swapaxes(1, 2).copy()
        # Lagrange's polynomials are quotients of the product of all y - node.
        master = np.zeros((len(primes), size + 1))
        master[:, 0] = 1
        for node in range(1, size + 1):
            master[:, 1:] = reduce(master[:, 1:] - node * master[:, :-1], primes)
        quotients = np.ones((len(primes), size, size))
        for k in range(1, size):
            quotients[..., -1 - k] = reduce(quotients[..., -k] * nodes + master[:, k, None], primes)
        factorials = np.hstack([np.ones_like(primes), products(reciprocals)[:, :-1]])
        scales = reduce(factorials * (factorials * (-1.0) ** np.arange(size))[:, ::-1], primes)
        scales = reduce(scales * table[..., size - low], primes)
        #: By prime, node and power.
        self.interpolation = along(primes, quotients * scales[..., None])


class DenseAlgebra:
    """A series is an array by power of `s`, column, prime and point."""

    def __init__(self, chart: Chart, primes: Array) -> None:
        self.chart, self.primes = chart, primes
        shapes = list(zip(chart.lows, chart.sizes))
        axes = {shape: _Axis(*shape, primes) for shape in set(shapes)}
        self._axes = [axes[shape] for shape in shapes]
        self._lane_primes = np.repeat(primes, prod(chart.sizes))
        orders = np.tile(np.arange(chart.length + 0.0).clip(min=1), (len(primes), 1))
        self._reciprocals = inverses(orders, primes)

    def _lanes(self, series: Array) -> Array:
        return series.reshape(*series.shape[:2], -1)

    def _reduce(self, series: Array) -> Array:
        return reduce(self._lanes(series), self._lane_primes).reshape(series.shape)

    def _by_lanes(
        self, function: Callable[..., Array], shape: tuple[int, ...], *series: Array
    ) -> Array:
        """Apply a function of some series and their primes to one group of lanes after another."""
        result, count = np.empty(shape), len(self._lane_primes)
        step = -(-count // max(count // short_series.LANES, 1))
        for lanes in (slice(start, start + step) for start in range(0, count, step)):
            operands = (self._lanes(own)[..., lanes] for own in series)
            self._lanes(result)[..., lanes] = function(*operands, self._lane_primes[lanes])
        return result

    def _transformed(self, series: Array, matrices: Array) -> Array:
        """Apply matrices along the last axis of the grid, and make that axis the first."""
        lines = series.reshape(
            -1, len(matrices), series.shape[3] // matrices.shape[1], matrices.shape[1]
        )
        if lines.shape[2] == 1:
            return self._reduce(_times(lines[:, :, 0], matrices).reshape(series.shape))
        return self._reduce((matrices.swapaxes(1, 2) @ lines.swapaxes(2, 3)).reshape(series.shape))

    def series(self, table: Table) -> Array:
        chart, (count, _, width) = self.chart, table.values.shape
        t, *exponents = chart.coordinates(table.classes).T
        place = np.zeros_like(t)
        for k, low, size in zip(exponents, chart.lows, chart.sizes):
            place = place * size + k - low
        series = np.zeros((chart.length, width, count, prod(chart.sizes)))
        series[t, :, :, place] = table.values.transpose(1, 2, 0)
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.evaluation)
        return series

    def columns(self, series: Array, span: slice) -> Array:
        return series[:, span]

    def joined(self, parts: list[Array]) -> Array:
        return np.concatenate(parts, axis=1)

    def combined(self, series: Array, matrices: Array) -> Array:
        result = np.empty((len(series), matrices.shape[2], *series.shape[2:]))
        np.matmul(matrices.swapaxes(1, 2), series.swapaxes(1, 2), out=result.swapaxes(1, 2))
        return self._reduce(result)

    def sum(self, parts: list[Array]) -> Array:
        return self._reduce(sum(parts[1:], parts[0]))

    def product(self, a: Array, b: Array) -> Array:
        def short(a: Array, b: Array, primes: Array) -> Array:
            return short_series.LaneMultiplier(a, b.shape[1], primes)(b)

        def long(a: Array, b: Array, primes: Array) -> Array:
            result = np.empty(b.shape)
            for lanes in modular_series.cache_sized(len(primes), len(b)):
                for column in range(b.shape[1]):
                    if column < a.shape[1]:
                        multiply = modular_series.Multiplier(
                            a[:, column, lanes].T, primes[lanes, None]
                        )
                    result[:, column, lanes] = multiply(b[:, column, lanes].T).T
            return result

        return self._by_lanes(short if len(b) < _LONG_SERIES else long, b.shape, a, b)

    def dot(self, a: Array, b: Array) -> Array:
        return self._reduce(self.product(a, b).sum(axis=1, keepdims=True))

    def inverse(self, series: Array) -> Array:
        return self._by_lanes(short_series.inverse, series.shape, series)

    def _taylor_factors(self, exponents: Array) -> Array:
        """Return `(-k)^m / m!` by prime, exponent `k` and `m`."""
        ratios = along(self.primes, -exponents[:, None] * self._reciprocals[:, None, :])
        ratios[..., 0] = 1
        return running_products(ratios, lambda a, b: along(self.primes, a * b))

    def _flat_along(self, axis: _Axis, series: Array, g: Array) -> Array:
        r"""
        Change to `Y = y e^g` along the last axis, and make that axis the first.

        Lagrange's formula is `[Y^k] F = [y^k] F (1 + y g') e^{-kg}`. No series has a constant term.
        """
        (length, width, count, _), size = series.shape, len(axis.exponents)
        derivative = along(
            self.primes, along(self.primes, axis.interpolation * axis.exponents) @ axis.evaluation
        )
        factors = self._taylor_factors(axis.exponents).transpose(2, 0, 1).reshape(length, 1, -1)
        interpolation, primes = (
            axis.interpolation.swapaxes(0, 1).reshape(size, -1),
            np.repeat(self.primes, size),
        )

        @cache
        def matrices(m: int) -> Array:
            return (
                reduce(interpolation * factors[m], primes).reshape(size, count, size).swapaxes(0, 1)
            )

        result = np.zeros((length, width, count, size, series.shape[3] // size))
        step = -(-short_series.LANES // (count * size))
        for start in steps("the mirror transformation", range(0, result.shape[4], step)):
            # Here the lanes run by line, prime and point on the line.
            own, slope = (
                a.reshape(length, -1, count, result.shape[4], size)[..., start : start + step, :]
                .swapaxes(2, 3)
                .reshape(length, a.shape[1], -1)
                for a in (series, g)
            )
            lane_primes = np.tile(primes, own.shape[2] // len(primes))
            jacobian = reduce(_times(slope, derivative), lane_primes)
            jacobian[0] += 1
            first = short_series.LaneMultiplier(jacobian, width, lane_primes)(own[1:])
            total = np.zeros(first.shape)
            for m, term in short_series.times_powers(first, slope[1:], lane_primes):
                total[m:] += _times(
                    term, matrices(m) if step < result.shape[4] else matrices.__wrapped__(m)
                )
            total = reduce(_times(reduce(total, lane_primes), axis.evaluation), lane_primes)
            lines = total.reshape(length - 1, width, -1, count, size)
            result[1:, ..., start : start + step] = lines.transpose(0, 1, 3, 4, 2)
        return result.reshape(series.shape)

    def _flat_in_degree(self, series: Array, g: Array) -> Array:
        r"""Change to `S = s e^g`: `[S^t] F = [s^t] s F' e^{-tg} / t`."""
        length, points = len(series), series.shape[3]
        orders = np.arange(length + 0.0)
        reciprocals = np.repeat(self._reciprocals, points, axis=0)
        is_long = length >= _LONG_DIAGONAL

        def short(series: Array, g: Array, owners: Array, primes: Array) -> Array:
            total, counts = (
                np.zeros(series.shape),
                np.bincount(owners.ravel(), minlength=len(self.primes)),
            )
            factors = self._taylor_factors(orders).transpose(2, 1, 0)
            for m, term in short_series.times_powers(series[1:], g[1:], primes):
                total[m + 1 :] += term * np.repeat(factors[m, m + 1 :, None], counts, axis=2)
            return total

        def long(series: Array, g: Array, owners: Array, primes: Array) -> Array:
            return modular_series.lagrange_coefficients(
                series.transpose(1, 2, 0),
                np.ascontiguousarray(g[:, 0].T),
                0,
                primes[:, None],
                self._reciprocals[owners.ravel()],
            ).transpose(2, 0, 1)

        owners = np.repeat(np.arange(len(self.primes)), points)[None, None]
        derivative = self._reduce(series * orders[:, None, None, None])
        total = self._by_lanes(long if is_long else short, series.shape, derivative, g, owners)
        return self._reduce(self._reduce(total) * reciprocals.T.reshape(length, 1, -1, points))

    def in_flat_coordinates(self, series: Array, g: Array) -> Table:
        chart, width = self.chart, series.shape[1]
        g = self.combined(g[:, : chart.matrix.shape[0]], chart.matrix.modulo(self.primes))
        series = self.joined([series, g])
        for axis in self._axes[::-1]:
            series = self._flat_along(axis, series[:, :-1], series[:, -1:])
        series = self._flat_in_degree(series[:, :width], series[:, width:])
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.interpolation)
        t, place = np.nonzero(series.any(axis=(1, 2)))
        exponents = np.unravel_index(place, chart.sizes) if chart.sizes else ()
        coordinates = np.column_stack([t, *(k + low for k, low in zip(exponents, chart.lows))])
        return Table(chart.classes(coordinates), series[t, :, :, place].transpose(2, 0, 1))


def _times(values: Array, matrices: Array) -> Array:
    """Apply each prime's matrix to an array whose last axes run by prime and point."""
    rows = values.reshape(-1, *matrices.shape[:2])
    result = np.empty(rows.shape)
    np.matmul(rows.swapaxes(0, 1), matrices, out=result.swapaxes(0, 1))
    return result.reshape(values.shape)
