"""What the torus fixes in a space: points, and the curves between them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ..arithmetic.types import CurveClass


class FixedPoint(NamedTuple):
    """The values of the generators, the tangent weights, and the order of the isotropy group."""

    generators: tuple[int, ...]
    tangent: tuple[int, ...]
    order: int = 1


class InvariantCurve(NamedTuple):
    """A curve that leaves a fixed point: the number of its other end, and its class."""

    end: int
    curve_class: CurveClass


class Line(NamedTuple):
    """A curve on which convexity is tested, with the splitting type of the tangent bundle."""

    curve_class: CurveClass
    tangent_degrees: Counter[int]
