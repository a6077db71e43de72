"""Curve classes as Python's tuples, and as the rows of an array."""

from __future__ import annotations

import numpy as np

from ...arithmetic.types import CurveClass, Integers


def rows_of(vectors: list[CurveClass], length: int) -> Integers:
    return np.array(vectors, np.int64).reshape(len(vectors), length)


def tuples_of(rows: Integers) -> list[CurveClass]:
    return list(map(tuple, rows.tolist()))
