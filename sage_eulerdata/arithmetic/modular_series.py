"""Power series modulo several primes at once: arrays with one row of coefficients per prime."""

from __future__ import annotations

from math import isqrt

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .residues import reduce
from .types import Array

_CACHE_BYTES = 2**19


def dot_length(length: int) -> int:
    """Return a bound for the dot products that series of this length need."""
    return length + 4 * isqrt(length) + 8


class Multiplier:
    """Multiplication by a fixed series, as a product of a Hankel and a Toeplitz matrix."""

    def __init__(self, series: Array, primes: Array) -> None:
        rows, self._length = series.shape
        self._primes = primes
        self._width = width = self.block_width(self._length)
        self._blocks = -(-self._length // width)
        span = self._blocks * width
        padded = np.zeros((rows, span + width))
        padded[:, width - 1 : width - 1 + self._length] = series
        self._hankel = as_strided(padded, (rows, span, width), (padded.strides[0], 8, 8)).copy()
        self._reversed = np.zeros((rows, 2 * span))
        self._toeplitz = as_strided(
            self._reversed[:, span - width :],
            (rows, self._blocks, span),
            (self._reversed.strides[0], -8 * width, 8),
        )

    @staticmethod
    def block_width(length: int) -> int:
        """Return the number of coefficients that one row of the matrix product yields."""
        return 8 * min(4, max(1, round(isqrt(length) / 8)))

    def __call__(self, series: Array) -> Array:
        blocks, width = self._blocks, self._width
        span = blocks * width
        self._reversed[:, span - self._length : span] = series[:, ::-1]
        product = np.empty((len(series), blocks, width))
        # Early coefficients need only the first columns, which saves up to half of the work.
        step = -(-blocks // -(-blocks // 16))
        for start in range(0, blocks, step):
            stop = min(start + step, blocks)
            left = self._toeplitz[:, start:stop, : stop * width].copy()
            np.matmul(left, self._hankel[:, : stop * width], out=product[:, start:stop])
        return reduce(product.reshape(len(series), span)[:, : self._length], self._primes)


def cache_sized(rows: int, length: int) -> list[slice]:
    """Split the primes into groups whose multipliers stay in the processor's cache."""
    step = max(1, _CACHE_BYTES // (8 * length * Multiplier.block_width(length)))
    return [slice(start, start + step) for start in range(0, rows, step)]


def solve_recurrence(weights: Array, primes: Array, scales: Array | None = None) -> Array:
    r"""Return the series with `a_0 = 1` and `a_k = scales_k \sum_{j \geq 1} weights_j a_{k-j}`."""
    last, column = weights.shape[1] - 1, primes[:, 0]
    backwards = np.zeros_like(weights)
    backwards[:, last] = 1
    for k in range(1, last + 1):
        value = np.matmul(weights[:, None, 1 : k + 1], backwards[:, last - k + 1 :, None])
        value = reduce(value[:, 0, 0], column)
        backwards[:, last - k] = value if scales is None else reduce(value * scales[:, k], column)
    return backwards[:, ::-1]


def diagonal_of_powers(start: Array, base: Array, first: int, primes: Array) -> Array:
    r"""
    Return the coefficient of `q^d` in `start \cdot base^{d - first}` for each `d \geq first`.

    With baby and giant steps this takes about twice the square root of their number in products.
    """
    rows, length = start.shape
    count = length - first
    babies = isqrt(count - 1) + 1
    giants = -(-count // babies)
    span = first + babies * giants
    small, large = np.zeros((rows, babies, span)), np.zeros((rows, giants, span))

    times_base, power = Multiplier(base, primes), base
    small[:, 0, babies - 1] = 1
    for j in range(1, babies):
        shift = babies - 1 - j
        small[:, j, shift : shift + length] = power[:, : span - shift]
        power = times_base(power)

    times_power, value = Multiplier(power, primes), start
    for i in range(giants):
        value = times_power(value) if i else value
        end = first + (i + 1) * babies
        large[:, i, max(end - length, 0) : end] = value[:, :end][:, ::-1]
    coefficients = np.matmul(large, small.transpose(0, 2, 1)).reshape(rows, -1)
    return reduce(coefficients[:, :count], primes)
