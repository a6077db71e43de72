r"""
The anomaly equation for the exponential of the potentials, modulo primes.

In a frame, the potential of genus `k + 1` is `u^{2k} P_k`. In

    \exp \sum_{k \geq 1} C^k P_k \lambda^{2k} = \sum Y_k \lambda^{2k},

each `Y_k` is a polynomial of weight at most `3k`, where `a, b, c, X` weigh 1, 2, 3, 1. With
`m = 2k - 3 + \chi/24` and `\delta = \theta + a/2 - (k-1) X + X/12 - c_2/24`, it obeys
linear equations:

    \partial_a Y_k = \frac12 ((\delta + a) \delta + m b) Y_{k-1},
    \partial_b Y_k = (m+1)\, \delta Y_{k-1},
    \partial_c Y_k = m (m+1) Y_{k-1}.

By the last, only `c = 0` is stored. `\theta` is the derivation with

    \theta a = a^2 + 2b + Xa + (1 - e_2) X,    \theta b = ab + Xb + 2c,
    \theta c = b^2/2 + Xc + e_4 X/2,           \theta X = X + X^2.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.lattice import to_flint
from ...arithmetic.residues import RationalTable, factorials, modulo
from ...arithmetic.types import Floats
from ...geometry.manifolds.hypergeometric import Hypergeometric
from ...runtime.features import QQ
from .frames import symmetric

#: For each power of `b`, a square array by prime, power of `a` and power of `X`.
Polynomial = list[Floats]


class _Constants(NamedTuple):
    """Those of one `k`, by prime."""

    half: Floats
    one_less_e_2: Floats
    half_e_4: Floats
    #: The coefficient of `X` in `\delta`, and its constant.
    of_x: Floats
    constant: Floats
    #: The factors in the derivatives by `b` and `c`.
    of_b: Floats
    of_c: Floats


def constants(threefold: Hypergeometric, last: int) -> RationalTable:
    """Return a row for each `k` from 0 on."""
    e_2, e_4, rows = symmetric(threefold, 2), symmetric(threefold, 4), []
    for k in range(last + 1):
        m = 2 * k - 3 + QQ(threefold.chi) / 24
        shifts = QQ(13) / 12 - k, QQ(threefold.c_2) / -24
        rows.append(list(map(to_flint, (QQ(1) / 2, 1 - e_2, e_4 / 2, *shifts, m + 1, m * (m + 1)))))
    return RationalTable(np.array(rows, object))


def _add(total: Floats, part: Floats, a: int = 0, x: int = 0) -> None:
    """Add a coefficient of a power of `b`, times these powers of `a` and `X`."""
    total[:, a : a + part.shape[1], x : x + part.shape[2]] += part


class Recursion:
    """The `Y_k`, one after another. The caller adds the polynomial in `X` to each."""

    def __init__(self, table: RationalTable, primes: Floats) -> None:
        self.primes, self.k = primes, 0
        rows = table.modulo(primes)[..., None, None]
        self._constants = [_Constants(*own) for own in rows.transpose(1, 2, 0, 3, 4)]
        self._reciprocals = factorials(3 * len(self._constants), primes).reciprocals
        counts = np.arange(self._reciprocals.shape[1])[:, None]
        self._multiples = self._reduce(counts * self._constants[0].one_less_e_2)
        #: `Y_k`, `Y_{k-1}` and `Y_{k-2}`.
        self._last: list[Polynomial] = [[np.ones((len(primes), 1, 1))], [], []]

    def _reduce(self, values: Floats) -> Floats:
        return modulo(self.primes, values)

    def c_factor(self, k: int) -> Floats:
        r"""Return `\partial_c Y_k / Y_{k-1}`."""
        return self._constants[max(k, 0)].of_c

    def _theta_c(self, factor: Floats | int) -> Floats:
        r"""Return the coefficients of `X` and `b^2` in `\theta c`, times a factor."""
        constants = self._constants[0]
        return self._reduce(factor * np.hstack([constants.half_e_4, constants.half]))

    def _delta(
        self, j: int, size: int, own: Polynomial, by_c: Polynomial, theta_c: Floats
    ) -> Floats:
        r"""Return the term `b^j` of `\delta Y`. ``theta_c`` has `\partial_c Y` over ``by_c``."""
        constants, total = self._constants[self.k], np.zeros((len(self.primes), size, size))
        if j < len(own):
            part, n = own[j], np.arange(own[j].shape[2] + 0.0)
            i = n[:, None]
            _add(total, part * (n + constants.constant))
            _add(total, part * (i + j + constants.half), a=1)
            _add(total, part * (i + j + constants.of_x + n), x=1)
            _add(total, part[:, 1:] * self._multiples[:, 1 : len(n)], x=1)
        if 0 < j <= len(own):  # by its weight, what is left out here is 0
            part = own[j - 1][:, 1:, :size]
            _add(total, part * (2.0 * np.arange(1, part.shape[1] + 1)[:, None]))
        if j < len(by_c):
            _add(total, by_c[j] * theta_c[:, :1], x=1)
        if 0 <= j - 2 < len(by_c):
            _add(total, by_c[j - 2] * theta_c[:, 1:])
        return self._reduce(total)

    def _without_b(self, delta: Floats) -> Floats:
        r"""Return `Y_k` at `b = 0`, from `\delta Y_{k-1}` there."""
        k, (last, before, earlier), size = self.k, self._last, 3 * self.k
        # The derivative by c commutes with delta up to 2 d/db + X d/dc.
        by_c = self._delta(0, size - 1, before, earlier, self._theta_c(self.c_factor(k - 2)))
        for part in before[:1]:
            _add(by_c, part, x=1)
        by_c *= self.c_factor(k - 1)
        for part in last[1:2]:
            _add(by_c, 2 * part)
        twice = self._delta(0, size, [delta], [self._reduce(by_c)], self._theta_c(1))
        _add(twice, delta, a=1)
        divisors = self._reciprocals[:, 1 : size + 1, None] * self._constants[k].half
        result = np.zeros((len(self.primes), size + 1, size + 1))
        _add(result, self._reduce(twice * self._reduce(divisors)), a=1)
        return result

    def advance(self) -> Polynomial:
        """Return the next `Y_k`, without its terms in `X` alone."""
        self.k = k = self.k + 1
        last, before, _ = self._last
        result: Polynomial = []
        theta_c = self._theta_c(self.c_factor(k - 1))
        factors = self._reduce(self._constants[k].of_b * self._reciprocals[..., None])
        for j in range(3 * k // 2):
            delta = self._delta(j, 3 * k - 1 - 2 * j, last, before, theta_c)
            if not j:
                result.append(self._without_b(delta))
            result.append(self._reduce(delta * factors[:, j + 1, None]))
        self._last = [result, last, before]
        return result
