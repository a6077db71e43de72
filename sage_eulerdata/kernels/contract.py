"""What the compiled kernel and its plain twin both provide, and the checks of their input."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arithmetic.residues import factorials
from ..arithmetic.types import CurveClass, Flags, Floats, Integers
from ..runtime.threads import Team

#: Every prime is below this.
PRIME_BOUND = 2**24
#: The residues of a term are held in groups of this size, and a group costs as much as one.
LANES = 16
#: The same for a series on a list of classes, which has exactly one group.
STRIP = 8
#: The smallest residues, by class, column and prime of a strip.
Strips: TypeAlias = NDArray[np.float32]
#: Curve classes as rows, and for each a row of residues, of either sign.
Terms: TypeAlias = tuple[Integers, Floats]
#: The number of a generator, and the rows and keys of the classes to which it is added.
Source: TypeAlias = tuple[int, Integers, Integers]
First = TypeVar("First")
Second = TypeVar("Second")
OUTSIDE = "a class lies outside the support of the ring"


class Support(NamedTuple):
    """
    The classes up to a degree, or only the rows of ``region``, among which are all parts of each.

    No entry of a class of degree `t` is larger than ``largest * t / degree``.
    """

    grading: Integers
    degree: int
    largest: int
    region: Integers | None = None


class Series(Protocol):
    """A series of a :class:`Ring`."""

    @property
    def size(self) -> int:
        """The number of terms."""

    def terms(self) -> Terms:
        """Return the terms that are not 0 modulo all the primes, in the order of their degrees."""


class Peeling(Protocol):
    r"""
    Finds the `c_\beta` in `F = \sum c_\beta q^\beta \prod_r \exp(g_r)^{D_r \cdot \beta}`.

    No `g_r` has a constant term. So the lowest terms of `F` are those of the answer, and
    subtracting their images uncovers the next.
    """

    def layer(self, t: int, /) -> Terms:
        """Return what is left in a degree above the last one, and keep it as the `c_\\beta`."""

    def subtract(self, first: int, high: int, /) -> None:
        """Take the images of the layers from ``first`` on off the later degrees up to ``high``."""


class Ring(Protocol):
    r"""Series `\sum c_\beta q^\beta` on a support, with a residue of `c_\beta` for each prime."""

    def __init__(self, primes: Integers, support: Support, team: Team) -> None: ...

    def series(self, classes: Integers, residues: Floats) -> Series:
        """Return the series with these terms, whose classes all differ."""

    def products(self, lefts: Sequence[Series], rights: Sequence[Series]) -> list[Series]:
        """Multiply each series on the left by the one on the right."""

    def combination(self, scalars: Floats, parts: Sequence[Series]) -> Series:
        """Return the sum of the parts, each times a row of residues."""

    def inverse(self, series: Series) -> Series:
        """Invert a series whose constant term is 1."""

    def peeling(
        self, columns: Sequence[Series], logarithms: Sequence[Series], forms: Integers
    ) -> Peeling:
        """
        Take some `F`, the `g_r`, and the `D_r` as rows.

        A term of the answer has the residues of one `F` after those of another.
        """


class Layer(NamedTuple):
    """Classes of one degree. The generators up to the `k`-th give the first ``ends[k]`` rows."""

    rows: Integers
    keys: Integers
    ends: Integers


class Splittings(NamedTuple):
    """The class in row ``first + k`` is the sum of each of ``pairs[ends[k] : ends[k + 1]]``."""

    first: int
    ends: Integers
    pairs: Integers


class Kernel(Protocol):
    """The compiled module, or the package ``plain``."""

    Ring: type[Ring]

    def next_layer(
        self,
        sources: Sequence[Source],
        steps: Integers,
        step_keys: Integers,
        floors: Integers,
        tolerated: Flags,
    ) -> tuple[Integers, Integers, Integers]:
        """
        Return the :class:`Layer` of the different sums of a source's rows and its row of steps.

        A row begins with an entry for each column of ``floors``. A sum is kept if its entries below
        the generator's floors are none, or `i` and `j` with ``tolerated[i, j]``, perhaps `i = j`.
        """

    def dense_products(self, a: Floats, b: Floats, primes: Floats) -> Floats:
        """Return ``series.product``."""

    def splittings(self, keys: Integers, first: int, stop: int, spans: Integers) -> Splittings:
        """
        Return the ways to write the classes from ``first`` to ``stop`` as sums of two.

        A span `(a, b, c, d)` offers the pairs of rows with `a \\leq i < b` and `c \\leq j < d`.
        """

    def add_split_products(
        self,
        sums: Strips,
        table: Splittings,
        lefts: Strips,
        rights: Strips,
        choices: Integers | None,
        scales: Floats,
        primes: Floats,
    ) -> None:
        """
        Add ``scales[c] * lefts[i, c] * rights[j, choices[i]]`` to column ``c`` of each pair's sum.

        A negative choice leaves a pair out, and ``rights`` with one column needs no choices. With
        choices, or if ``sums`` is ``lefts``, every ``i`` must come before the table's first row.
        """

    def table_products(
        self, primes: Integers, table: Floats | Integers, middles: Integers, offsets: Integers
    ) -> Integers:
        """
        Return for each row of ``offsets`` the product of the ``table[middles[j] + offsets[j]]``.

        A row of the table has a residue for each prime. The rows ``middles`` must be 1.
        """

    def rows_of(self, vectors: list[CurveClass], length: int) -> Integers:
        """Return tuples or lists of so many integers as the rows of an array."""

    def tuples_of(self, rows: Integers) -> list[CurveClass]:
        """Invert :meth:`rows_of`."""

    def pairs_of(
        self, firsts: Sequence[First], seconds: Sequence[Second]
    ) -> list[tuple[First, Second]]:
        """Zip two sequences of the same length."""

    def tolerated_rows(self, rows: Integers, tolerated: Flags) -> Flags:
        """Apply the same test with the floors 0."""


def check_primes(primes: Integers, degree: int) -> None:
    """Raise unless every degree can be inverted, and no residue can overflow."""
    if not (len(primes) and 0 <= degree < primes.min() and 2 < primes.min() <= primes.max()):
        raise ValueError("the primes must be odd, and above the degree")
    if primes.max() >= PRIME_BOUND:
        raise ValueError("the primes must be below 2^24")


def check_support(support: Support) -> None:
    """Raise unless the entries of the classes, and their degrees, fit into machine words."""
    if support.degree < 1 or support.largest < 0 or not len(support.grading):
        raise ValueError("the support must have a positive degree and rank")
    if (
        support.largest >= 2**31
        or sum(map(abs, support.grading.tolist())) * support.largest >= 2**62
    ):
        raise OverflowError(f"the curve classes of degree {support.degree} have too large entries")


def checked_forms(forms: Integers, count: int, rank: int) -> Integers:
    """Return the forms as rows, if their values on every class fit into a machine word."""
    if forms.shape != (count, rank):
        raise ValueError("each factor needs a form on the curve classes")
    if abs(forms.astype(float)).sum(axis=1).max(initial=0) >= 2**31:
        raise OverflowError("the divisors have entries above 2^31")
    return np.ascontiguousarray(forms, np.int64)


def check_listing(
    sources: Sequence[Source], steps: Integers, step_keys: Integers, floors: Integers, pairs: Flags
) -> None:
    """Raise unless the arrays of :meth:`Kernel.next_layer` fit together."""
    (count, width), forms = steps.shape, floors.shape[1]
    fits = (step_keys.shape, len(floors), pairs.shape) == ((count, 2), count, (forms, forms))
    if (
        not fits
        or forms >= width
        or not all(
            0 <= k < count and (rows.shape[1], keys.shape) == (width, (len(rows), 2))
            for k, rows, keys in sources
        )
    ):
        raise ValueError("the arrays of a listing do not fit together")


def checked_spans(keys: Integers, first: int, stop: int, spans: Integers) -> Integers:
    """Return the spans of :meth:`Kernel.splittings`, if they name only rows that there are."""
    if keys.shape[1:] != (2,) or spans.shape[1:] != (4,) or len(keys) >= 2**31:
        raise ValueError("the arrays of a table of splittings do not fit together")
    starts, stops = np.append(spans[:, ::2], first), np.append(spans[:, 1::2], stop)
    if starts.min() < 0 or stops.max() > len(keys) or (starts > stops).any():
        raise IndexError("a span lies outside the list of classes")
    if (stops - starts)[:-1].reshape(-1, 2).prod(axis=1, dtype=float).sum() >= 2**40:
        raise MemoryError
    return np.ascontiguousarray(spans, np.int64)


def reciprocals_up_to(degree: int, primes: Integers) -> Integers:
    """Return `1/t` by `t` and prime."""
    different, places = np.unique(primes, return_inverse=True)
    table = factorials(degree, different[:, None].astype(float)).reciprocals
    return np.ascontiguousarray(table[places].T, np.int64)
