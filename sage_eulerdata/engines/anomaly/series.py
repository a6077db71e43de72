"""Series in one variable modulo primes, and the polynomials `Y_k` as such series in a frame."""

from __future__ import annotations

import numpy as np

from ...arithmetic.residues import factorials, modulo
from ...arithmetic.types import Floats
from ...kernels import series as kernels
from .frames import Frame
from .polynomials import Polynomial, Recursion

#: So many products of residues must add up exactly.
CAPACITY = 1024
_COLUMNS_AT_ONCE = 56


def times(primes: Floats, a: Floats, b: Floats) -> Floats:
    """Multiply series. Arrays run by prime, further axes that broadcast, and power."""
    a, b = np.broadcast_arrays(a, b)
    left, right = (own.reshape(-1, 1, own.shape[-1]).T for own in (a, b))
    moduli = np.repeat(primes, left.shape[2] // len(primes))
    return kernels.product(left, right, moduli).T.reshape(a.shape)


def dot(primes: Floats, a: Floats, b: Floats) -> Floats:
    """Return the sum of the products of two lists of series."""
    return modulo(primes, times(primes, a, b).sum(axis=1))


def powers(primes: Floats, series: Floats, count: int) -> Floats:
    """Return the powers 0 to ``count - 1``, by doubling their number."""
    result = np.zeros((len(primes), 1, series.shape[1]))
    result[..., 0], step = 1, series[:, None]
    while (known := result.shape[1]) < count:
        result = np.hstack([result, times(primes, result[:, : count - known], step)])
        step = times(primes, step, step)
    return result


class Evaluation:
    r"""
    The `L_k = C^k P_k` in one frame, one after another, up to ``last``.

    If `X` has a pole, each is multiplied by `s^{3k}`.
    """

    def __init__(self, frame: Frame, last: int, primes: Floats) -> None:
        a, b, c, x, *self.rows = frame.table.modulo(primes).swapaxes(0, 1)
        self.primes, self.length, self._pole = primes, a.shape[1], frame.pole
        self._factorials = factorials(last, primes)
        self._monomials = [powers(primes, a, 3 * last + 1)]  # the a^i b^j, by j
        while self._monomials[-1].shape[1] > 2:
            self._monomials.append(times(primes, self._monomials[-1][:, :-2], b[:, None]))
        self._c_powers, self._x_powers = (
            powers(primes, c, last + 1),
            powers(primes, x, 3 * last + 1),
        )
        # By k: Y_k at c = 0, Y_k, and k L_k.
        self._at_zero, self._whole, self._logarithm = np.zeros((3, *self._c_powers.shape))
        self._at_zero[:, 0, 0] = self._whole[:, 0, 0] = 1
        #: What each `X^n` in the latest `Y_k` adds to `L_k`.
        self.basis = self._basis(0)

    def _basis(self, k: int) -> Floats:
        own = self._x_powers[:, : 3 * k + 1]
        if not self._pole:
            return own
        places = np.arange(self.length) - np.arange(3 * k, -1, -1)[:, None]
        return np.take_along_axis(own, places.clip(0)[None], axis=2) * (places >= 0)

    def _value(self, k: int, polynomial: Polynomial) -> Floats:
        total, count = np.zeros((len(self.primes), 3 * k + 1, self.length)), 0
        for part, monomials in zip(polynomial, self._monomials):
            size = part.shape[1]
            if (count := count + size + 1) > CAPACITY:
                total, count = modulo(self.primes, total), size + 1
            # By their weights, a high power of X has only low powers of a.
            for start in range(0, size, _COLUMNS_AT_ONCE):
                columns = slice(start, min(start + _COLUMNS_AT_ONCE, size))
                block = part[:, : size - start, columns].swapaxes(1, 2)
                total[:, columns] += block @ monomials[:, : size - start]
        return dot(self.primes, modulo(self.primes, total), self.basis)

    def advance(self, recursion: Recursion, polynomial: Polynomial) -> Floats:
        """Return `L_k`, for a new `Y_k` that still lacks its terms in `X` alone."""
        k, primes = recursion.k, self.primes
        self.basis = self._basis(k)
        self._at_zero[:, k] = self._value(k, polynomial)
        factors = np.ones((len(primes), k + 1))  # of c^n Y_(k-n)
        for n in range(k):
            factors[:, n + 1] = modulo(primes, factors[:, n] * recursion.c_factor(k - n)[:, 0, 0])
        factors = modulo(primes, factors * self._factorials.inverses[:, : k + 1])
        terms = modulo(primes, self._c_powers[:, : k + 1] * factors[..., None])
        self._whole[:, k] = dot(primes, terms, self._at_zero[:, k::-1])
        lower = dot(primes, self._logarithm[:, :k], self._whole[:, k:0:-1])
        self._logarithm[:, k] = modulo(primes, k * self._whole[:, k] - lower)
        return self._potential(k)

    def _potential(self, k: int) -> Floats:
        return modulo(self.primes, self._logarithm[:, k] * self._factorials.reciprocals[:, k, None])

    def complete(self, k: int, ambiguity: Floats) -> Floats:
        """Add the polynomial in `X`, and return `L_k`."""
        change = modulo(self.primes, ambiguity[:, None] @ self.basis)[:, 0]
        for own, factor in (self._at_zero, 1), (self._whole, 1), (self._logarithm, k):
            own[:, k] = modulo(self.primes, own[:, k] + factor * change)
        return self._potential(k)
