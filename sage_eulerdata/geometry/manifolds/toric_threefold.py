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
from math import lcm, prod

import numpy as np
from flint import fmpq_mat

from ...arithmetic.lattice import dot
from ...arithmetic.types import CurveClass, Form, Integers
from ..complete_intersection import CompleteIntersection
from ..curves import Curves
from ..gradings import Listed
from ..polytopes import inequalities_of, polyhedron
from ..triangulations import wall_relations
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

    @property
    def euler_characteristic(self) -> int:
        return len(self.simplices)

    def caveat(self, classes: Sequence[CurveClass]) -> str | None:
        rows = np.array(classes, np.int64).reshape(-1, self.picard_rank)
        for constant, *normal in inequalities_of(polyhedron(vertices=self.points)):
            is_off = [constant + dot(normal, point) > 0 for point in self.points]
            is_on_side = ~(rows @ np.array(self.charges)[:, is_off]).any(axis=1)
            for beta in rows[is_on_side][:1].tolist():
                return (
                    f"the class {tuple(beta) if beta[1:] else beta[0]} lies over one side of the "
                    "diagram, so its curves move off to infinity, and the number of such a class "
                    "is only a convention, that of the topological vertex"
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
