"""cygv's arguments, checked and turned into a problem at slope 0."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import permutations

import numpy as np

from ..arithmetic.residues import RationalTable
from ..arithmetic.types import Array, Given
from ..geometry.curves import Curves
from ..mirror.calabi_yau.formulas import Primary
from ..mirror.calabi_yau.invariants import toric_expansion
from ..mirror.calabi_yau.problem import Problem, Region
from ..mirror.factors import LinearFactor
from ..runtime import limits
from ..runtime.arguments import integer, integers, is_sequence, sequence, shown

_LARGEST_ENTRY = 2**20


def _array(value: Given, name: str, dimensions: int, width: int | None = None) -> Array:
    """Return integers as an array, whose rows have ``width`` entries if that is given."""
    try:
        array = np.array(value.numpy() if hasattr(value, "nrows") else value)
    except (ValueError, TypeError):
        raise ValueError(f"the rows of {name} must have equal lengths") from None
    if array.dtype.kind == "f" and np.all(array == np.rint(array)):
        array = array.clip(-_LARGEST_ENTRY, _LARGEST_ENTRY).astype(np.int64)
    if array.ndim != dimensions or not array.size:
        kind = "a list" if dimensions == 1 else "a list of rows"
        raise ValueError(f"{name} must be {kind} of integers, not {shown(value)}")
    if array.dtype.kind not in "iu":
        array = np.array(integers(array.ravel().tolist(), name), object).reshape(array.shape)
    if width is not None and array.shape[-1] != width:
        raise ValueError(
            f"q has {width} rows, one for each Picard generator, but {name} has vectors of length "
            f"{array.shape[-1]}"
        )
    if abs(array).max() >= _LARGEST_ENTRY:
        raise ValueError(f"the entries of {name} must be below 2^20")
    return array.astype(np.int64)


def _equations(charges: Array, nefpart: Given) -> Array:
    """Return the class of each equation as a row."""
    size = charges.shape[1]
    parts = [] if nefpart is None else sequence(nefpart, "nefpart")
    columns = [list(integers(part, "a part of nefpart")) for part in parts] or [list(range(size))]
    if sorted(j for part in columns for j in part) != list(range(size)):
        raise ValueError(
            f"nefpart must have each column number of q, 0 to {size - 1}, exactly once"
        )
    return np.array([charges[:, part].sum(axis=1) for part in columns])


class Geometry:
    """A complete intersection in a toric variety, by its charges and intersection numbers."""

    def __init__(self, generators: Given, grading: Given, q: Given, intnums: Given, nefpart: Given):
        charges = _array(q, "q", 2)
        self.rank, equations = len(charges), _equations(charges, nefpart)
        self.elements = _array(generators, "generators", 2, self.rank)
        self.grading = _array(grading, "grading_vector", 1, self.rank)
        self.dimension = charges.shape[1] - self.rank - len(equations)
        if self.dimension < 3:
            raise ValueError(
                f"q and nefpart describe a manifold of dimension {self.dimension}, but it must be "
                "at least 3; q has one row for each Picard generator and a column for each divisor"
            )
        rows = self.elements[self.elements.any(axis=1)]
        if not len(rows):
            raise ValueError("generators must have a class that is not 0")
        grading = tuple(self.grading.tolist())
        if (rows @ self.grading).min() <= 0:
            Curves.checked(list(map(tuple, rows.tolist())), grading)
        for beta in rows[(rows @ equations.T).min(axis=1) < 0][:1].tolist():
            name = "the anticanonical class" if len(equations) == 1 else "a part of nefpart"
            raise ValueError(f"{name} has a negative degree on the generator {tuple(beta)}")
        self.curves = Curves(tuple(dict.fromkeys(map(tuple, rows.tolist()))), grading)
        self.factors = [
            LinearFactor(form, sign * count)
            for sign, forms in ((1, equations), (-1, charges.T))
            for form, count in Counter(map(tuple, forms.tolist())).items()
        ]
        self.surfaces, self.pairings = self._read_pairings(intnums)

    def _read_pairings(self, intnums: Given) -> tuple[list[int], Array]:
        """Return the reference surfaces, and the matrix of each or of the grading."""
        if not isinstance(intnums, Mapping) or not intnums:
            raise TypeError(
                f"intnums must be a dictionary from triples to integers, not {shown(intnums)}"
            )
        entries: dict[tuple[int, ...], int] = {}
        fixed = 0 if self.dimension == 3 else 1
        for key, given in intnums.items():
            triple = integers(key, "a key of intnums")
            if len(triple) != 3 or min(triple) < 0 or max(triple[fixed:]) >= self.rank:
                raise ValueError(
                    f"the key {triple} of intnums must be three indices from 0 to {self.rank - 1}"
                )
            is_whole = isinstance(given, (float, np.floating)) and float(given).is_integer()
            value = integer(int(given) if is_whole else given, "an intersection number")
            if entries.setdefault((*triple[:fixed], *sorted(triple[fixed:])), value) != value:
                raise ValueError(f"intnums has two values for {triple}, in different orders")
        surfaces = sorted({key[0] for key in entries}) if fixed else [0]
        limits.require_memory("the intersection numbers", 64 * len(surfaces) * self.rank**2)
        is_small = max(map(abs, entries.values())) < _LARGEST_ENTRY
        pairings = np.zeros((len(surfaces), self.rank, self.rank), np.int64 if is_small else object)
        grading = self.curves.grading
        for (a, b, c), value in entries.items():
            if fixed:
                pairings[surfaces.index(a), b, c] = pairings[surfaces.index(a), c, b] = value
            for i, j, k in () if fixed else set(permutations((a, b, c))):
                pairings[0, j, k] += grading[i] * value
        return surfaces, pairings

    def _degree_with(self, points: int) -> int:
        """Return the least degree up to which there are so many classes, 0 included."""
        limits.require_items("min_points", points)
        for degree, classes in self.curves.reduced().layers(
            points * self.curves.lowest_degree, paced=False
        ):
            if (points := points - len(classes)) <= 0:
                return degree
        raise AssertionError("the multiples of one class are enough")

    def region(self, max_deg: Given, min_points: Given, target_points: Given) -> Region:
        """Return the classes that cygv computes. The first of the three that is given decides."""
        curves = self.curves
        if target_points is not None and len(sequence(target_points, "target_points")):
            dimensions = 1 + is_sequence(sequence(target_points, "target_points")[0])
            targets = _array(target_points, "target_points", dimensions, self.rank)
            targets = targets.reshape(-1, self.rank)
            curves = curves.reduced(int((targets @ self.grading).max()))
            parts = [curves.below(tuple(beta)) for beta in targets.tolist()]
            return Region.of(curves, curves.in_order(np.vstack(parts)))
        if max_deg is not None or min_points is not None:
            if max_deg is None:
                max_deg = self._degree_with(max(integer(min_points, "min_points", 0), 1))
            degree = integer(max_deg, "max_deg", 0)
            return Region(curves.reduced(min(degree, 2**62)), degree)
        if self.elements.any(axis=1).all():
            raise ValueError(
                "give max_deg, min_points or target_points; without them, generators must list "
                "all the classes to compute, 0 included"
            )
        return Region.of(curves, curves.in_order(self.elements))._replace(is_closed=False)

    def problem(self, region: Region) -> Problem:
        """Return the problem of the Gopakumar-Vafa invariants."""
        pairings = RationalTable(self.pairings)
        expander = partial(toric_expansion, self.factors, pairings)
        forms = [factor.form for factor in self.factors]
        return Problem(region, expander, Primary(pairings), forms, per_degree=self.dimension == 3)
