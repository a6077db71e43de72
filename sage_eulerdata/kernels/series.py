r"""
Many independent power series at once, each modulo its own prime.

An array runs by power, column and series.

EXAMPLES:

Modulo 101, `1/(1 - s - s^2)`, and the coefficients `(-t)^t / t!` of `s^t` in `e^{-ts}`::

    sage: import numpy as np
    sage: from sage_eulerdata.kernels.series import lagrange_coefficients, quotient
    sage: one, s, square, _ = np.eye(4).reshape(4, 4, 1, 1)
    sage: prime = np.array([101], float)
    sage: quotient(one, one - s - square, prime).ravel().tolist()
    [1.0, 1.0, 2.0, 3.0]
    sage: reciprocals = np.array([1, 1, -50, 34], float).reshape(4, 1, 1)
    sage: lagrange_coefficients(one, s, reciprocals, prime).ravel().tolist()
    [1.0, -1.0, 2.0, 46.0]
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.residues import reduce
from ..arithmetic.types import Floats
from .backend import kernel

#: So many short series make up for the cost of each call to NumPy.
SERIES_AT_ONCE = 2500
_LONG = 80  # from this length on, NumPy is quicker along each series than across them
_CACHE_BYTES = 2**21


def dot_length(length: int) -> int:
    """Return a bound for the dot products that series of this length need."""
    return length + 1


def _dots(a: Floats, b: Floats) -> Floats:
    r"""Return `\sum_k a_k b_k` by column of ``a``, column of ``b`` and series."""
    if a.strides[2] < abs(a.strides[0]):  # the series lie side by side
        return np.einsum("kin,kjn->ijn", a, b)
    return (b.T @ a.transpose(2, 0, 1)).T


def product(a: Floats, b: Floats, primes: Floats) -> Floats:
    r"""
    Return `c_k = \sum_j a_{k-j} b_j`, with as many terms as ``b`` has.

    A single column of ``a`` multiplies all of ``b``.
    """
    return kernel().dense_products(a, b, primes)


def quotient(a: Floats, b: Floats, primes: Floats) -> Floats:
    r"""Return `a/b` by `c_k = a_k - \sum_{j<k} b_{k-j} c_j`, for one column with `b_0 = 1`."""
    c, half = np.zeros(a.shape), -(-len(a) // 2)
    if len(a) < _LONG:
        for k in range(len(a)):
            known = _dots(b[k:0:-1], c[:k])[0]
            reduce(a[k] - known, primes, out=c[k])
        return c
    # If c is the first half of the quotient, then (a - bc) / b is the second.
    one = np.zeros(b[:half].shape)
    one[0] = 1
    inverse = quotient(one, b[:half], primes)
    c[:half] = product(inverse, a[:half], primes)
    rest = reduce(a - product(b, c, primes), primes)[half:]
    c[half:] = product(inverse, rest, primes)
    return c


def exponential(slopes: Floats, reciprocals: Floats, primes: Floats) -> Floats:
    r"""Return `E = e^g` by `k E_k = \sum_{j \geq 1} j g_j E_{k-j}`, from the `j g_j` and `1/k`."""
    backwards = slopes[::-1].copy("C" if len(slopes) < _LONG else "F")
    result = np.ones_like(backwards)
    for k in range(1, len(slopes)):
        total = reduce(_dots(backwards[-k - 1 : -1], result[:k])[0, 0], primes)
        result[k, 0] = reduce(total * reciprocals[k, 0], primes)
    return result


def lagrange_coefficients(f: Floats, g: Floats, reciprocals: Floats, primes: Floats) -> Floats:
    r"""
    Return the coefficient of `s^t` in `f e^{-tg}` for each `t`. ``reciprocals`` holds the `1/t`.

    With `t = last - in - j` and `j < n`, that series is a giant step `f e^{(in - last) g}` times a
    baby step `e^{jg}`. The giant steps go downwards in `t`, so that each needs fewer terms.
    """
    length, columns, _ = f.shape
    n = min(max(round((length * columns / 3) ** 0.5), 1), length)
    slopes = reduce(g * np.arange(length + 0.0)[:, None, None], primes)
    # exp(g) and exp(-last g) share one pass of the recurrence.
    slopes = np.dstack([slopes, reduce(slopes * (1 - length), primes)])
    both = exponential(slopes, np.tile(reciprocals, 2), np.tile(primes, 2))
    exp_g, offset = np.dsplit(both, 2)
    result, step = np.empty(f.shape), 16 * max(_CACHE_BYTES // (128 * length * n), 1)
    for group in (slice(start, start + step) for start in range(0, len(primes), step)):
        p, baby_step = primes[group], exp_g[..., group]
        babies, power = np.zeros((length, n, len(p))), baby_step  # the s^j e^(jg), backwards
        babies[-1, 0] = 1
        for j in range(1, n):
            babies[: length - j, j] = power[length - j - 1 :: -1, 0]
            power = product(baby_step, power, p)
        giant = product(offset[..., group], f[..., group], p)
        for stop in range(length, 0, -n):
            giant = product(power, giant[:stop], p) if stop < length else giant
            result[max(stop - n, 0) : stop, :, group] = _dots(babies[-stop:, :stop], giant)[::-1]
    return reduce(result, primes)
