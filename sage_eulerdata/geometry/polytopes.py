"""Lattice polytopes, from Sage's polyhedra."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import gcd, prod
from typing import TYPE_CHECKING

from flint import fmpz_mat

from ..arithmetic.lattice import dot, minus, relations
from ..arithmetic.types import Form
from ..runtime import limits
from ..runtime.features import QQ
from .cones import needs_polyhedra

if TYPE_CHECKING:
    from sage.geometry.polyhedron.base import Polyhedron_base


def polyhedron(**description: Sequence[Sequence[int]]) -> Polyhedron_base:
    """Return Sage's polyhedron with these ``vertices``, ``rays`` or ``ieqs``."""
    with needs_polyhedra():
        from sage.geometry.polyhedron.constructor import Polyhedron

        lists = {name: list(map(list, rows)) for name, rows in description.items()}
        return Polyhedron(base_ring=QQ, backend="ppl", **lists)


def inequalities_of(hull: Polyhedron_base) -> list[Form]:
    r"""Return the primitive `(c, m)` with `c + m \cdot v \geq 0`, one for each facet."""
    return sorted(tuple(map(int, own.vector())) for own in hull.inequality_generator())


def lattice_points(hull: Polyhedron_base) -> list[Form]:
    return sorted(tuple(map(int, point)) for point in hull.integral_points())


def gale_dual(charges: Sequence[Form]) -> list[Form]:
    """Return vectors whose relations are the rows: the last are the unit vectors, if they can."""
    basis = [row[::-1] for row in relations(list(zip(*charges))[::-1])][::-1]
    if any(row[i - len(basis)] != 1 for i, row in enumerate(basis)):
        basis = [tuple(map(int, row)) for row in fmpz_mat(basis).lll().tolist()]
    return list(zip(*basis))


class Reflexive:
    r"""A polytope whose facets are the `m \cdot v = -1`, for the integer ``normals`` `m`."""

    def __init__(self, points: Sequence[Form]) -> None:
        self._hull, self.dimension = polyhedron(vertices=points), len(points[0])
        if self._hull.dim() < self.dimension:
            raise ValueError(
                f"the polytope is not reflexive: it has dimension {self._hull.dim()} in a lattice "
                f"of rank {self.dimension}"
            )
        facets = inequalities_of(self._hull)
        if facets[0][0] <= 0:
            raise ValueError("the polytope is not reflexive: the origin is not in its interior")
        if facets[-1][0] > 1:
            raise ValueError(
                f"the polytope is not reflexive: its facet with the normal {facets[-1][1:]} has "
                f"the distance {facets[-1][0]} from the origin"
            )
        self.normals = [facet[1:] for facet in facets]

    def facets_at(self, *points: Form) -> list[Form]:
        """Return the normals of the facets that contain all the points."""
        return [m for m in self.normals if all(dot(m, point) == -1 for point in points)]

    @cached_property
    def rays(self) -> list[Form]:
        """The lattice points on two facets or more: their divisors meet the hypersurface."""
        return [point for point, count in self._facet_counts.items() if count > 1]

    @property
    def inside_facets(self) -> list[Form]:
        return [point for point, count in self._facet_counts.items() if count == 1]

    @cached_property
    def _facet_counts(self) -> dict[Form, int]:
        return {point: len(self.facets_at(point)) for point in lattice_points(self._hull)}

    def components(self, *points: Form) -> int:
        """Return the length of the edge that is dual to their face, or 1 if that is no edge."""
        normals = self.facets_at(*points)
        return gcd(*minus(*normals)) if len(normals) == 2 else 1

    @property
    def h11(self) -> int:
        """Batyrev's formula: the divisors of the rays fall into components."""
        return sum(map(self.components, self.rays)) - self.dimension


@lru_cache(maxsize=16)
def reflexive(points: tuple[Form, ...]) -> Reflexive:
    return Reflexive(points)


def resolution(rays: Sequence[Form]) -> list[Form] | None:
    """
    Return the vertices of the polytope that is polar to the monomials of `-K`, if it is reflexive.

    Its hypersurface is then birational to that in the toric variety of the rays.
    """
    sections = polyhedron(ieqs=[(1, *ray) for ray in rays])
    corners = sections.vertices_list()
    if not sections.is_compact() or any(max(dot(ray, m) for m in corners) < 1 for ray in rays):
        return None
    box = prod(int(max(own) - min(own)) + 1 for own in zip(*corners))
    limits.require("the monomials of this hypersurface", operations=box)
    is_integral = all(entry.denominator() == 1 for corner in corners for entry in corner)
    newton = sections if is_integral else polyhedron(vertices=lattice_points(sections))
    facets = inequalities_of(newton)
    is_reflexive = newton.dim() == len(rays[0]) and all(facet[0] == 1 for facet in facets)
    return [facet[1:] for facet in facets] if is_reflexive else None
