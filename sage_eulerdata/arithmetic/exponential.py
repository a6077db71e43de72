"""The exponential of a graded element, in any ring that contains the rationals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.rational_field import QQ


def exponential_parts(weighted: Sequence[Any], one: Any) -> list[Any]:
    r"""Return the parts of `\exp(\sum_k f_k)` from degree 0 on, given `f_1, 2 f_2, \ldots`."""
    parts = [one]
    for k in range(1, len(weighted) + 1):
        # Dividing by k would pile up constants in a fraction's denominator, which Sage keeps.
        parts.append(sum(a * b for a, b in zip(weighted, reversed(parts))) * QQ((1, k)))
    return parts
