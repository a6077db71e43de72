"""Genus 1 of a threefold with `h^{1,1} = 1`, from its Picard-Fuchs operator."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from flint import fmpq_poly

from ...arithmetic.lattice import to_flint, to_sage
from ...arithmetic.residues import RationalTable, primes_below
from ...arithmetic.types import Floats, Integers
from ...geometry.manifolds.zero_locus import ZeroLocus
from ...geometry.selection import Region
from ...runtime.features import POLYNOMIALS_IN_Z
from ...theory.periods import JFunction
from ...theory.picard_fuchs import Operator, discriminant, frobenius_terms, picard_fuchs
from ..interface import Table
from .formulas import Expansion
from .genus_one import GenusOneProblem


class _Solutions:
    """The expansion of `I` by Frobenius' method, and the term of the discriminant."""

    denominator = dot_length = 1

    def __init__(self, operator: Operator, delta: fmpq_poly, pairing: int, last: int) -> None:
        terms = frobenius_terms(operator, last + 1, 3)
        logarithm = POLYNOMIALS_IN_Z(list(map(to_sage, delta.coeffs())))._log_series(last + 1)
        rows = [
            [t[0], t[1], pairing * t[2], to_flint(logarithm[d] / -12)] for d, t in enumerate(terms)
        ]
        self._table, self.largest_factor = RationalTable(np.array(rows, object)), last
        self.classes: Integers = np.arange(last + 1)[:, None]
        self.linear_classes = self.classes
        self.bits = float(terms[-1][0].height_bits())

    def __call__(self, primes: Floats) -> Expansion:
        parts = np.split(self._table.modulo(primes), 4, axis=2)
        constant, linear, higher, given = (Table(self.classes, own) for own in parts)
        return Expansion(constant, [linear], higher, np.ones((1, 1), int), given)


def one_parameter_problem(
    manifold: ZeroLocus, region: Region, j_function: JFunction
) -> GenusOneProblem:
    """Return the problem of the Gopakumar-Vafa invariants of genus 0 and 1."""
    operator, (unit,) = picard_fuchs(manifold, j_function), region.curves.grading
    pairing, delta = manifold.intersection_numbers[0, 0, 0] * unit, discriminant(operator)
    assert delta is not None
    own = _Solutions(operator, delta, pairing, region.degree // unit)
    return GenusOneProblem(
        manifold, region, lambda _: own, RationalTable(np.array([[[pairing]]])), (1,)
    )


@lru_cache(maxsize=32)
def obstacle(manifold: ZeroLocus, j_function: JFunction) -> str | None:
    """Return why the formula does not hold, if that shows."""
    if discriminant(picard_fuchs(manifold, j_function)) is None:
        return "its Picard-Fuchs operator has a singular point that is no ordinary conifold"
    if not manifold.bundle.space.is_smooth:
        return None
    # On a homogeneous space, lines and conics are rational.
    problem = one_parameter_problem(manifold, Region(manifold.bundle.space.curves, 2), j_function)
    prime = next(primes_below(problem.allowed_primes.stop))
    if problem.evaluated(np.array([[prime]], float)).values[..., 1].any():
        return "a conifold of its Picard-Fuchs operator has the power of a lens space"
    return None
