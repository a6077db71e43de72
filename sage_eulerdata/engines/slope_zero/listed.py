r"""
Series with a term on most classes, by their coefficients on a list of all of them.

The ways to split each class in two are looked up once, and then serve every product, column and
prime. The flat coordinates come in one at a time, each by subtracting the images of lower terms.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.residues import factorials, modulo, reduce
from ...arithmetic.types import Floats, Integers
from ...kernels.backend import kernel
from ...kernels.contract import STRIP, Splittings, Strips
from ..interface import Table


def pair_count(degrees: Integers) -> int:
    """Count the pairs of some sorted degrees whose sum is at most the last."""
    return int(degrees.searchsorted(degrees[-1] - degrees, "right").sum())


class ClassList:
    """Classes in the order of their degrees, from 0 on, among which are all parts of each."""

    def __init__(self, classes: Integers, grading: Integers) -> None:
        self.classes, self.degrees, self._keys = classes, classes @ grading, keys_of(classes)
        self._levels, starts = np.unique(self.degrees, return_index=True)
        self._spans = np.column_stack([starts, np.append(starts[1:], len(classes))])
        #: The degrees but 0 that have classes.
        self.levels: list[int] = self._levels[1:].tolist()
        self.pair_count = pair_count(self.degrees)

    @cached_property
    def _index(self) -> KeySet:
        return KeySet(self._keys)

    def rows(self, classes: Integers) -> Integers | slice:
        """Return where some of the classes are."""
        if np.array_equal(classes, self.classes):
            return slice(None)
        rows = self._index.find(keys_of(classes))
        assert rows.min(initial=0) >= 0
        return rows

    def splittings(self, level: int) -> Splittings:
        """Return those of one degree's classes, with a second part that is not 0."""
        place = self._levels.searchsorted(level)
        rests = level - self._levels[:place]
        others = self._levels.searchsorted(rests)
        spans = np.hstack([self._spans[:place], self._spans[others]])[self._levels[others] == rests]
        first, stop = self._spans[place].tolist()
        return kernel().splittings(self._keys, first, stop, spans)


def _zeros(count: int, width: int) -> Strips:
    """Return strips of which none straddles two cache lines."""
    block = np.zeros((count * width + 1) * STRIP, np.float32)
    start = -block.ctypes.data // block.itemsize % STRIP
    return block[start : start - STRIP].reshape(count, width, STRIP)


def _joined(*parts: Strips | Floats) -> Strips:
    result = _zeros(len(parts[0]), sum(part.shape[1] for part in parts))
    np.concatenate(parts, axis=1, out=result)
    return result


class ListedAlgebra:
    """
    A series is an array by class, column and prime, for a strip of primes or fewer.

    Only a denominator has a constant term. There is a table for each level of the list.
    """

    def __init__(
        self, listing: ClassList, tables: list[Splittings], primes: Floats, poll: Callable[[], None]
    ) -> None:
        self.listing, self.primes, self._tables, self._poll = listing, primes, tables, poll
        self._moduli = np.append(primes, np.ones(STRIP - len(primes)))
        self._top = listing.levels[-1]
        self._reciprocals = np.zeros((self._top + 1, 1, STRIP))
        self._reciprocals[:, 0, : len(primes)] = factorials(self._top, primes).reciprocals.T

    def _series(self, tables: list[Table]) -> tuple[Strips, list[Strips]]:
        """Return the columns of all the tables, and views of each one's."""
        ends = np.cumsum([table.values.shape[2] for table in tables])
        whole = _zeros(len(self.listing.classes), ends[-1])
        parts = np.split(whole, ends[:-1], axis=1)
        for part, (classes, values) in zip(parts, tables):
            part[self.listing.rows(classes), :, : len(values)] = values.transpose(1, 2, 0)
        return whole, parts

    def _add_products(
        self,
        sums: Strips,
        lefts: Strips,
        rights: Strips,
        scales: Callable[[int], Floats],
        choices: Integers | None = None,
    ) -> None:
        """Go up the degrees, each with its ``scales``. If ``sums`` is ``lefts``, this recurs."""
        add = kernel().add_split_products
        for level, table in zip(self.listing.levels, self._tables):
            add(sums, table, lefts, rights, choices, scales(level), self._moduli)
            self._poll()

    def columns(self, series: Strips, span: slice) -> Strips:
        return series[:, span]

    def joined(self, parts: list[Strips]) -> Strips:
        return _joined(*parts)

    def combined(self, series: Strips, matrices: Floats) -> Strips:
        count, width, _ = series.shape
        result, rows = _zeros(count, matrices.shape[2]), _zeros(*matrices.shape[1:])
        rows[..., : len(matrices)] = matrices.transpose(1, 2, 0)
        # Each class pairs the rows of the matrix with its own coefficients.
        pairs = np.empty((count * width, 2), np.int32)
        pairs[:, 0], pairs[:, 1] = np.tile(np.arange(width), count), np.arange(count * width)
        table = Splittings(0, np.arange(count + 1) * width, pairs)
        coefficients = np.ascontiguousarray(series).reshape(-1, 1, STRIP)
        ones = np.ones(result.shape[1:])
        kernel().add_split_products(result, table, rows, coefficients, None, ones, self._moduli)
        return result

    def sum(self, parts: list[Strips]) -> Strips:
        total = _joined(parts[0])
        rows = total.reshape(len(total), -1)
        moduli = np.tile(self._moduli.astype(np.float32), total.shape[1])
        for part in parts[1:]:  # the sum of two residues still fits into a float
            rows += part.reshape(rows.shape)
            multiples = rows / moduli
            rows -= np.multiply(np.rint(multiples, out=multiples), moduli, out=multiples)
        return total

    def product(self, a: Strips, b: Strips) -> Strips:
        if a.shape[1] > 1:
            return _joined(*(self.product(a[:, [k]], b[:, [k]]) for k in range(b.shape[1])))
        result, ones = _zeros(*b.shape[:2]), np.ones(b.shape[1:])
        self._add_products(result, _joined(b), _joined(a), lambda level: ones)
        return result

    def quadratic(self, series: Strips, matrices: Floats) -> Strips:
        # By symmetry a column pairs only with itself, and twice with those before it.
        count = series.shape[1]
        rows, columns = np.tril_indices(count)
        weights = modulo(self.primes, matrices[..., rows, columns] * np.where(rows > columns, 2, 1))
        products = (self.product(series[:, k, None], series[:, : k + 1]) for k in range(count))
        return self.combined(_joined(*products), weights.swapaxes(1, 2))

    def quotients(self, tables: list[Table], denominator: Table) -> list[Strips]:
        (whole, parts), (divisor, _) = self._series(tables), self._series([denominator])
        signs = np.full(whole.shape[1:], -1.0)
        self._add_products(whole, whole, divisor, lambda level: signs)
        return parts

    def _powers(self, g: Strips, exponents: Integers, lowest: Integers) -> Strips:
        r"""
        Return each `P = \exp(eg)`, by `t P_t = e \sum_s s g_s P_{t-s}`.

        It will multiply terms from its ``lowest`` degree on, and goes only as far as those need.
        """
        moduli, degrees = self._moduli, self.listing.degrees
        slopes = _joined(reduce(g * degrees[:, None, None].astype(float), moduli))
        scales = reduce(self._reciprocals * reduce(exponents[:, None], moduli), moduli)
        counts = lowest.searchsorted(self._top - np.arange(self._top + 1), "right").tolist()
        powers = _zeros(len(degrees), len(exponents))
        powers[0] = 1
        self._add_products(powers, powers, slopes, lambda t: scales[t, : counts[t]])
        return powers

    def _change_coordinate(self, both: Strips, width: int, column: int, form: Integers) -> None:
        r"""Take the columns before `g` to the coordinates `q^\beta \exp(g)^{D \cdot \beta}`."""
        listing = self.listing
        values = listing.classes @ form[: listing.classes.shape[1]]
        exponents, firsts, places = np.unique(values, return_index=True, return_inverse=True)
        order = np.argsort(firsts)[1:]  # the first exponent is 0, and changes nothing
        choices = np.full(len(exponents), -1, np.int32)
        choices[order] = np.arange(len(order))
        powers = self._powers(
            both[:, column, None], exponents[order], listing.degrees[firsts[order]]
        )
        signs = np.full((column, STRIP), -1.0)
        # Nothing needs the highest terms of the other g.
        self._add_products(
            both, both, powers, lambda t: signs if t < self._top else signs[:width], choices[places]
        )

    def in_flat_coordinates(self, series: Strips, g: Strips, forms: Integers) -> Table:
        both, width = _joined(series, g), series.shape[1]
        for r in reversed(range(g.shape[1])):
            self._change_coordinate(both, width, width + r, forms[r])
        return self.table(both[:, :width])

    def series(self, table: Table) -> Strips:
        return self._series([table])[0]

    def table(self, series: Strips) -> Table:
        rows = np.flatnonzero(series.any(axis=(1, 2)))
        values = series[rows, :, : len(self.primes)].transpose(2, 0, 1)
        return Table(self.listing.classes[rows], values.astype(float, order="C"))
