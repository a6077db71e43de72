r"""
Toric Calabi-Yau threefolds, by their diagrams.

Their integrals are those of a circle that keeps the volume form, by localization. So each toric
divisor is a combination of the Picard generators and of the circle's weight, which is 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import compress
from math import lcm, prod
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat

from ...arithmetic.lattice import minus
from ...arithmetic.types import CurveClass, Flags, Form, Integers
from ..complete_intersection import CompleteIntersection
from ..curves import Curves
from ..gradings import Listed
from ..polytopes import inequalities_of, polyhedron
from ..triangulations import Simplex, wall_relations, walls_of
from .triangulated import Triangulated


@dataclass(eq=False)
class Localized(CompleteIntersection):
    """A threefold without equations. ``values`` has its toric divisors at each fixed point."""

    divisors: Integers = field(kw_only=True)
    values: Integers = field(kw_only=True)

    @property
    def shifts(self) -> list[int]:
        return list(self.values[0] - self.values[0] @ self.divisors.T @ self.charges)

    @cached_property
    def _volumes(self) -> list[int]:
        """The product of the tangent weights at each fixed point."""
        return [prod(filter(None, own)) for own in self.values.tolist()]

    @cached_property
    def denominator(self) -> int:
        return lcm(*self._volumes)

    def pairings(self, divisor: Sequence[int]) -> Integers:
        """Return the integrals of the divisor times two of the generators and the weight."""
        generators = self.values @ self.divisors.T
        basis = np.column_stack([generators, np.ones(len(generators), object)])
        measure = [self.denominator // volume for volume in self._volumes]
        weights = generators @ np.array(divisor, object) * np.array(measure, object)
        pairings: Integers = (basis.T * weights) @ basis * Fraction(1, self.denominator)
        return pairings[None]


class Edge(NamedTuple):
    r"""An inner edge from `A` to `B`: its curve's class, and the framing `1 + D_A \cdot \beta`."""

    ends: Simplex
    curve_class: CurveClass
    framing: int


class Side(NamedTuple):
    """An inner edge, by its number, and whether a triangle runs along it counter-clockwise."""

    edge: int
    is_forward: bool


class ToricThreefold(Triangulated):
    """The ``points`` lie in the plane, and each triangle has the least area."""

    source, is_compact = "toric diagram", False

    @property
    def rays(self) -> list[Form]:
        return [(*point, 1) for point in self.points]

    @cached_property
    def generators(self) -> Listed:
        """The classes of the inner edges, whose sums are those of all curves."""
        return Listed(wall_relations(self.rays, self.simplices) @ self.divisors.T)

    @cached_property
    def edges(self) -> list[Edge]:
        walls = (wall for wall, ends in walls_of(self.triangles).items() if len(ends) == 2)
        return [
            Edge(wall, tuple((self.divisors @ relation).tolist()), 1 + int(relation[wall[0]]))
            for wall, relation in zip(walls, wall_relations(self.rays, self.triangles))
        ]

    @property
    def triangles(self) -> list[Simplex]:
        """Each with its corners in increasing order."""
        return [tuple(sorted(own)) for own in self.simplices]

    @cached_property
    def sides(self) -> list[tuple[Side | None, ...]]:
        """Those of each triangle, counter-clockwise. An outer one is None."""
        numbers, found = {edge.ends: k for k, edge in enumerate(self.edges)}, []
        for a, b, c in self.triangles:
            (x, y), (u, v) = (minus(self.points[j], self.points[a]) for j in (b, c))
            pairs = [(a, b), (b, c), (c, a)] if x * v > y * u else [(a, c), (c, b), (b, a)]
            edges = ((numbers.get((min(own), max(own))), own[0] < own[1]) for own in pairs)
            found.append(tuple(None if k is None else Side(k, forward) for k, forward in edges))
        return found

    @cached_property
    def _off_sides(self) -> list[Flags]:
        """For each side of the diagram, the points that are not on it."""
        sides = inequalities_of(polyhedron(vertices=self.points))
        return [np.array(self.points) @ normal > -constant for constant, *normal in sides]

    def on_a_side(self, classes: Sequence[CurveClass]) -> Flags:
        """Return for each class whether it lies over one side of the diagram."""
        degrees = np.array(classes, np.int64).reshape(-1, self.picard_rank) @ np.array(self.charges)
        return np.asarray(np.any([~degrees[:, own].any(axis=1) for own in self._off_sides], axis=0))

    @property
    def euler_characteristic(self) -> int:
        return len(self.simplices)

    def caveat(self, classes: Sequence[CurveClass]) -> str | None:
        for beta in compress(classes, self.on_a_side(classes)):
            return (
                f"the class {beta if beta[1:] else beta[0]} lies over one side of the diagram, so "
                "its curves move off to infinity, and the number of such a class is only a "
                "convention, that of the topological vertex"
            )
        return None

    def for_engines(self, curves: Curves) -> CompleteIntersection:
        # No edge has the direction of the circle, so no tangent weight is 0.
        heights = [point[1] for point in self.points]
        circle = fmpq_mat([[1, max(heights) - min(heights) + 1, 0]])
        values, rays = np.zeros((len(self.simplices), len(self.points)), object), self.rays
        for row, triangle in zip(values, self.simplices):
            weights = circle * fmpq_mat([rays[j] for j in triangle]).inv()
            row[list(triangle)] = list(map(int, weights.entries()))
        charges, no_equations = np.array(self.charges), np.zeros((0, self.picard_rank), int)
        divisors = self.divisors.astype(object)
        return Localized(
            charges, no_equations, curves, {}, manifold=self, divisors=divisors, values=values
        )
