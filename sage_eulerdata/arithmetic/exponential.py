"""The exponential of a graded element, in any ring that contains the rationals."""

from __future__ import annotations

from collections.abc import Sequence

from ..runtime.features import QQ
from ..runtime.progress import steps
from .lattice import dot
from .types import Element


def exponential_parts(weighted: Sequence[Element], one: Element) -> list[Element]:
    r"""Return the parts of `\exp(\sum_k f_k)` from degree 0 on, given `f_1, 2 f_2, \ldots`."""
    parts = [one]
    for k in steps("this exponential", range(1, len(weighted) + 1)):
        # Dividing by k would pile up constants in a fraction's denominator, which Sage keeps.
        parts.append(dot(weighted, reversed(parts)) * QQ((1, k)))
    return parts
