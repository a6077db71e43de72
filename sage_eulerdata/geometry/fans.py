"""Toric varieties from what users give: a charge matrix with its cones or chamber, or a fan."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import lcm
from numbers import Rational

from flint import fmpq_mat, fmpz_mat

from ..arithmetic.lattice import dot, dual_rows, relations
from ..arithmetic.types import Form
from ..runtime.arguments import integers, is_sequence, sequence
from ..runtime.features import QQ, SageObject
from . import cones as polyhedral
from .flags import Flag
from .space import Factor
from .toric import Cone, Toric


def _checked_charges(charges: object) -> tuple[Form, ...]:
    items = sequence(charges, "the charges")
    if items and not any(map(is_sequence, items)):
        items = [items]
    rows = tuple(integers(row, "a row of charges") for row in items)
    if not rows or len(set(map(len, rows))) > 1:
        raise ValueError("the charges must be rows of equal length, one for each basic curve class")
    if len(rows[0]) <= len(rows):
        raise ValueError(
            f"{len(rows)} rows of charges need more than {len(rows)} columns: give one row for "
            "each basic curve class, and one column for each toric divisor"
        )
    normal_form = fmpz_mat(rows).snf()
    if (index := normal_form[len(rows) - 1, len(rows) - 1]) != 1:
        problem = f"have the common factor {index}" if index else "are linearly dependent"
        raise ValueError(f"the rows of charges {problem}; give a basis of the curve classes")
    return rows


def _integer_multiple(stability: object) -> Form:
    """Only the direction of a stability vector matters, so it may have fractions."""
    name = "the stability vector"
    given = sequence(stability, name) if is_sequence(stability) else [stability]
    is_exact = all(isinstance(x, Rational) and not isinstance(x, bool) for x in given)
    if not is_exact:
        return integers(given, name)
    scale = lcm(*(int(QQ(x).denominator()) for x in given))
    return integers([int(QQ(x) * scale) for x in given], name)


def _chamber(charges: tuple[Form, ...], stability: object) -> list[Cone]:
    """Return the cones for a stability vector: the zeros of its polytope's vertices."""
    size, rank = len(charges[0]), len(charges)
    vector = (1,) * rank if stability is None else _integer_multiple(stability)
    if len(vector) != rank:
        raise ValueError(f"the stability vector needs an entry for each of the {rank} rows")
    if rank == 1 and min(*charges[0], *vector) > 0:
        return [tuple(j for j in range(size) if j != i) for i in range(size)]
    polytope = polyhedral.polytope(charges, vector)
    if not polytope.is_compact():
        raise ValueError(
            "the fan of these charges is not complete; for a local geometry, give the compact "
            "base as the target, and the other directions as a concave bundle such as K"
        )
    cones = [tuple(j for j, x in enumerate(vertex) if not x) for vertex in polytope.vertices_list()]
    if not cones or any(len(cone) != size - rank for cone in cones):
        place = "on a wall" if cones else "outside the cone of the columns"
        raise ValueError(
            f"{vector} is not inside a chamber of these charges, but {place}; give Target.toric "
            "another stability vector, or the cones"
        )
    for j in sorted(set(range(size)).difference(*cones)):
        raise ValueError(
            f"column {j} is a ray of no cone in the chamber of {vector}, where its divisor is "
            "empty; give Target.toric another stability vector, or drop the column and keep only "
            "the combinations of rows that are 0 in it"
        )
    return cones


def _checked_cones(cones: object, charges: tuple[Form, ...]) -> list[Cone]:
    size, dimension = len(charges[0]), len(charges[0]) - len(charges)
    result = [tuple(sorted(integers(cone, "a cone"))) for cone in sequence(cones, "the cones")]
    for cone in result:
        if any(not 0 <= j < size for j in cone):
            raise ValueError(f"the cone {list(cone)} must have column numbers from 0 to {size - 1}")
        if len(set(cone)) != dimension or len(cone) != dimension:
            raise ValueError(
                f"the fan is not complete and simplicial: the maximal cone {list(cone)} must "
                f"have {dimension} different rays"
            )
    return result


def _require_projective(toric: Toric) -> None:
    for cone in toric.cones:
        if not toric.minor(cone).det():
            raise ValueError(f"the rays of the cone {list(cone)} are linearly dependent")
    for wall, cones in toric.walls.items():
        if len(cones) == 1:
            raise ValueError(f"the fan is not complete: only one cone has the wall {list(wall)}")
        if len(cones) > 2:
            raise ValueError(f"the cones are no fan: {len(cones)} have the wall {list(wall)}")
    for j in sorted(set(range(len(toric.columns))).difference(*toric.cones)):
        raise ValueError(f"column {j} is a ray of no cone; drop it and a row, or give other cones")
    for wall, beta in toric.wall_classes.items():
        if any(
            dot(toric.columns[j], beta) <= 0
            for k in toric.walls[wall]
            for j in set(toric.cones[k]) - set(wall)
        ):
            raise ValueError(f"the cones are no fan: two overlap at the wall {list(wall)}")
    ample = polyhedral.positive_form(sorted(set(toric.wall_classes.values())))
    if ample is None:
        raise ValueError("the fan is not projective: no divisor is positive on all its curves")
    for cone in toric.cones:
        if min(toric.minor(cone).transpose().solve(fmpq_mat([[a] for a in ample])).entries()) <= 0:
            raise ValueError(f"the cones are no fan: {list(cone)} overlaps another")


def _factors(toric: Toric) -> list[Factor]:
    """Split a block-diagonal matrix into its factors, so that a space has one description."""
    charges = toric.charges
    for rows in range(1, len(charges)):
        cut = 1 + max(j for row in charges[:rows] for j, charge in enumerate(row) if charge)
        if not any(any(row[:cut]) for row in charges[rows:]):
            first = {tuple(j for j in cone if j < cut) for cone in toric.cones}
            rest = {tuple(j - cut for j in cone if j >= cut) for cone in toric.cones}
            return [
                *_factors(Toric(tuple(row[:cut] for row in charges[:rows]), tuple(sorted(first)))),
                *_factors(Toric(tuple(row[cut:] for row in charges[rows:]), tuple(sorted(rest)))),
            ]
    return [Flag.projective(toric.dimension) if set(toric.columns) == {(1,)} else toric]


def from_charges(charges: object, cones: object = None, stability: object = None) -> list[Factor]:
    """Return the factors of a toric variety, after checking that it is complete and projective."""
    if cones is not None and stability is not None:
        raise TypeError("give the cones or a stability vector, not both")
    rows = _checked_charges(charges)
    maximal = _chamber(rows, stability) if cones is None else _checked_cones(cones, rows)
    toric = Toric(rows, tuple(sorted(set(maximal))))
    _require_projective(toric)
    return _factors(toric)


def rays_of(variety: SageObject) -> list[Form]:
    return [tuple(map(int, ray)) for ray in variety.fan().rays()]


def _relations(rays: Sequence[Form]) -> list[Form]:
    """Return a basis of the integer relations between the rays."""
    if dual_rows(list(zip(*rays))) is None:
        raise ValueError("the rays do not span the lattice, so the class group has torsion")
    return relations(rays)


def from_rays(
    rays: Sequence[Form], cones: Iterable[Iterable[int]], charges: object = None
) -> list[Factor]:
    """
    Return the factors of the toric variety of a fan.

    The ``charges`` choose the basic curve classes. Without them, the Picard generators are nef if
    that makes them unique.
    """
    relations = tuple(_relations(rays))
    if charges is not None:
        rows = _checked_charges(charges)
        if fmpz_mat(rows).hnf() != fmpz_mat(relations).hnf():
            raise ValueError("the charges are no basis of the relations between the rays")
        return from_charges(rows, cones)
    toric = Toric(relations, tuple(sorted(_checked_cones(cones, relations))))
    _require_projective(toric)
    edges = polyhedral.extremal_rays(sorted(set(toric.wall_classes.values())))
    if polyhedral.is_lattice_basis(edges):
        nef = [tuple(dot(column, edge) for column in toric.columns) for edge in edges]
        return from_charges(sorted(nef, reverse=True), toric.cones)
    return from_charges(toric.charges, toric.cones)
