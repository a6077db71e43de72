r"""
Series in few variables, by their values on a grid.

Write `q^\beta = s^t y^k`, where `t` is the degree, and give each `y` as many values as it has
powers. A series is then one series in `s` for each point, and products are pointwise. The flat
coordinates come in one at a time, each by Lagrange's inversion formula.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import gcd, prod

import numpy as np
from flint import fmpq_mat

from ...arithmetic import modular_series
from ...arithmetic.lattice import independent_rows, unit_vector
from ...arithmetic.residues import RationalTable, along, inverses, reduce, running_products
from ...arithmetic.types import Array, Form
from ...geometry.curves import Curves
from ...runtime.progress import steps
from .formulas import Table

_LONG_SERIES = 40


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
    """A series is an array by prime, power of `s`, column and point."""

    def __init__(self, chart: Chart, primes: Array) -> None:
        self.chart, self.primes = chart, primes
        shapes = list(zip(chart.lows, chart.sizes))
        axes = {shape: _Axis(*shape, primes) for shape in set(shapes)}
        self._axes = [axes[shape] for shape in shapes]
        orders = np.tile(np.arange(chart.length + 0.0).clip(min=1), (len(primes), 1))
        self._reciprocals = inverses(orders, primes)

    def _reduce(self, values: Array) -> Array:
        return along(self.primes, values)

    def _transformed(self, series: Array, matrices: Array) -> Array:
        """Apply matrices along the last axis of the grid, and make that axis the first."""
        rows = series.reshape(len(series), -1, matrices.shape[1]) @ matrices
        rows = self._reduce(rows).reshape(*series.shape[:3], -1, matrices.shape[2])
        return rows.swapaxes(3, 4).reshape(series.shape)

    def series(self, table: Table) -> Array:
        chart, (count, _, width) = self.chart, table.values.shape
        t, *exponents = chart.coordinates(table.classes).T
        place = np.zeros_like(t)
        for k, low, size in zip(exponents, chart.lows, chart.sizes):
            place = place * size + k - low
        series = np.zeros((count, chart.length, width, prod(chart.sizes)))
        series[:, t, :, place] = table.values.swapaxes(0, 1)
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.evaluation)
        return series

    def columns(self, series: Array, span: slice) -> Array:
        return series[:, :, span]

    def joined(self, parts: list[Array]) -> Array:
        return np.concatenate(parts, axis=2)

    def combined(self, series: Array, matrices: Array) -> Array:
        return self._reduce(matrices.swapaxes(1, 2)[:, None] @ series)

    def sum(self, parts: list[Array]) -> Array:
        return self._reduce(sum(parts))

    def product(self, a: Array, b: Array) -> Array:
        length, result = b.shape[1], np.empty_like(b)
        backwards = a[:, length - 1 :: -1].copy()
        for k in range(length):
            np.einsum(
                "pjcn,pjcn->pcn", backwards[:, length - 1 - k :], b[:, : k + 1], out=result[:, k]
            )
        return self._reduce(result)

    def dot(self, a: Array, b: Array) -> Array:
        return self._reduce(self.product(a, b).sum(axis=2, keepdims=True))

    def inverse(self, series: Array) -> Array:
        length, result = series.shape[1], np.ones_like(series)
        backwards = -series[:, ::-1]
        for k in range(1, length):
            known = np.einsum("pjcn,pjcn->pcn", backwards[:, -k - 1 : -1], result[:, :k])
            result[:, k] = self._reduce(known)
        return result

    def _taylor_terms(
        self, series: Array, g: Array, exponents: Array
    ) -> Iterator[tuple[int, Array, Array]]:
        """Yield `m`, the series times `(g/s)^m`, and `(-k)^m / m!` for each exponent `k`."""
        factors = np.ones((len(series), len(exponents)))
        for m in steps("the mirror transformation", range(series.shape[1])):
            if m:
                series = self.product(g[:, 1:], series[:, :-1])
                factors = self._reduce(
                    self._reduce(factors * -exponents) * self._reciprocals[:, m, None]
                )
            yield m, series, factors

    def _flat_along(self, axis: _Axis, series: Array, g: Array) -> Array:
        r"""Change to `Y = y e^g` along the last axis: `[Y^k] F = [y^k] F (1 + y g') e^{-kg}`."""
        count, size = len(series), len(axis.exponents)
        derivative = self._reduce(
            self._reduce(axis.interpolation * axis.exponents) @ axis.evaluation
        )
        jacobian = self._reduce(g.reshape(count, -1, size) @ derivative).reshape(g.shape)
        jacobian[:, 0] += 1
        total = np.zeros(series.shape)
        for m, term, factors in self._taylor_terms(
            self.product(jacobian, series), g, axis.exponents
        ):
            matrices = self._reduce(axis.interpolation * factors[:, None])
            total[:, m:] += (term.reshape(count, -1, size) @ matrices).reshape(term.shape)
        return self._transformed(self._reduce(total), axis.evaluation)

    def _flat_in_degree(self, series: Array, g: Array) -> Array:
        r"""Change to `S = s e^g`: `[S^t] F = [s^t] s F' e^{-tg} / t`."""
        count, length, width, points = series.shape
        orders = np.arange(length + 0.0)
        derivative, total = self._reduce(series * orders[:, None, None]), np.zeros(series.shape)
        if length < _LONG_SERIES:
            for m, term, factors in self._taylor_terms(derivative, g, orders):
                total[:, m:] += term * factors[:, m:, None, None]
        else:
            primes = np.repeat(self.primes, points, axis=0)
            slopes = reduce(-g[:, :, 0].swapaxes(1, 2).reshape(-1, length) * orders, primes)
            base = modular_series.solve_recurrence(
                slopes, primes, np.repeat(self._reciprocals, points, axis=0)
            )
            for column in range(width):
                start = derivative[:, :, column].swapaxes(1, 2).reshape(-1, length)
                groups = steps(
                    "the mirror transformation", modular_series.cache_sized(len(start), length)
                )
                parts = [
                    modular_series.diagonal_of_powers(start[r], base[r], 0, primes[r])
                    for r in groups
                ]
                total[:, :, column] = np.vstack(parts).reshape(count, points, length).swapaxes(1, 2)
        return self._reduce(self._reduce(total) * self._reciprocals[..., None, None])

    def in_flat_coordinates(self, series: Array, g: Array) -> Table:
        chart, width = self.chart, series.shape[2]
        g = self.combined(g[:, :, : chart.matrix.shape[0]], chart.matrix.modulo(self.primes))
        series = self.joined([series, g])
        for axis in self._axes[::-1]:
            series = self._flat_along(axis, series[:, :, :-1], series[:, :, -1:].copy())
        series = self._flat_in_degree(series[:, :, :width], series[:, :, width:].copy())
        for axis in self._axes[::-1]:
            series = self._transformed(series, axis.interpolation)
        t, place = np.nonzero(series.any(axis=(0, 2)))
        exponents = np.unravel_index(place, chart.sizes) if chart.sizes else ()
        coordinates = np.column_stack([t, *(k + low for k, low in zip(exponents, chart.lows))])
        return Table(chart.classes(coordinates), series[:, t, :, place].swapaxes(0, 1))
