r"""
Series in the curve classes, whose coefficients are truncated polynomials, modulo several primes.

The first axis of every array is the *lane*: a prime, with its own torus weights. A *coefficient*
has a last axis for the monomials, and a *series* has one for the curve classes before that.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

import numpy as np

from ...arithmetic.residues import inverses, modulo, prime_bound, reduce
from ...arithmetic.types import Flags, Floats, Integers
from ...theory.splittings import Monomials, Splittings

#: So many products of residues add up exactly.
CAPACITY = 1024
PRIME_BOUND = prime_bound(CAPACITY)
_CACHED_ENTRIES = 2**16


class SpecialWeightsError(ArithmeticError):
    """In some lanes, the random weights make a denominator vanish."""

    def __init__(self, lanes: Flags) -> None:
        super().__init__("the primes are too small for general weights in this degree")
        self.lanes = lanes


class SeriesRing:
    """The arithmetic. Arguments broadcast against each other, but need equally many axes."""

    def __init__(self, primes: Sequence[int], classes: Splittings, monomials: Monomials) -> None:
        self.primes, self.classes, self.monomials = np.array(primes, float), classes, monomials
        self.size, inner = len(monomials), monomials.inner
        self._entries = inner.left * len(inner) + inner.right
        self._most_pairs = int(np.diff(inner.starts).max())

    def reduce(self, values: Floats | Integers) -> Floats:
        return modulo(self.primes, values)

    def zeros(self, *shape: int) -> Floats:
        """Return coefficients, by lane and these further axes."""
        return np.zeros((len(self.primes), *shape, self.size))

    def constants(self, values: Floats) -> Floats:
        """Return residues as coefficients."""
        result = self.zeros(*values.shape[1:])
        result[..., 0] = values
        return result

    def series(self, coefficients: Floats) -> Floats:
        """Return coefficients as series."""
        result = self.zeros(*coefficients.shape[1:-1], len(self.classes))
        result[..., 0, :] = coefficients
        return result

    def reciprocals(self, values: Floats | Integers) -> Floats:
        """Invert residues, or small integers that have an axis of length 1 for the lanes."""
        units = self.reduce(values)
        rows = units.reshape(len(units), -1)
        if not rows.all():
            raise SpecialWeightsError(np.asarray(~rows.all(axis=1)))
        return inverses(rows, self.primes[:, None]).reshape(units.shape) if rows.size else units

    def linear(self, matrices: Floats, values: Floats) -> Floats:
        """Apply matrices of residues to the axis of ``values`` that is in their columns' place."""
        rest = values.shape[matrices.ndim - 1 :]
        columns = values.reshape(*values.shape[: matrices.ndim - 1], prod(rest))
        total = self._in_pieces(
            columns.shape[-2], lambda span: self.reduce(matrices[..., span] @ columns[..., span, :])
        )
        return total.reshape(*matrices.shape[:-1], *rest)

    def _in_pieces(self, count: int, piece: Callable[[slice], Floats]) -> Floats:
        """Add up a long sum of products in pieces, each of which is exact."""
        first, *others = (piece(slice(k, k + CAPACITY)) for k in range(0, count or 1, CAPACITY))
        return self.reduce(sum(others, first)) if others else first

    def dot(self, a: Floats, b: Floats) -> Floats:
        """Return the sum of the products of two lists of coefficients."""
        (count, size), grid = a.shape[-2:], self.monomials.grid
        if count > CAPACITY:
            return self._in_pieces(count, lambda span: self.dot(a[..., span, :], b[..., span, :]))
        if size == 1:
            return self.reduce(np.einsum("...ij,...ij->...j", a, b))
        shape = np.broadcast_shapes(a.shape, b.shape)[:-2]
        # The row of each factor for each product, which spares the copies of broadcasting.
        left, right = (
            np.broadcast_to(np.arange(prod(own.shape[:-2])).reshape(own.shape[:-2]), shape).ravel()
            for own in (a, b)
        )
        a, b = (own.reshape(-1, count, size) for own in (a, b))
        primes = np.repeat(self.primes, len(left) // len(self.primes))[:, None]
        result, step = np.empty((len(left), size)), max(_CACHED_ENTRIES // grid.shape[1] ** 2, 1)
        for rows in (slice(k, k + step) for k in range(0, len(left), step)):
            factors = a[left[rows]], b[right[rows]]
            if len(grid) == 1:
                result[rows] = self._inner_dot(*factors, primes[rows])
                continue
            first, second = (own.take(grid, axis=2) for own in factors)
            for places, (near, far) in zip(grid, self.monomials.outer.pairs):
                lists = first.take(near, axis=2), second.take(far, axis=2)
                result[rows, places] = self._inner_dot(*lists, primes[rows])
        return reduce(result, primes).reshape(*shape, size)

    def _inner_dot(self, a: Floats, b: Floats, primes: Floats) -> Floats:
        """Return that sum for each row, in the inner monomials and not yet reduced."""
        a, b = (own.reshape(len(own), -1, own.shape[-1]) for own in (a, b))
        if (count := a.shape[1]) > CAPACITY:
            halves = zip(np.array_split(a, 2, axis=1), np.array_split(b, 2, axis=1))
            return np.add(*(reduce(self._inner_dot(*own, primes), primes) for own in halves))
        # One matrix product adds up the products of every two monomials, for the whole list.
        products = (a.swapaxes(1, 2) @ b).reshape(len(a), -1).take(self._entries, axis=1)
        if count * self._most_pairs > CAPACITY:
            products = reduce(products, primes)
        return np.add.reduceat(products, self.monomials.inner.starts[:-1], axis=1)

    def times(self, a: Floats, b: Floats) -> Floats:
        """Multiply coefficients."""
        return self.dot(a[..., None, :], b[..., None, :])

    def at(self, k: int, a: Floats, b: Floats) -> Floats:
        """Return the coefficient of the class ``k`` in a product of series."""
        left, right = self.classes.pairs[k]
        return self.dot(a.take(left, axis=-2), b.take(right, axis=-2))

    def dot_at(self, k: int, a: Floats, b: Floats) -> Floats:
        """Return the same for the sum of the products of two lists of series."""
        factors = (own.take(pair, axis=-2) for own, pair in zip((a, b), self.classes.pairs[k]))
        return self.dot(*(own.reshape(*own.shape[:-3], -1, self.size) for own in factors))

    def dots(self, a: Floats, b: Floats) -> Floats:
        """Return the sum of the products of two lists of series."""
        return np.stack([self.dot_at(k, a, b) for k in range(len(self.classes))], axis=-2)

    def derivative(self, series: Floats) -> Floats:
        r"""Return `\theta` of a series, which multiplies by the degree of each class."""
        return self.reduce(series * self.classes.degrees[:, None])

    def _solved(self, factor: Floats, divisors: Floats) -> Floats:
        """Return `1 + \\ldots`, with each part that of its product with ``factor``, divided."""
        own, result = self.monomials, self.constants(np.ones(factor.shape[:-1]))
        bounds = np.searchsorted(own.degrees, np.arange(1, own.degrees[-1] + 2))
        for degree, (low, high) in enumerate(zip(bounds, bounds[1:])):
            pairs = slice(own.starts[low], own.starts[high])
            products = self.reduce(factor[..., own.left[pairs]] * result[..., own.right[pairs]])
            sums = np.add.reduceat(products, own.starts[low:high] - pairs.start, axis=-1)
            divisor = divisors[:, degree].reshape(-1, *(1,) * (sums.ndim - 1))
            result[..., low:high] = self.reduce(self.reduce(sums) * divisor)
        return result

    def exponential(self, nilpotent: Floats) -> Floats:
        """Return that of a coefficient, from its derivative along the degree."""
        degrees = self.monomials.degrees
        divisors = self.reciprocals(np.arange(1, degrees[-1] + 1)[None])
        return self._solved(self.reduce(nilpotent * degrees), divisors)

    def geometric(self, nilpotent: Floats) -> Floats:
        """Return `1/(1 - x)` for a coefficient."""
        return self._solved(nilpotent, np.ones((len(self.primes), self.monomials.degrees[-1])))

    def geometric_series(self, series: Floats) -> Floats:
        """Return `1/(1 - x)` for a series whose first coefficient is nilpotent."""
        result = self.series(first := self.geometric(series[..., 0, :]))
        for k in range(1, len(self.classes)):
            result[..., k, :] = self.times(first, self.at(k, series, result))
        return result
