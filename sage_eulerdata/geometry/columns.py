"""Numbers on curve classes, in lists. To hash a long listing would cost as much as to lift it."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import compress
from typing import NamedTuple

from ..arithmetic.lattice import dot
from ..arithmetic.types import CurveClass, Form, Number


@dataclass(frozen=True, eq=False)
class Column(Mapping[CurveClass, Number]):
    """
    The numbers of some classes, none of them 0. Only a look-up builds a dictionary.

    With a ``grading``, the classes are in the order of their degrees, and then of their entries.
    """

    classes: list[CurveClass]
    numbers: list[Number]
    grading: Form | None = None

    @staticmethod
    def of(values: Mapping[CurveClass, Number]) -> Column:
        """Return any mapping as a column."""
        return values if isinstance(values, Column) else Column([*values], [*values.values()])

    @cached_property
    def as_dict(self) -> dict[CurveClass, Number]:
        return dict(zip(self.classes, self.numbers))

    def __getitem__(self, beta: CurveClass) -> Number:
        return self.as_dict[beta]

    def __iter__(self) -> Iterator[CurveClass]:
        return iter(self.classes)

    def __len__(self) -> int:
        return len(self.classes)

    def up_to(self, degree: int) -> Column:
        """Leave out the higher degrees. The column must have a grading."""
        assert self.grading
        end = bisect(self.classes, degree, key=partial(dot, self.grading))
        is_all = end == len(self.classes)
        return self if is_all else Column(self.classes[:end], self.numbers[:end], self.grading)


class Columns(NamedTuple):
    """Several columns on the classes where one is not 0. Their lists are never changed."""

    classes: list[CurveClass] = []
    numbers: list[list[Number]] = []
    grading: Form | None = None

    @staticmethod
    def of(rows: Mapping[CurveClass, Sequence[Number]]) -> Columns:
        """Return the columns of some rows."""
        return Columns(list(rows), list(map(list, zip(*rows.values()))))

    def rows(self) -> dict[CurveClass, tuple[Number, ...]]:
        """Invert :meth:`of`."""
        return dict(zip(self.classes, zip(*self.numbers)))

    def column(self, k: int) -> Column:
        """Return one column, without its zeros."""
        if len(self.numbers) < 2:
            return Column(self.classes, self.numbers[k] if self.classes else [], self.grading)
        own = self.numbers[k]
        return Column(list(compress(self.classes, own)), list(filter(None, own)), self.grading)

    def followed_by(self, higher: Columns) -> Columns:
        """Append the classes of higher degrees, which may have further columns."""
        if not (self.classes and higher.classes):
            return higher if higher.classes else self
        zeros: list[Number] = [0] * len(self.classes)
        lower = self.numbers + [zeros] * (len(higher.numbers) - len(self.numbers))
        numbers = [a + b for a, b in zip(lower, higher.numbers, strict=True)]
        grading = self.grading if self.grading == higher.grading else None
        return Columns(self.classes + higher.classes, numbers, grading)
