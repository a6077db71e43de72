"""Questions about the cone that integer vectors span. Sage's polyhedra answer the hard ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from math import prod
from typing import TYPE_CHECKING, SupportsInt

from flint import fmpq_mat, fmpz_mat

from ..arithmetic.lattice import dot, minus, unit_vector
from ..arithmetic.types import Form
from ..runtime import limits
from ..runtime.features import QQ

if TYPE_CHECKING:
    from sage.geometry.cone import ConvexRationalPolyhedralCone
    from sage.geometry.polyhedron.base import Polyhedron_base


@contextmanager
def needs_polyhedra() -> Iterator[None]:
    """Say what to install if an import from Sage's polyhedral geometry fails."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            "toric varieties need Sage's polyhedra: pip install '.[passagemath]' again"
        ) from error


def _sage_cone(vectors: Sequence[Form]) -> ConvexRationalPolyhedralCone:
    with needs_polyhedra():
        from sage.geometry.cone import Cone

        return Cone([list(vector) for vector in vectors])


def _tuples(vectors: Iterable[Iterable[SupportsInt]]) -> list[Form]:
    return sorted(tuple(map(int, vector)) for vector in vectors)


def has_polyhedra() -> bool:
    """Return whether Sage's cones can be loaded."""
    try:
        import_module("sage.geometry.cone")
    except ImportError:
        return False
    return True


def is_simplicial(vectors: Sequence[Form]) -> bool:
    """Return whether the vectors are a basis over QQ."""
    return len(vectors) == len(vectors[0]) and fmpz_mat(vectors).rank() == len(vectors)


def _dual_basis(vectors: Sequence[Form]) -> list[Form] | None:
    """Return the facet normals, up to a common factor, if the vectors are a basis over QQ."""
    if not is_simplicial(vectors):
        return None
    return _tuples(fmpq_mat(vectors).inv().numer_denom()[0].transpose().tolist())


def is_lattice_basis(vectors: Sequence[Form]) -> bool:
    """Return whether the vectors are a basis of the integer vectors."""
    return len(vectors) == len(vectors[0]) and abs(fmpz_mat(vectors).det()) == 1


def inequalities(vectors: Sequence[Form]) -> list[Form]:
    """Return forms that are all nonnegative on the cone, and only there."""
    return _dual_basis(vectors) or _tuples(_sage_cone(vectors).dual().rays())


def extremal_rays(vectors: Sequence[Form]) -> list[Form]:
    """Return the primitive generators of the edges."""
    return sorted(vectors) if is_lattice_basis(vectors) else _tuples(_sage_cone(vectors).rays())


def hilbert_basis(vectors: Sequence[Form]) -> list[Form]:
    """Return generators of all the lattice points of the cone."""
    rays = extremal_rays(vectors)
    return rays if is_lattice_basis(rays) else _tuples(_sage_cone(rays).Hilbert_basis())


def solutions(vectors: Sequence[Form], total: Form) -> list[Form]:
    """
    Return ways to write ``total`` as a nonnegative integer combination of spanning vectors.

    They have the affine span of all such ways, and use every vector that any of those does.
    """
    if len(vectors) == len(total):
        only = fmpq_mat(vectors).transpose().solve(fmpq_mat(len(total), 1, total))
        is_valid = all(entry >= 0 and entry.q == 1 for entry in only.entries())
        return [tuple(map(int, only.entries()))] if is_valid else []
    corners = polytope(list(zip(*vectors)), total)
    vertices = corners.vertices_list()
    if all(entry.denominator() == 1 for vertex in vertices for entry in vertex):
        return _tuples(vertices)
    widths = sorted(float(max(own) - min(own)) + 1 for own in zip(*vertices))
    limits.require_items("the sections of this bundle", prod(widths[: corners.dim()]))
    return _tuples(corners.integral_points())


def polytope(rows: Sequence[Form], total: Form) -> Polyhedron_base:
    """Return Sage's polyhedron of the nonnegative vectors on which the rows have these values."""
    with needs_polyhedra():
        from sage.geometry.polyhedron.constructor import Polyhedron

        size = len(rows[0])
        orthant = [[0, *unit_vector(size, i)] for i in range(size)]
        equations = [[-value, *row] for value, row in zip(total, rows)]
        return Polyhedron(ieqs=orthant, eqns=equations, base_ring=QQ)


def positive_form(vectors: Sequence[Form]) -> Form | None:
    """Return a small form that is positive on all the vectors: the sum of the entries, if it is."""
    if all(sum(vector) > 0 for vector in vectors):
        return (1,) * len(vectors[0])
    form = tuple(map(sum, zip(*inequalities(vectors))))
    if not form or not all(dot(form, vector) > 0 for vector in vectors):
        return None
    # Drop normals while the form stays positive, since a small grading lists more classes.
    for normal in inequalities(vectors):
        smaller = minus(form, normal)
        form = smaller if all(dot(smaller, vector) > 0 for vector in vectors) else form
    return form
