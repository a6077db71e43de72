r"""
Series in many variables, by the classes on which they are not 0.

The flat coordinates come in layer by layer: the lowest terms of the series are those of the
answer, and subtracting their `c_\beta q^\beta e^{\beta \cdot g}` uncovers the next.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ...arithmetic.keys import Groups, KeySet, groups_of, keys_of, prefix_pairs
from ...arithmetic.residues import along
from ...arithmetic.types import Array
from ...runtime import limits
from ...runtime.progress import Pace, steps
from .formulas import Table

DOT_LENGTH = 1024
_PAIRS_AT_ONCE = 2**20
_CACHED_VALUES = 2**15
_TASK = "the mirror transformation"


class Sparse(NamedTuple):
    """Different classes in the order of their degrees, and values by prime, class and column."""

    classes: Array
    keys: Array
    degrees: Array
    values: Array

    def rows(self, rows: Array | slice) -> Sparse:
        """Return the terms of some classes."""
        return Sparse(self.classes[rows], self.keys[rows], self.degrees[rows], self.values[:, rows])


class _Pairs:
    """Pairs of a left and a right row, grouped by the sum of their classes."""

    def __init__(self, left: Array, right: Array, groups: Groups) -> None:
        self.left, self.right = left[groups.order], right[groups.order].astype(np.int32)
        self.starts, self._pieces = groups.starts, None
        ends = np.append(groups.starts, len(left))
        if np.diff(ends).max(initial=0) > DOT_LENGTH:  # so long a sum would not be exact
            ends = np.union1d(ends, np.arange(0, len(left), DOT_LENGTH))
            self._pieces = np.searchsorted(ends, groups.starts)
        self.ends = ends.astype(np.int32)

    def joined(self, sums: Array, primes: Array) -> Array:
        """Return the residue of each group, from the sums between the ``ends``."""
        sums = along(primes, sums)
        return (
            sums
            if self._pieces is None
            else along(primes, np.add.reduceat(sums, self._pieces, axis=1))
        )

    def convolve(self, scalars: Array, columns: Array, primes: Array) -> Array:
        """Sum ``scalars[left] * columns[right]`` over each group."""
        shape = (len(self.ends) - 1, columns.shape[1])
        matrix = csr_matrix((np.empty(len(self.left)), self.right, self.ends), shape)
        sums = np.empty((len(primes), shape[0], columns.shape[2]))
        for p, own in enumerate(columns):
            scalars[p].take(self.left, out=matrix.data, mode="clip")
            sums[p] = matrix @ own
        return self.joined(sums, primes)

    def multiply(self, a: Array, b: Array, primes: Array) -> Array:
        """Sum ``a[left] * b[right]`` over each group, column by column."""
        count, _, width = b.shape
        if width == 1:
            return self.convolve(a[..., 0], b, primes)
        sums = np.empty((count, len(self.ends) - 1, width))
        cuts = np.searchsorted(
            self.ends, np.arange(0, len(self.left), max(_CACHED_VALUES // width, 1))
        )
        cuts = np.unique(np.append(cuts, len(self.ends) - 1)).tolist()
        for first, last in zip(cuts, cuts[1:]):
            low, high = self.ends[first], self.ends[last]
            left, right = self.left[low:high], self.right[low:high].astype(np.intp)
            entries = (
                np.ones(high - low),
                np.arange(high - low, dtype=np.int32),
                self.ends[first : last + 1] - low,
            )
            adder = csr_matrix(entries, (last - first, high - low))
            for p in range(count):
                terms = a[p].take(left, axis=0)
                terms *= b[p].take(right, axis=0)
                sums[p, first:last] = adder @ terms
        return self.joined(sums, primes)


class _Layer(NamedTuple):
    """The classes of one degree in a monoid, and each way to split a generator off them."""

    degree: int
    rows: slice
    pairs: _Pairs


class SparseAlgebra:
    """The classes up to a degree, or only those among them in ``region``."""

    def __init__(self, grading: Array, degree: int, region: KeySet | None, primes: Array) -> None:
        self.grading, self.degree, self.region, self.primes = grading, degree, region, primes

    def _in_order(self, classes: Array, keys: Array, values: Array) -> Sparse:
        rows = np.flatnonzero(values.any(axis=0).any(axis=1))
        degrees = classes[rows] @ self.grading
        order = np.argsort(degrees, kind="stable")
        rows = rows[order]
        return Sparse(classes[rows], keys[rows], degrees[order], values.take(rows, axis=1))

    def series(self, table: Table) -> Sparse:
        return self._in_order(table.classes.astype(np.int32), keys_of(table.classes), table.values)

    def columns(self, series: Sparse, span: slice) -> Sparse:
        return series._replace(values=np.ascontiguousarray(series.values[..., span]))

    def joined(self, parts: list[Sparse]) -> Sparse:
        ends = np.cumsum([0, *(part.values.shape[2] for part in parts)])
        margins = (((0, 0), (0, 0), (a, ends[-1] - b)) for a, b in zip(ends, ends[1:]))
        return self.sum([s._replace(values=np.pad(s.values, m)) for s, m in zip(parts, margins)])

    def combined(self, series: Sparse, matrices: Array) -> Sparse:
        return series._replace(values=along(self.primes, series.values @ matrices))

    def sum(self, parts: list[Sparse]) -> Sparse:
        parts = [part for part in parts if len(part.keys)] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        keys = np.vstack([part.keys for part in parts])
        groups = groups_of(keys)
        values = np.hstack([part.values for part in parts]).take(groups.order, axis=1)
        values = along(self.primes, np.add.reduceat(values, groups.starts, axis=1))
        rows = groups.representatives
        return self._in_order(np.vstack([part.classes for part in parts])[rows], keys[rows], values)

    def _grouped(
        self, a: Sparse, b: Sparse, left: Array, right: Array
    ) -> tuple[_Pairs, Array, Array]:
        """Return the pairs that stay in the region, and the class and key of each group."""
        keys = a.keys.take(left, axis=0) + b.keys.take(right, axis=0)
        if self.region is not None:
            kept = np.flatnonzero(self.region.find(keys) >= 0)
            left, right, keys = left[kept], right[kept], keys[kept]
        groups = groups_of(keys)
        rows = groups.representatives
        return (
            _Pairs(left, right, groups),
            a.classes[left[rows]] + b.classes[right[rows]],
            keys[rows],
        )

    def _products(self, a: Sparse, b: Sparse) -> Iterator[tuple[_Pairs, Array, Array]]:
        """Yield the pairs of terms whose product is not cut off, in portions."""
        counts = np.searchsorted(b.degrees, self.degree - a.degrees, "right")
        cuts = np.searchsorted(
            np.cumsum(counts), np.arange(0, counts.sum(), _PAIRS_AT_ONCE), "right"
        )
        cuts = [0, *np.unique(cuts)[1:].tolist(), len(counts)]
        for first, last in steps(_TASK, zip(cuts, cuts[1:])):
            left, right = prefix_pairs(counts[first:last])
            yield self._grouped(a, b, left + first, right)

    def product(self, a: Sparse, b: Sparse) -> Sparse:
        parts = []
        for pairs, classes, keys in self._products(a, b):
            if a.values.shape[2] == 1:
                values = pairs.convolve(a.values[..., 0], b.values, self.primes)
            else:
                values = pairs.multiply(a.values, b.values, self.primes)
            parts.append(self._in_order(classes, keys, values))
        return self.sum(parts)

    def dot(self, a: Sparse, b: Sparse) -> Sparse:
        product = self.product(a, b)
        return product._replace(
            values=along(self.primes, product.values.sum(axis=2, keepdims=True))
        )

    def _monoid(self, generators: Sparse, degree: int) -> tuple[Sparse, list[_Layer]]:
        """Return the sums of some classes up to a degree, without values, and how they split."""
        zero = np.zeros((1, len(self.grading)), np.int32)
        monoid, layers, size = Sparse(zero, keys_of(zero), np.zeros(1, int), None), [], 0
        unit = int(np.gcd.reduce(generators.degrees)) or degree + 1
        for t in steps(_TASK, range(unit, degree + 1, unit)):
            low, high = (
                np.searchsorted(monoid.degrees, t - generators.degrees, s)
                for s in ("left", "right")
            )
            size += (count := int((high - low).sum()))
            if not count:
                continue
            limits.require_memory(_TASK, 100 * count, held=12 * size)
            left, right = prefix_pairs(high - low)
            pairs, classes, keys = self._grouped(generators, monoid, left, right + low[left])
            if len(keys):
                layers.append(
                    _Layer(t, slice(len(monoid.keys), len(monoid.keys) + len(keys)), pairs)
                )
                degrees = np.append(monoid.degrees, np.full(len(keys), t))
                monoid = Sparse(
                    np.vstack([monoid.classes, classes]),
                    np.vstack([monoid.keys, keys]),
                    degrees,
                    None,
                )
        return monoid, layers

    def inverse(self, series: Sparse) -> Sparse:
        rest = series.rows(slice(1, None))
        monoid, layers = self._monoid(rest, self.degree)
        values, negated = np.ones((len(self.primes), len(monoid.keys), 1)), -rest.values[..., 0]
        for layer in layers:
            values[:, layer.rows] = layer.pairs.convolve(negated, values, self.primes)
        return monoid._replace(values=values)

    def _exponentials(self, classes: Array, slopes: Sparse, layers: list[_Layer]) -> Array:
        r"""Return `e^{\beta \cdot g}` by prime, term and class `\beta`, from each `t g_t`."""
        primes = self.primes
        needed = np.searchsorted(slopes.degrees, layers[-1].degree, "right")
        weights = along(
            primes,
            slopes.values[:, :needed]
            @ along(primes, classes.T[None] * np.ones_like(primes)[..., None]),
        )
        values = np.ones((len(primes), layers[-1].rows.stop, len(classes)))
        for layer in layers:
            scale = np.array([pow(layer.degree, -1, int(p)) for p in primes[:, 0]], float)
            sums = layer.pairs.multiply(weights, values, primes)
            values[:, layer.rows] = along(primes, sums * scale[:, None, None])
        return values

    def _images(
        self, terms: Sparse, slopes: Sparse, monoid: Sparse, layers: list[_Layer]
    ) -> Sparse:
        r"""Return `\sum c_\beta q^\beta (1 - e^{\beta \cdot g})` for terms of one degree."""
        values = self._exponentials(terms.classes, slopes, layers)
        values[:, 0] = 0
        places = np.flatnonzero(values.any(axis=0))
        powers, right = np.divmod(places, len(terms.keys))
        pairs, classes, keys = self._grouped(monoid, terms, powers, right)
        pairs.left = pairs.left * len(terms.keys) + pairs.right
        sums = pairs.convolve(values.reshape(len(values), -1), -terms.values, self.primes)
        return self._in_order(classes, keys, sums)

    def in_flat_coordinates(self, series: Sparse, g: Sparse) -> Table:
        g = self.series(Table(g.classes, g.values[..., : len(self.grading)]))
        slopes = g._replace(values=along(self.primes, g.values * g.degrees[:, None]))
        monoid, layers = self._monoid(
            slopes, self.degree - int(series.degrees.min(initial=self.degree))
        )
        waiting: dict[int, list[Sparse]] = defaultdict(list)

        def put_aside(terms: Sparse) -> None:
            degrees, starts = np.unique(terms.degrees, return_index=True)
            for t, start, end in zip(degrees.tolist(), starts, [*starts[1:], None]):
                waiting[t].append(terms.rows(slice(start, end)))
                if len(waiting[t]) > 8:
                    waiting[t] = [self.sum(waiting[t])]

        put_aside(series)
        found = [series.rows(slice(0))]
        with Pace(_TASK, self.degree) as pace:
            while waiting:
                terms = self.sum(waiting.pop(t := min(waiting)))
                found.append(terms)
                if reach := [layer for layer in layers if layer.degree <= self.degree - t]:
                    portion = max(_PAIRS_AT_ONCE // 2 // reach[-1].rows.stop, 1)
                    for start in steps(_TASK, range(0, len(terms.keys), portion)):
                        put_aside(
                            self._images(
                                terms.rows(slice(start, start + portion)), slopes, monoid, reach
                            )
                        )
                pace.reach(0)
        return Table(np.vstack([s.classes for s in found]), np.hstack([s.values for s in found]))
