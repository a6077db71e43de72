"""Many short power series at once: arrays by power, column and lane, with a prime for each lane."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..runtime.progress import steps
from .residues import reduce
from .types import Array

#: So many lanes make NumPy's inner loops long, and keep a series in the processor's cache.
LANES = 1000
_ROWS_AT_ONCE = 4


class LaneMultiplier:
    """Multiplication of series with some columns by a fixed one, which may have only one."""

    def __init__(self, factor: Array, columns: int, primes: Array) -> None:
        length, self._primes = len(factor), primes
        padded = np.zeros((length + _ROWS_AT_ONCE, columns, factor.shape[2]))
        padded[_ROWS_AT_ONCE:] = factor
        # Only the diagonals that the padding holds are ever read.
        shape, by_power = (length, length, padded[0].size), padded.strides[0]
        self._toeplitz = as_strided(padded[_ROWS_AT_ONCE:], shape, (by_power, -by_power, 8))

    def __call__(self, series: Array) -> Array:
        rows = series.reshape(len(series), self._toeplitz.shape[2])
        result = np.empty(rows.shape)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            stop = min(start + _ROWS_AT_ONCE, len(rows))
            np.einsum(
                "kjn,jn->kn", self._toeplitz[start:stop, :stop], rows[:stop], out=result[start:stop]
            )
        return reduce(result.reshape(series.shape), self._primes)


def inverse(series: Array, primes: Array) -> Array:
    """Return the inverse of a series whose constant term is 1."""
    result, backwards = np.ones(series.shape), -series[::-1]
    for k in range(1, len(series)):
        result[k] = reduce(np.einsum("jcn,jcn->cn", backwards[-k - 1 : -1], result[:k]), primes)
    return result


def times_powers(series: Array, factor: Array, primes: Array) -> Iterator[tuple[int, Array]]:
    """Yield each `m` and the series times ``factor^m``, with `m` terms less."""
    multiply = LaneMultiplier(factor, series.shape[1], primes)
    for m in steps("the mirror transformation", range(len(series))):
        series = multiply(series[:-1]) if m else series
        yield m, series
