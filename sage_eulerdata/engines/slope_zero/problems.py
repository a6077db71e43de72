"""The computations at slope 0 for a bundle on a space."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from ...arithmetic.lattice import unit_vector
from ...arithmetic.residues import RationalTable
from ...geometry.bundle import Bundle
from ...geometry.complete_intersection import is_configuration, of_configuration
from ...geometry.intersection import Coordinates, Values, cohomology_of
from ...geometry.selection import Region
from ...geometry.space import Space
from ...runtime.features import QQ
from ...theory.frobenius import euler_values
from ...theory.i_function import chern_factors
from . import exact_expansion
from .formulas import Descendants, Primary
from .problem import Expander, Problem
from .toric_expansion import ToricExpansion


def _denominator(arrays: Sequence[NDArray[np.object_]]) -> int:
    return lcm(*(int(entry.denominator) for array in arrays for entry in array.ravel()))


def _pairing(
    bundle: Bundle, presented: Space, inserted: Coordinates, apart: bool
) -> tuple[NDArray[np.object_], list[fmpq]]:
    r"""Return the `\int A y_a y_b \Omega`, and the same for the sum of squares in each block."""
    space, cohomology, rank = bundle.space, cohomology_of(bundle.space), bundle.space.picard_rank
    omega = euler_values(bundle) if apart else cohomology.chern_values(bundle.k_class)
    values = cohomology.values_of(inserted)
    room = space.dimension - cohomology.degrees[min(inserted)]

    def integral(degree: int, *classes: Values) -> fmpq:
        if degree > room:
            return fmpq()
        return cohomology.integrate_values(values, omega[room - degree], *classes)

    # The coordinates are the Picard generators and x, which is 1.
    y = [[cohomology.values(a + 1)] for a in range(rank)] + [[]]
    pairing = np.array([[integral(len(a + b), *a, *b) for b in y] for a in y], object)
    squares = []
    for a in (a for a, block in enumerate(presented.blocks) if len(block) > 1):
        sums = [sum(p.generators[i] ** 2 for i in space.blocks[a]) for p in cohomology.points]
        # The roots of a quotient have the opposite power sums.
        squares.append(integral(2, sums) * (1 if presented.owners[a] == space.owners[a] else -1))
    return pairing if pairing[-1].any() else pairing[:-1, :-1], squares


def primary_problem(
    bundle: Bundle, presented: Bundle, region: Region, incidences: Sequence[int], apart: bool
) -> Problem:
    r"""
    Return the problem of the `n_\beta` with no insertion or with one basis class.

    The class is the Chern polynomial at `x = 1`. With ``apart``, `V^+` has the Euler class.
    """
    space, grading, factors = (
        presented.space,
        region.curves.grading,
        chern_factors(presented, apart),
    )
    squares: list[fmpq] = []
    if not incidences and is_configuration(bundle):
        pairing = of_configuration(bundle).pairings(grading)[0].astype(object)
    else:
        inserted = {i: QQ.one() for i in incidences} or cohomology_of(bundle.space).divisor(grading)
        pairing, squares = _pairing(bundle, space, inserted, apart)
    pairings = RationalTable(pairing[None])

    def expander(region: Region) -> Expander:
        if space.is_abelian:
            return ToricExpansion(factors, pairings, region)
        probes = exact_expansion.Probes(space, len(pairing) > space.picard_rank)
        integrals = [pairing[a, b] for a, b in probes.products] + squares
        return exact_expansion.second_order(factors, region.listed(), probes, [integrals])

    forms = list(space.weights) if space.is_abelian else []
    denominator = _denominator([pairing])
    return Problem(region, expander, Primary(pairings), forms, denominator, not incidences)


def descendant_columns(bundle: Bundle) -> list[int]:
    """Return the basis class in each column of :func:`descendant_problem`."""
    of_degree = cohomology_of(bundle.space).of_degree
    return [i for k in range(bundle.locus_dimension - 2, -1, -1) for i in of_degree[k]]


def descendant_problem(bundle: Bundle, presented: Bundle, region: Region) -> Problem:
    r"""
    Return the problem of the `\langle \psi^k \gamma_i \rangle` of a compact Calabi-Yau manifold.

    The dimension fixes `k`.
    """
    cohomology, dimension = cohomology_of(bundle.space), bundle.locus_dimension
    own, euler = cohomology_of(presented.space), euler_values(bundle)[bundle.rank]
    points, rank = [point.generators for point in own.points], bundle.space.picard_rank
    divisors = [own.form_values(presented.space.form(unit_vector(rank, a))) for a in range(rank)]
    degrees = range(dimension - 2, -1, -1)
    weights = [
        np.array(cohomology.weighted(k, euler).transpose().tolist(), object) for k in degrees
    ]
    formula = Descendants(
        RationalTable(np.array(divisors, object)), list(map(RationalTable, weights))
    )
    return Problem(
        region,
        lambda region: exact_expansion.at_points(presented, region.listed(), points, dimension),
        formula,
        list(presented.space.weights) if presented.space.is_abelian else [],
        _denominator(weights),
    )
