"""The curve classes that a request asks for, and those on which they depend."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar, cast

import numpy as np

from ..arithmetic.covers import roots
from ..arithmetic.keys import order_of
from ..arithmetic.types import CurveClass, Integers
from ..kernels.backend import kernel
from .columns import Column
from .cones import positive_form, supporting_forms
from .curves import Curves
from .parts import below_any

Value = TypeVar("Value")
_DEGREES_PER_CLASS = 16


class Region(NamedTuple):
    """The classes up to a degree, or only those listed, among which are all parts of each."""

    curves: Curves
    degree: int
    classes: Integers | None = None

    @staticmethod
    def of(curves: Curves, classes: Integers) -> Region:
        """Return the region of the listed classes."""
        return Region(curves, int((classes @ np.array(curves.grading)).max()), classes)

    def listed(self) -> Integers:
        """Return its classes as rows, from 0 on."""
        return self.curves.up_to(self.degree) if self.classes is None else self.classes


@dataclass(frozen=True, eq=False)
class Selection:
    """All classes up to a degree, or only the ``tops``, of which that is the highest degree."""

    curves: Curves
    degree: int
    tops: tuple[CurveClass, ...] = ()
    #: What is wanted beside the tops: the classes of which they are multiples, or all parts.
    also: Literal["roots", "parts"] | None = None
    #: The :attr:`parts`, if the caller has them. A few more classes do no harm.
    known_parts: Integers | None = None

    @staticmethod
    def of(curves: Curves, tops: Iterable[CurveClass]) -> Selection:
        """Return the selection of some classes."""
        tops = tuple(tops)
        return Selection(curves, max(map(curves.degree, tops)), tops)

    @cached_property
    def parts(self) -> Integers:
        """The parts of the tops, from 0 on, as rows in the order of their degrees."""
        if self.known_parts is not None:
            return self.known_parts
        return below_any(self.curves, np.array(self.tops))

    @cached_property
    def closure(self) -> list[CurveClass]:
        """The classes but 0 on which the wanted ones depend, in the order of their degrees."""
        if self.tops and (self.curves.generators[1:] or self.also == "parts"):
            return self.curves.listed(self.parts)
        return self.curves.classes(self.degree)

    @cached_property
    def wanted(self) -> list[CurveClass]:
        """The classes that are asked for, in the same order."""
        if not self.tops or self.also == "parts":
            return self.closure
        classes = {root for top in self.tops for root in roots(top).values()} if self.also else {}
        return sorted({*self.tops, *classes}, key=lambda beta: (self.curves.degree(beta), beta))

    def is_empty(self) -> bool:
        """Return whether the closure is known to be empty, without listing a long one."""
        is_listed = "parts" in vars(self)
        return self.degree < self.curves.lowest_degree or (is_listed and len(self.parts) < 2)

    def selected(self, classes: Iterable[CurveClass]) -> list[CurveClass]:
        """Return the wanted ones among some classes, in the same order."""
        if self.tops:
            return list(filter(set(classes).__contains__, self.wanted))
        if len(listed := list(classes)) < 2:
            return [beta for beta in listed if self.curves.degree(beta) <= self.degree]
        vectors = kernel().rows_of(listed, len(self.curves.grading))
        degrees = vectors @ np.array(self.curves.grading)
        order = order_of(vectors, degrees)
        order = order[degrees[order] <= self.degree]
        is_same = np.array_equal(order, np.arange(len(listed)))
        return listed if is_same else list(map(listed.__getitem__, order.tolist()))

    def restricted(self, values: Mapping[CurveClass, Value]) -> Mapping[CurveClass, Value]:
        """Return the wanted values that are not 0, in the order of their degrees."""
        if isinstance(values, Column) and values.grading == self.curves.grading and not self.tops:
            return cast(Mapping[CurveClass, Value], values.up_to(self.degree))
        return {beta: value for beta in self.selected(values) if (value := values[beta])}

    @cached_property
    def region(self) -> Region:
        """A region that includes the closure. Its grading is small, since series are dense."""
        curves, degree = self.curves.coarsened(self.degree)
        if not self.tops:
            return Region(curves, degree)
        if len(curves.grading) == 1:
            return Region(curves, max(map(curves.degree, self.tops)))
        region = Region.of(curves, self.parts)
        is_thin = region.degree > _DEGREES_PER_CLASS * len(self.parts)
        if is_thin and (form := positive_form(curves.generators, supporting_forms)):
            other = Region.of(Curves(curves.generators, form), self.parts)
            return min(region, other, key=lambda own: own.degree)
        return region

    def scaled(self, degree: int) -> Selection | None:
        """Return a selection of the same shape in about this lower degree, if there is one."""
        if not self.tops:
            return replace(self, degree=degree)
        highest = max(self.tops, key=self.curves.degree)
        top = tuple(entry * degree // self.degree for entry in highest)
        smaller = Selection.of(self.curves, [top])
        return smaller if smaller.degree > 0 and top in smaller.closure else None

    def text(self) -> str:
        """Return the selection as the subject of a message."""
        is_one_vector = len(self.tops) == 1 and len(self.curves.grading) > 1
        return f"degree {self.tops[0] if is_one_vector else self.degree}"
