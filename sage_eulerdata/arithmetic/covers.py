r"""The multiple-cover formula `K_\beta = \sum_{k | \beta} k^{m-3} n_{\beta/k}`, for `m` marks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import comb, factorial, gcd, isqrt
from typing import cast

from ..runtime.features import POLYNOMIALS_IN_Z, QQ
from .types import CurveClass, Rational, Scalar


@cache
def _divisors(number: int) -> list[int]:
    small = [k for k in range(1, isqrt(number) + 1) if number % k == 0]
    return sorted({*small, *(number // k for k in small)})


def roots(beta: CurveClass) -> dict[int, CurveClass]:
    r"""Return `\beta / k` for each `k` that divides the class, from 1 on."""
    return {k: tuple(entry // k for entry in beta) for k in _divisors(gcd(*beta))}


def _covers(numbers: Mapping[CurveClass, Scalar], beta: CurveClass, marks: int) -> Scalar:
    """Return the terms of the formula with `k > 1`."""
    total = cast(Scalar, 0)  # QQ or Fraction, whichever the numbers lead to
    for k, root in roots(beta).items():
        if k > 1 and (value := numbers.get(root)):
            factor = Fraction(k) if isinstance(value, int) else QQ(k)
            total = value * factor ** (marks - 3) + total
    return total


def with_covers(
    numbers: Mapping[CurveClass, Scalar], marks: int, classes: Iterable[CurveClass]
) -> dict[CurveClass, Scalar]:
    r"""Return the `K_\beta` of some classes, from the `n_\beta` that are not 0."""
    return {beta: _covers(numbers, beta, marks) + numbers.get(beta, 0) for beta in classes}


def without_covers(numbers: Mapping[CurveClass, Scalar], marks: int) -> dict[CurveClass, Scalar]:
    r"""Return the `n_\beta` from the `K_\beta`, zeros included, in the order of their degrees."""
    values: dict[CurveClass, Scalar] = {}
    for beta, value in numbers.items():
        values[beta] = value - _covers(values, beta, marks)
    return values


@lru_cache(maxsize=4)
def sine_powers(count: int) -> list[list[Rational]]:
    r"""Return the term `\lambda^{2g-2}` of `(2 \sin(\lambda/2))^{2h-2}`, by `h` and `g`."""
    ratio = POLYNOMIALS_IN_Z([QQ((2 * (-1) ** k, factorial(2 * k + 2))) for k in range(count)])
    power, rows = ratio.inverse_series_trunc(count), []
    for h in range(count):
        rows.append(power.shift(h).padded_list(2 * count)[:count])
        power = power._mul_trunc_(ratio, count)
    return rows


def gopakumar_vafa(
    by_genus: Sequence[Mapping[CurveClass, Scalar]], marks: int
) -> dict[CurveClass, Scalar]:
    r"""
    Return the `n_{g,\beta}` of the last genus, from the `K` of each genus from 0 on, where

        \sum K_{g,\beta} \lambda^{2g-2} q^\beta
            = \sum n_{g,\beta} k^{m-1} (2 \sin(k\lambda/2))^{2g-2} q^{k\beta}.

    EXAMPLES:

    The conifold has no curve of genus 1::

        sage: from sage_eulerdata.arithmetic.covers import gopakumar_vafa
        sage: gopakumar_vafa([{(1,): QQ(1), (2,): 1/8}, {(1,): 1/12, (2,): 1/24}], 0)
        {(1,): 0, (2,): 0}
    """
    count = len(by_genus)
    # This is lambda^2 / s^2 as a series in s^2, where s = 2 sin(lambda/2).
    ratio = POLYNOMIALS_IN_Z([QQ((2, k**2 * comb(2 * k, k))) for k in range(1, count + 1)])
    power, total = ratio.inverse_series_trunc(count), dict.fromkeys(by_genus[0], QQ.zero())
    for genus, numbers in enumerate(by_genus):
        for beta, value in without_covers(numbers, marks + 2 * genus).items():
            total[beta] += value * power[count - 1 - genus]
        power = power._mul_trunc_(ratio, count)
    return total
