r"""
The three singular points of the operator, over the rationals.

A *frame* is two periods `u` and `w`. With `\theta = x\, d/dx`, `X = x/(1-x)` and
`R = u\, \theta w - w\, \theta u`, it gives values to

    a = -\theta R / R,    b = (\theta^2 u + a\, \theta u) / u,    c = (\theta b - ab - Xb) / 2.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from math import prod
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ...arithmetic.lattice import to_flint, to_sage
from ...arithmetic.residues import RationalTable
from ...arithmetic.types import Rational
from ...geometry.manifolds.hypergeometric import Hypergeometric
from ...runtime.features import QQ, PowerSeriesRing

if TYPE_CHECKING:
    from sage.rings.power_series_ring_element import PowerSeries

_LOST_TERMS = 6  # to the derivatives at the conifold
Theta: TypeAlias = "Callable[[PowerSeries], PowerSeries]"


class Frame(NamedTuple):
    """
    Series in a local coordinate `s`, as rows: `a`, `b`, `c`, `X`, and then the frame's own.

    If `X` has a ``pole``, the table has `sX` and `s^3 c`.
    """

    table: RationalTable
    pole: int = 0


def symmetric(threefold: Hypergeometric, k: int) -> Rational:
    """Return `e_k`, the elementary symmetric function of the exponents."""
    return QQ.sum(to_sage(prod(own)) for own in combinations(threefold.exponents, k))


def _coordinate(length: int) -> PowerSeries:
    return PowerSeriesRing(QQ, "s", default_prec=length + _LOST_TERMS).gen()


def _table(length: int, *rows: PowerSeries) -> RationalTable:
    assert all(row.prec() >= length for row in rows)
    entries = [list(map(to_flint, row.padded_list(length))) for row in rows]
    return RationalTable(np.array(entries, object))


def _series(s: PowerSeries, coefficients: list[Rational]) -> PowerSeries:
    return s.parent()(coefficients, len(coefficients))


def _frobenius(
    s: PowerSeries, tops: list[Rational], bottoms: list[Rational], scale: int
) -> tuple[PowerSeries, PowerSeries]:
    """
    Return the series whose term after `s^n` has the further factor `scale (n + top)/(n + bottom)`,
    for all of those, and its derivative along a shift of `n`.
    """
    terms, slopes = [QQ.one()], [QQ.zero()]
    for n in range(s.parent().default_prec() - 1):
        terms.append(terms[-1] * scale * QQ.prod((n + a) / (n + b) for a, b in zip(tops, bottoms)))
        slopes.append(slopes[-1] + QQ.sum(1 / (n + a) - 1 / (n + b) for a, b in zip(tops, bottoms)))
    return _series(s, terms), _series(s, [a * b for a, b in zip(terms, slopes)])


def _a_and_b(
    theta: Theta, u: PowerSeries, wronskian: PowerSeries, of_u: Rational, of_wronskian: Rational
) -> tuple[PowerSeries, PowerSeries]:
    """Both series come without their leading power of `x`, whose exponents follow."""
    a = -theta(wronskian) / wronskian - of_wronskian
    theta_u = theta(u) + of_u * u
    return a, (theta(theta_u) + (of_u + a) * theta_u) / u


def large_volume(threefold: Hypergeometric, length: int) -> Frame:
    r"""
    Return the frame at `x = 0`, in `q`, where `u = I_0` and `w = u (\log q + g)`.

    Its own rows are `g`, `u^2/C` with `C = \kappa (1 + X)`, the coupling `C u^4 / R^3`, and

        \theta F_1 = \theta \log(u^{\chi/24 - 1} R^{-1/2} (1-x)^{-1/12}) + \theta g\, c_2 / 24.
    """
    q, exponents = _coordinate(length), list(map(to_sage, threefold.exponents))

    def theta(series: PowerSeries) -> PowerSeries:
        return q * series.derivative()

    u, rest = _frobenius(q, exponents, [QQ.one()] * 4, threefold.scale)
    g, x = rest / u, 1 / (1 - threefold.scale * q) - 1
    wronskian, coupling = u**2 * (1 + theta(g)), threefold.kappa * (1 + x)
    a, b = _a_and_b(theta, u, wronskian, QQ.zero(), QQ.zero())
    genus_one = (threefold.chi - 24) * theta(u) / u + 12 * a + 2 * x + threefold.c_2 * theta(g)
    own = g, u**2 / coupling, coupling * u**4 / wronskian**3, genus_one / 24
    return Frame(_table(length, a, b, (theta(b) - a * b - x * b) / 2, x, *own))


def conifold(threefold: Hypergeometric, length: int) -> Frame:
    """Return the frame at `x = 1`, in `z = 1 - x`. Its own row is `(z/w)^2`."""
    z = _coordinate(length)
    count = z.parent().default_prec()

    def theta(series: PowerSeries) -> PowerSeries:
        return (z - 1) * series.derivative()

    def operator(series: PowerSeries) -> PowerSeries:
        left = right = series
        for exponent in threefold.exponents:
            left, right = theta(left), theta(right) + to_sage(exponent) * right
        return left - (1 - z) * right

    images = [operator(z**n) for n in range(count)]

    def solution(terms: list[Rational]) -> PowerSeries:
        """The image of `z^n` runs from `z^{n-3}` to `z^{n+1}`."""
        for n in range(3, count):
            known = QQ.sum(terms[j] * images[j][n - 3] for j in range(max(n - 4, 0), n))
            terms.append(-known / images[n][n - 3])
        return _series(z, terms)

    u = solution([QQ.one(), QQ.zero(), QQ.zero()])
    w = solution([QQ.zero(), QQ.one(), symmetric(threefold, 2) / 2])
    a, b = _a_and_b(theta, u, u * theta(w) - w * theta(u), QQ.zero(), QQ.zero())
    c = z**2 * (z * (theta(b) - a * b) - (1 - z) * b) / 2
    return Frame(_table(length, a, b, c, 1 - z, 1 / w.shift(-1) ** 2), pole=1)


def infinity(threefold: Hypergeometric, length: int) -> Frame:
    r"""
    Return the frame at `x = \infty`, in `t = 1/x`, where `u \sim t^{a_1}` and `w \sim t^{a_2}`.

    Its own row is `C / \kappa w^2`, in case `a_2 = 1/2`.
    """
    t, exponents = _coordinate(length), list(map(to_sage, threefold.exponents))

    def theta(series: PowerSeries) -> PowerSeries:
        return -t * series.derivative()

    (u, rest), (w, _) = (
        _frobenius(t, [own] * 4, [own + 1 - a for a in exponents], 1) for own in exponents[:2]
    )
    first, second = exponents[:2]
    if first == second:  # the second period is u log t + rest
        wronskian = u * theta(rest) - rest * theta(u) - u**2
    else:
        wronskian = u * theta(w) - w * theta(u) + (first - second) * u * w
    a, b = _a_and_b(theta, u, wronskian, -first, -first - second)
    x = 1 / (t - 1)
    return Frame(_table(length, a, b, (theta(b) - a * b - x * b) / 2, x, x / w**2))
