"""The toric threefolds over the faces of dimension 2 of a reflexive polytope."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat

from ...arithmetic.lattice import independent_rows
from ...arithmetic.types import Form, Integers
from ..triangulations import Simplex
from .hypersurface import Hypersurface
from .toric_threefold import ToricThreefold


class Face(NamedTuple):
    """The hypersurface has so many ``copies`` of it. ``embedding`` has a row for each class."""

    threefold: ToricThreefold
    copies: int
    embedding: Integers


def _in_the_plane(points: list[Form], triangle: Simplex) -> list[Form]:
    """Return two of the barycentric coordinates for a triangle of the least area."""
    axes = independent_rows(list(zip(*(points[j] for j in triangle))))
    rows = [[point[a] for a in axes] for point in points]
    coordinates = fmpq_mat(rows) * fmpq_mat([rows[j] for j in triangle]).inv()
    return [(int(x), int(y)) for x, y, _ in coordinates.tolist()]


def faces_with_surfaces(manifold: Hypersurface) -> Iterator[Face]:
    """Yield those that have a point inside. The others have only rational curves."""
    polytope, faces = manifold.polytope, dict[tuple[Form, ...], list[Simplex]]()
    for triangle in manifold.triangles:
        facets = polytope.facets_at(*(manifold.points[j] for j in triangle))
        faces.setdefault(tuple(facets), []).append(triangle)
    for triangles in faces.values():
        used = sorted({j for own in triangles for j in own})
        points = [manifold.points[j] for j in used]
        if any(len(polytope.facets_at(point)) == 2 for point in points):
            renumbered = [tuple(map(used.index, own)) for own in triangles]
            threefold = ToricThreefold.of(_in_the_plane(points, renumbered[0]), renumbered)
            embedding = np.array(threefold.charges) @ manifold.divisors[:, used].T
            yield Face(threefold, polytope.components(*points), embedding)
