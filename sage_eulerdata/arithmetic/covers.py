r"""The multiple-cover formula `K_\beta = \sum_{k | \beta} k^{m-3} n_{\beta/k}`, for `m` marks."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from .lattice import times
from .types import CurveClass, RingElement


def _spread(
    values: dict[CurveClass, RingElement],
    beta: CurveClass,
    value: RingElement,
    marks: int,
    is_wanted: Callable[[CurveClass], bool],
) -> None:
    k = 2
    while value and is_wanted(multiple := times(k, beta)):
        cover = value * k ** (marks - 3) if marks >= 3 else value / k ** (3 - marks)
        values[multiple], k = values.get(multiple, 0) + cover, k + 1


def with_covers(
    numbers: Mapping[CurveClass, RingElement], marks: int, is_wanted: Callable[[CurveClass], bool]
) -> dict[CurveClass, RingElement]:
    r"""Return the `K_\beta` of the wanted classes, from the `n_\beta` that are not 0."""
    values = dict(numbers)
    for beta, value in numbers.items():
        _spread(values, beta, value, marks, is_wanted)
    return values


def without_covers(
    numbers: Mapping[CurveClass, RingElement], marks: int
) -> dict[CurveClass, RingElement]:
    r"""Return the `n_\beta` from the `K_\beta`, zeros included, in the order of their degrees."""
    values = dict(numbers)
    for beta in numbers:
        _spread(values, beta, -values[beta], marks, numbers.__contains__)
    return values
