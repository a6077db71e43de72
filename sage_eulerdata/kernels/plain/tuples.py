"""Curve classes as Python's tuples, and as the rows of an array."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import index

import numpy as np

from ...arithmetic.types import CurveClass, Integers
from ..contract import First, Second


def rows_of(vectors: list[CurveClass], length: int) -> Integers:
    if any(len(vector) != length for vector in vectors):
        raise ValueError(f"each class must have {length} entries")
    entries = map(index, chain.from_iterable(vectors))
    return np.fromiter(entries, np.int64, len(vectors) * length).reshape(len(vectors), length)


def tuples_of(rows: Integers) -> list[CurveClass]:
    return list(map(tuple, rows.tolist()))


def pairs_of(firsts: Sequence[First], seconds: Sequence[Second]) -> list[tuple[First, Second]]:
    return list(zip(firsts, seconds, strict=True))
