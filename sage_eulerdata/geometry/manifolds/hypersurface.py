"""
Batyrev's threefold: the anticanonical hypersurface of a triangulated reflexive polytope.

It depends only on the *triangles*, which lie in the polytope's faces of dimension 2.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import permutations

import numpy as np

from ...arithmetic.lattice import dot
from ...arithmetic.types import Form, Integers
from ..complete_intersection import CompleteIntersection, Triples
from ..curves import DISTORTION, LARGE_DEGREE, Curves
from ..polytopes import Reflexive, reflexive
from ..triangulations import Simplex, walls_of
from .circuits import Circuits, Frame
from .triangulated import Triangulated


class Hypersurface(Triangulated):
    """The ``points`` are those whose divisors meet it."""

    source, is_compact = "polytope", True

    @cached_property
    def polytope(self) -> Reflexive:
        return reflexive(self.points)

    @cached_property
    def _incidence(self) -> Integers:
        """For each point and facet, whether one lies on the other."""
        products = np.array(self.points, object) @ np.array(self.polytope.normals, object).T
        return (products == -1).astype(np.int64)

    def _facets_at(self, simplex: Simplex) -> Integers:
        return np.flatnonzero(self._incidence[list(simplex)].all(axis=0))

    @cached_property
    def triangles(self) -> list[Simplex]:
        return sorted(wall for wall in walls_of(self.simplices) if len(self._facets_at(wall)) > 1)

    @cached_property
    def _frames(self) -> dict[Simplex, Frame]:
        points, across = np.array(self.points, object), walls_of(self.triangles)
        return {
            triangle: Frame(
                triangle,
                points,
                neighbours=[j for edge in walls_of([triangle]) for j in across[edge]],
                is_beside=self._incidence[:, self._facets_at(triangle)].sum(axis=1) > 0,
            )
            for triangle in self.triangles
        }

    @cached_property
    def generators(self) -> Circuits:
        return Circuits(list(self._frames.values()), self.divisors)

    def curves(self, grading: Form, degree: int) -> Curves:
        lowest = self.lowest_class(grading)[0]
        if lowest <= LARGE_DEGREE:
            rows = self.generators.sums(grading, max(degree, lowest))
        else:  # a coarser grading must fit the whole cone, and reaches a little further
            sums = self.generators.sums(grading, int(degree * DISTORTION))
            rows = np.unique(np.vstack([self.all_generators(), sums]), axis=0)
        return Curves.of_rows(rows, grading).for_listing(degree)

    @cached_property
    def _toric_numbers(self) -> Triples:
        r"""
        The `D_i D_j D_k` in every order. Three different divisors meet only on a triangle.

        Where an index repeats, `\sum_k (m \cdot v_k) D_k = 0` moves it to the other points.
        """
        numbers: Triples = {}
        for triangle in self.triangles:
            value = self.polytope.components(*(self.points[j] for j in triangle))
            numbers |= dict.fromkeys(permutations(triangle), value)
        neighbours: dict[int, list[int]] = defaultdict(list)
        frames: dict[int, list[int]] = {}
        for (a, b), thirds in walls_of(self.triangles).items():
            triangle = tuple(sorted((a, b, thirds[0])))
            for i, j in (a, b), (b, a):
                frames[i] = form = self._frames[triangle].along[:, triangle.index(i)].tolist()
                value = -sum(form[k] * numbers[i, j, k] for k in thirds)
                numbers |= dict.fromkeys(permutations((i, i, j)), value)
                neighbours[i].append(j)
        for i, others in neighbours.items():
            numbers[i, i, i] = -sum(frames[i][k] * numbers[i, i, k] for k in others)
        return numbers

    @cached_property
    def intersection_numbers(self) -> Triples:
        uses = [[(a, c) for a, c in enumerate(own) if c] for own in self.divisors.T.tolist()]
        numbers = self._toric_numbers
        for _ in range(3):  # each round changes the first index, and moves it to the end
            changed: Triples = defaultdict(int)
            for (j, *rest), value in numbers.items():
                for a, c in uses[j]:
                    changed[(*rest, a)] += c * value
            numbers = changed
        return {key: n for key, n in sorted(numbers.items()) if n and key[0] <= key[1] <= key[2]}

    @cached_property
    def second_chern_class(self) -> Form:
        r"""It is `\sum_{j < k} D_j D_k`."""
        products = [0] * len(self.points)
        for (i, j, k), value in self._toric_numbers.items():
            products[i] += value * (j < k)
        return tuple(dot(divisor, products) for divisor in self.divisors.tolist())

    @property
    def euler_characteristic(self) -> int:
        r"""It is `(\sum_j D_j^3 + K^3) / 3`."""
        return -sum(n for key, n in self._toric_numbers.items() if len(set(key)) > 1) // 3

    @cached_property
    def h11(self) -> int:
        return self.polytope.h11

    @property
    def ambient_rank(self) -> int:
        return self.picard_rank

    def for_engines(self, curves: Curves) -> CompleteIntersection:
        charges = np.array(self.charges)
        equation = charges.sum(axis=1)[None]
        numbers = self.intersection_numbers
        return CompleteIntersection(charges, equation, curves, numbers, manifold=self)
