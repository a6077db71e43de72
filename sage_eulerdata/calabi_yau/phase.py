r"""
The toric variety of some charges and a divisor `t`, in floating point: enough to judge data.

Its fixed points are the vertices of `\{x \geq 0 : qx = t\}`. The simplex method walks them in a
few milliseconds at Picard rank 100, which is less than a polyhedral library takes to load. No
invariant is computed from these numbers, and a result that rounding may have spoilt is None.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import compress, product
from math import prod

import numpy as np
from numpy.random import default_rng
from numpy.typing import NDArray

from ..arithmetic.covers import roots
from ..arithmetic.types import Floats, Integers

_ZERO, _NUDGE, _ROUNDING = 1e-8, 1e-4, 1e-11
_LARGEST_RELATIVE_ERROR = 1e-6
_MOST_ENTRIES = 2**22

#: A factor has a divisor for each integral, as a row, and an exponent.
Factor = tuple[Integers, int] | tuple[Floats, int]
Factors = Sequence[Factor]


class Phase:
    """
    The fan of the different columns, as a ``cones`` array of column numbers.

    For each cone, ``tableaux`` writes every ray in its rays. There is no cone if the polytope
    is empty or unbounded, or if it has too many vertices.
    """

    def __init__(self, charges: Integers) -> None:
        counts, rank = Counter(map(tuple, charges.T.tolist())), len(charges)
        self.columns, self.copies = np.array(list(counts)), np.array(list(counts.values()))
        self.choices = default_rng(0)
        basis, triangle = np.linalg.qr(self.columns.astype(float), "complete")
        diagonal = abs(triangle.diagonal())
        self.has_full_rank = len(diagonal) == rank and diagonal.min() > _ZERO
        self.cones = np.zeros((0, 0), int)
        if self.has_full_rank:
            self._rays, self._volume = basis[:, rank:], np.exp(np.log(diagonal).sum())
            # Writes a divisor in the columns. Its transpose finds a curve class from its degrees.
            self._inverse = np.linalg.solve(triangle[:rank], basis[:, :rank].T)

    def _tableaux(self, cones: Integers) -> Floats:
        return self._rays @ np.linalg.inv(self._rays[cones])

    def _first_cone(self, heights: Floats) -> Integers | None:
        """Return a vertex by the dual simplex method, from any independent rays."""
        rest, cone = self._rays, np.zeros(self._rays.shape[1], int)
        for i in range(len(cone)):
            cone[i] = (rest**2).sum(axis=1).argmax()
            rest = rest - np.outer(rest @ rest[cone[i]], rest[cone[i]]) / (rest[cone[i]] ** 2).sum()
        start, weights = cone.copy(), self.choices.uniform(1, 2, len(cone))
        for _ in range(20 * len(heights)):
            tableau = self._tableaux(cone)
            slacks = heights - tableau @ heights[cone]
            if slacks[j := slacks.argmin()] > -_ZERO:
                return cone
            if not (usable := np.flatnonzero(tableau[j] > _ZERO)).size:
                break
            cone[usable[(weights @ tableau[start][:, usable] / tableau[j, usable]).argmin()]] = j
        return None

    def choose(self, divisor: Integers | Floats) -> bool:
        """Find the fan of a chamber whose closure has the divisor. Return whether there is one."""
        heights = divisor @ self._inverse + self.choices.uniform(0, _NUDGE, len(self.columns))
        if (first := self._first_cone(heights)) is None:
            return False
        layer, seen, found = np.sort(first)[None], {tuple(sorted(first.tolist()))}, []
        while len(layer):
            tableaux = self._tableaux(layer)
            found.append((layer, tableaux))
            slacks = heights[:, None] - tableaux @ heights[layer][..., None]
            is_bound = tableaux < -_ZERO
            if not is_bound.any(axis=1).all() or len(seen) * self._rays.size > _MOST_ENTRIES:
                return False
            distances = np.where(is_bound, slacks / -np.minimum(tableaux, -_ZERO), np.inf)
            size = layer.shape[1]
            across = np.where(
                np.eye(size, dtype=bool), distances.argmin(axis=1)[..., None], layer[:, None]
            )
            new = set(map(tuple, np.sort(across).reshape(len(layer) * size, size).tolist())) - seen
            layer = np.array(sorted(new), int)
            seen |= new
        self.cones, self.tableaux = map(np.concatenate, zip(*found))
        self._orders = np.rint(abs(np.linalg.det(self._rays[self.cones])) * self._volume)
        return True

    def fine_divisor(self) -> Floats:
        """Return a divisor near `-K` whose fan has every ray, as that of a smooth manifold has."""
        columns = np.repeat(self.columns, self.copies, axis=0).astype(float)
        lengths = 1 - (np.linalg.qr(columns)[0] ** 2).sum(axis=1)  # of the rays, squared
        divisor: Floats = (1 + lengths / 20) @ columns
        return divisor

    def singular_strata(self, most: int) -> list[tuple[int, ...]]:
        """Return sets of columns whose divisors, ``most`` or fewer, meet in singular points."""
        strata: set[tuple[int, ...]] = set()
        numbers = np.flatnonzero(self._orders > 1)
        tableaux = np.rint(self.tableaux[numbers] * self._orders[numbers, None, None]).astype(int)
        # Most singular cones are too large themselves, and have only smooth walls.
        is_small = self.copies[self.cones[numbers]].sum(axis=1) <= most
        kept = is_small | (np.gcd.reduce(tableaux, axis=1) > 1).any(axis=1)
        for number, numerators in zip(numbers[kept], tableaux[kept]):
            order, cone = int(self._orders[number]), self.cones[number].tolist()
            # Each ray gives an element of the isotropy group, and so do its powers.
            for power in roots((order,)):
                moved = set(map(tuple, (numerators * power % order != 0).tolist()))
                strata |= {tuple(compress(cone, row)) for row in moved if any(row)}
        return sorted(own for own in strata if self.copies[list(own)].sum() <= most)

    def _weights(self) -> tuple[NDArray[np.complex128], NDArray[np.bool_]]:
        """Return a weight for each copy of each column, on a circle, and where they are padding."""
        places, count = np.arange(self.copies.max()), len(self.copies)
        angles = self.choices.uniform(size=(count, 1)) + places / self.copies[:, None]
        weights = np.exp(2j * np.pi * angles) * self.choices.uniform(1, 2, (count, 1))
        return weights, places >= self.copies[:, None]

    def integrals(
        self, equations: Integers, factors: Factors, across: Factor | None = None
    ) -> Floats | None:
        """
        Integrate products of powers of divisors over the zero locus, by localization.

        Each divisor of a factor ``across`` multiplies all the products, and gives a row.
        """
        totals, errors = self._sums(equations, factors, across)
        is_exact = errors.max(axis=-1) < _LARGEST_RELATIVE_ERROR * abs(totals).max(axis=-1)
        return totals if is_exact.all() else None

    def nonzero_integrals(self, equations: Integers, factors: Factors) -> list[int]:
        """Return the positions of the integrals that are clear of their rounding errors."""
        totals, errors = self._sums(equations, factors)
        return list(np.flatnonzero(errors < _LARGEST_RELATIVE_ERROR * abs(totals)))

    def _sums(
        self, equations: Integers, factors: Factors, across: Factor | None = None
    ) -> tuple[Floats, Floats]:
        """Return the sums over the fixed points and their errors: infinite for too many points."""
        cones, copies = self.cones, self.copies.tolist()
        if len(cones) * prod(copies) * sum(copies) > _MOST_ENTRIES:
            return np.zeros(1), np.full(1, np.inf)
        # A fixed point is a cone and a pick of one copy of each column outside it. Those columns
        # take the picked weights, and the relations between the rays fix the values of the others.
        weights, is_padding = self._weights()
        picks = np.arange(len(copies)), np.array(list(product(*map(range, copies))))
        picked = weights[picks]
        shifts = picked.real @ self.tableaux + 1j * (picked.imag @ self.tableaux)
        inside = picked[:, cones].swapaxes(0, 1) - shifts
        along_cone = inside[..., None] - weights[cones][:, None]
        tangent = np.where(is_padding[cones][:, None], 1, along_cone).prod(axis=(2, 3))
        gaps = weights[:, :, None] - weights[:, None]
        to_copies = np.where(is_padding[:, None] | (gaps == 0), 1, gaps).prod(axis=2)[picks]
        tangent *= to_copies.prod(axis=1) / to_copies[:, cones].prod(axis=2).T
        repeats = self.copies[cones].prod(axis=1)  # the picks inside the cone change nothing
        measure = 1 / (tangent * (self._orders * repeats)[:, None])

        def values(divisors: Integers | Floats) -> NDArray[np.complex128]:
            heights = (divisors @ self._inverse).T
            return picked @ heights - shifts @ heights[cones]

        terms = (measure * values(equations).prod(axis=2))[..., None]
        for divisors, power in factors:
            terms = terms * values(divisors) ** power
        rows = values(across[0]) ** across[1] if across else np.ones(terms.shape[:2])
        points = (0, 1), (0, 1)
        totals = np.tensordot(rows, terms, points)
        sizes = np.tensordot(abs(rows), abs(terms), points)
        return totals.real, _ROUNDING * sizes + abs(totals.imag)

    def sure_classes(self, grading: Integers, degree: int) -> Integers:
        """
        Return curve classes that are negative on at most one divisor, and so in every phase.

        They are relations between a ray and a cone. If the grading is positive, it cuts them off.
        """
        cones, tableaux, heights = self.cones, self.tableaux, grading @ self._inverse
        is_sure = ((tableaux > _ZERO) @ self.copies[cones][..., None])[..., 0] < 2
        np.put_along_axis(is_sure, cones, False, axis=1)
        lowest = heights - (tableaux @ heights[cones][..., None])[..., 0]
        if lowest[is_sure].min(initial=1) > _ZERO:
            is_sure &= lowest < degree + 0.5
        numbers, rays = np.nonzero(is_sure)
        tags = self.choices.uniform(size=len(heights))
        hashes = tags[rays] - (tableaux[numbers, rays] * tags[cones[numbers]]).sum(axis=1)
        kept = np.unique(hashes.round(7), return_index=True)[1]
        numbers, rays, rows = numbers[kept], rays[kept], np.arange(len(kept))
        degrees = np.zeros((len(kept), len(heights)))
        degrees[rows[:, None], cones[numbers]] = -tableaux[numbers, rays]
        degrees[rows, rays] = 1
        degrees = np.rint(degrees * self._orders[numbers, None])
        classes = np.rint(degrees @ self._inverse.T)
        classes = classes[(classes @ self.columns.T == degrees).all(axis=1)].astype(np.int64)
        classes = classes[classes.any(axis=1)]
        return classes // np.gcd.reduce(classes, axis=1)[:, None]
