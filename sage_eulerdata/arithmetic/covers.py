r"""The multiple-cover formula `K_\beta = \sum_{k | \beta} k^{m-3} n_{\beta/k}`, for `m` marks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from math import gcd, isqrt
from typing import cast

from ..runtime.features import QQ
from .types import CurveClass, Scalar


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
