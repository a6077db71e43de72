r"""
Series in many variables, by the classes on which they are not 0.

The flat coordinates come in layer by layer: the lowest terms of the series are those of the
answer, and subtracting their `c_\beta q^\beta e^{\beta \cdot g}` uncovers the next.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...arithmetic.keys import KeySet, groups_of, keys_of, prefix_pairs
from ...arithmetic.residues import along, reduce
from ...arithmetic.types import Array
from ...runtime import limits
from ...runtime.progress import Pace, steps
from .exponentials import Exponentials
from .formulas import Table
from .pairs import Layer, Pairs, Sparse

_PAIRS_AT_ONCE = 2**20
_TASK = "the mirror transformation"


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
    ) -> tuple[Pairs, Array, Array]:
        """Return the pairs that stay in the region, and the class and key of each group."""
        keys = a.keys.take(left, axis=0) + b.keys.take(right, axis=0)
        if self.region is not None:
            kept = np.flatnonzero(self.region.find(keys) >= 0)
            left, right, keys = left[kept], right[kept], keys[kept]
        groups = groups_of(keys)
        rows = groups.representatives
        return (
            Pairs(left, right, groups),
            a.classes[left[rows]] + b.classes[right[rows]],
            keys[rows],
        )

    def _products(self, a: Sparse, b: Sparse) -> Iterator[tuple[Pairs, Array, Array]]:
        """Yield the pairs of terms whose product is not cut off, in portions."""
        counts = np.searchsorted(b.degrees, self.degree - a.degrees, "right")
        ends = np.searchsorted(
            np.cumsum(counts), np.arange(0, counts.sum(), _PAIRS_AT_ONCE), "right"
        )
        cuts = [0, *np.unique(ends)[1:].tolist(), len(counts)]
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
        parts = []
        for pairs, classes, keys in self._products(a, b):
            # The pairs of the terms of one degree are the entries of one product of matrices.
            own = a.rows(slice(pairs.left.min(initial=len(a.keys)), pairs.left.max(initial=-1) + 1))
            counts = np.searchsorted(b.degrees, self.degree - own.degrees, "right")
            offsets, starts = np.cumsum([0, *counts]), np.unique(own.degrees, return_index=True)[1]
            places = offsets[pairs.left - pairs.left.min(initial=len(a.keys))] + pairs.right
            sums, entries = np.empty((len(self.primes), len(keys), 1)), np.empty(offsets[-1])
            for p, prime in enumerate(self.primes[:, 0] if len(keys) else ()):
                for low, high in pairwise([*starts, len(counts)]):
                    block = entries[offsets[low] : offsets[high]].reshape(high - low, counts[low])
                    np.matmul(own.values[p, low:high], b.values[p, : counts[low]].T, out=block)
                sums[p, :, 0] = np.add.reduceat(reduce(entries, prime).take(places), pairs.starts)
            parts.append(self._in_order(classes, keys, along(self.primes, sums)))
        return self.sum(parts)

    def _monoid(self, generators: Sparse, degree: int) -> tuple[Sparse, list[Layer]]:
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
                    Layer(t, slice(len(monoid.keys), len(monoid.keys) + len(keys)), pairs)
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

    def _images(self, terms: Sparse, values: Array, monoid: Sparse) -> Sparse:
        r"""Return `\sum c_\beta q^\beta (1 - e^{\beta \cdot g})`, given the exponentials."""
        powers, right = np.divmod(np.flatnonzero(values[:, 1:].any(axis=0)), len(terms.keys))
        pairs, classes, keys = self._grouped(monoid, terms, powers + 1, right)
        pairs.left = pairs.left * len(terms.keys) + pairs.right
        sums = pairs.convolve(values.reshape(len(values), -1), -terms.values, self.primes)
        return self._in_order(classes, keys, sums)

    def in_flat_coordinates(self, series: Sparse, g: Sparse) -> Table:
        g = self.series(Table(g.classes, g.values[..., : len(self.grading)]))
        g = g.rows(np.lexsort((g.keys[:, 0], g.degrees)))  # the order of the monoid
        slopes = g._replace(values=along(self.primes, g.values * g.degrees[:, None]))
        monoid, layers = self._monoid(
            slopes, self.degree - int(series.degrees.min(initial=self.degree))
        )
        exponentials = Exponentials(slopes, monoid, layers, self.primes, self._monoid)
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
                if length := int(np.searchsorted(monoid.degrees, self.degree - t, "right")) - 1:
                    portion = max(_PAIRS_AT_ONCE // 2 // length, 1)
                    for start in steps(_TASK, range(0, len(terms.keys), portion)):
                        some = terms.rows(slice(start, start + portion))
                        put_aside(self._images(some, exponentials(some, self.degree - t), monoid))
                pace.reach(0)
        return Table(np.vstack([s.classes for s in found]), np.hstack([s.values for s in found]))
