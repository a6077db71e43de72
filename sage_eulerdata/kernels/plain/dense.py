r"""
The products `c_k = \sum_j a_{k-j} b_j` of many dense series at once, by NumPy.

Its inner loops run across the series if they are short, and along each if they are long.
"""

from __future__ import annotations

from math import isqrt

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ...arithmetic.residues import reduce
from ...arithmetic.types import Floats

_LONG = 80  # from this length on, matrix products are quicker
_ROWS_AT_ONCE = 3
_CACHE_BYTES = 2**19


def _across(a: Floats, b: Floats) -> Floats:
    length, rows = len(b), b.reshape(len(b), -1)
    padded = np.zeros((length + _ROWS_AT_ONCE, *b.shape[1:]))
    padded[_ROWS_AT_ONCE:] = a
    # Only the diagonals that the padding holds are ever read.
    shape, by_power = (length, length, padded[0].size), padded.strides[0]
    toeplitz = as_strided(padded[_ROWS_AT_ONCE:], shape, (by_power, -by_power, 8))
    sums = np.empty(rows.shape)
    for start in range(0, length, _ROWS_AT_ONCE):
        stop = min(start + _ROWS_AT_ONCE, length)
        np.einsum("kjn,jn->kn", toeplitz[start:stop, :stop], rows[:stop], out=sums[start:stop])
    return sums.reshape(b.shape)


def _along(a: Floats, b: Floats, width: int) -> Floats:
    """Multiply a Toeplitz matrix of ``b`` by a Hankel matrix of ``a``, of this width."""
    length, columns, count = b.shape
    blocks = -(-length // width)
    span = blocks * width
    padded = np.zeros((count, a.shape[1], span + width))
    padded[..., width - 1 : width - 1 + length] = a.T
    hankel = as_strided(padded, (count, a.shape[1], span, width), (*padded.strides, 8)).copy()
    padded = np.zeros((count, columns, 2 * span))
    padded[..., span - length : span] = b.T[..., ::-1]
    shape, strides = (count, columns, blocks, span), (*padded.strides[:2], -8 * width, 8)
    toeplitz = as_strided(padded[..., span - width :], shape, strides)
    return (toeplitz.copy() @ hankel).reshape(count, columns, -1).T[:length]


def dense_products(a: Floats, b: Floats, primes: Floats) -> Floats:
    length, _, count = b.shape
    if length < _LONG:
        return reduce(_across(a[:length], b), primes)
    width = 8 * min(4, max(1, round(isqrt(length) / 8)))
    step = max(1, _CACHE_BYTES // (8 * length * width))
    groups = (slice(start, start + step) for start in range(0, count, step))
    return reduce(np.dstack([_along(a[:length, :, k], b[..., k], width) for k in groups]), primes)
