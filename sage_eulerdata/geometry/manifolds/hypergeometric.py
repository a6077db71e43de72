"""The thirteen smooth threefolds in weighted projective spaces, and bounds for their curves."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count, takewhile
from math import ceil, prod

from ...arithmetic.lattice import dual_rows
from ...arithmetic.types import Form
from ..complete_intersection import equations_of
from .components import is_toric
from .hypersurface import Hypersurface
from .manifold import Manifold
from .zero_locus import ZeroLocus

_WEIGHTS = {
    (5,): (1, 1, 1, 1, 1),
    (6,): (1, 1, 1, 1, 2),
    (8,): (1, 1, 1, 1, 4),
    (10,): (1, 1, 1, 2, 5),
    (3, 3): (1, 1, 1, 1, 1, 1),
    (4, 2): (1, 1, 1, 1, 1, 1),
    (4, 3): (1, 1, 1, 1, 1, 2),
    (4, 4): (1, 1, 1, 1, 2, 2),
    (6, 2): (1, 1, 1, 1, 1, 3),
    (6, 4): (1, 1, 1, 2, 2, 3),
    (6, 6): (1, 1, 2, 2, 3, 3),
    (3, 2, 2): (1, 1, 1, 1, 1, 1, 1),
    (2, 2, 2, 2): (1, 1, 1, 1, 1, 1, 1, 1),
}
#: Their potentials have poles at infinity.
_SINGULAR_AT_INFINITY = {(4, 3), (6, 4), (3, 2, 2)}
#: Their poles there have a gap. This is its `(\nu, \rho)`, fitted in low genus.
_GAPS_AT_INFINITY: dict[Form, tuple[int, int]] = {(4, 2): (2, 32), (6, 2): (1, 27)}


@dataclass(frozen=True)
class Hypergeometric:
    r"""
    The threefold of some ``degrees``. Its operator is `\theta^4 - x \prod (\theta + a_i)`.

    EXAMPLES::

        sage: from sage_eulerdata import CalabiYau
        sage: from sage_eulerdata.geometry.manifolds.hypergeometric import hypergeometric
        sage: quintic = hypergeometric(CalabiYau("P^5[5,1]")._as_manifold)
        sage: quintic.kappa, quintic.c_2, quintic.chi, quintic.scale, quintic.reach
        (5, 50, -200, 3125, 53)
    """

    degrees: Form

    @property
    def weights(self) -> Form:
        return _WEIGHTS[self.degrees]

    def _power_sum(self, k: int) -> int:
        return sum(d**k for d in self.degrees) - sum(w**k for w in self.weights)

    @cached_property
    def kappa(self) -> int:
        """`H^3`."""
        return prod(self.degrees) // prod(self.weights)

    @property
    def c_2(self) -> int:
        r"""`c_2 \cdot H`."""
        return self.kappa * self._power_sum(2) // 2

    @property
    def chi(self) -> int:
        return -self.kappa * self._power_sum(3) // 3

    @property
    def scale(self) -> int:
        """`x / q`."""
        return int(prod(d**d for d in self.degrees) // prod(w**w for w in self.weights))

    @cached_property
    def exponents(self) -> list[Fraction]:
        """The `a_i`, in increasing order."""
        top, bottom = (
            Counter(Fraction(j, d) for d in own for j in range(1, d))
            for own in (self.degrees, self.weights)
        )
        return sorted((top - bottom).elements())

    @property
    def gap_at_infinity(self) -> tuple[int, int] | None:
        return _GAPS_AT_INFINITY.get(self.degrees)

    def conditions_at_infinity(self, genus: int) -> int:
        """Return how many coefficients of the potential are known there."""
        exponent = self.exponents[self.degrees in _SINGULAR_AT_INFINITY]
        return ceil((genus - 1) * (1 - 2 * exponent))

    def castelnuovo(self, degree: int | Fraction) -> Fraction:
        """Return the bound for the genus of a curve."""
        d = Fraction(degree)
        if d < self.kappa:
            return 1 + d / 3 + 2 * d**2 / (3 * self.kappa)
        return 1 + d / 2 + d**2 / (2 * self.kappa)

    def known_invariants(self, genus: int) -> list[int]:
        """Return the `n_{g,d}` from degree 1 on, as far as they lie above the bound or on it."""
        known = [0 for _ in takewhile(lambda d: self.castelnuovo(d) < genus, count(1))]
        j, rest = divmod(degree := len(known) + 1, self.kappa)
        if j >= 3 and not rest and self.castelnuovo(degree) == genus:
            # These curves are cut out by a hyperplane, and by an equation of degree j in it.
            r, s = self._sections(1), self._sections(j) - self._sections(j - 1)
            known.append((-1) ** (r + s) * r * s)
        return known

    def _sections(self, j: int) -> int:
        return (2 * self.kappa * j**3 + j * self.c_2) // 12

    def spare_conditions(self, genus: int) -> int:
        """Return those at infinity and at 0, less the unknowns that the conifold leaves."""
        return self.conditions_at_infinity(genus) + 1 + len(self.known_invariants(genus)) - genus

    @cached_property
    def reach(self) -> int:
        """The last genus up to which there are enough conditions."""
        return next(genus for genus in count(2) if self.spare_conditions(genus) < 0) - 1


def _equations_and_weights(manifold: Manifold) -> tuple[list[int], list[int]]:
    if isinstance(manifold, Hypersurface):
        is_quotient = dual_rows(list(zip(*manifold.points))) is None
        (weights,) = manifold.charges
        return ([], []) if is_quotient else ([sum(weights)], list(weights))
    if not (isinstance(manifold, ZeroLocus) and manifold.bundle.is_split):
        return [], []
    space, degrees = manifold.bundle.space, equations_of(manifold.bundle).ravel().tolist()
    if is_toric(space):
        return degrees, [column[0] for column in space.toric_divisors()]
    # By Kobayashi and Ochiai, the index tells a projective space or a quadric.
    excess = space.anticanonical[0] - space.dimension
    if excess < 0:
        return [], []
    return degrees + [2] * (not excess), [1] * (space.dimension + 2 - excess)


@lru_cache(maxsize=64)
def hypergeometric(manifold: Manifold | None) -> Hypergeometric | None:
    """Recognize one of the thirteen. An equation that has the degree of a variable removes it."""
    if (
        not manifold
        or not manifold.is_compact
        or (manifold.dimension, manifold.picard_rank) != (3, 1)
    ):
        return None
    degrees, weights = map(Counter, _equations_and_weights(manifold))
    own = tuple(sorted((degrees - weights).elements(), reverse=True))
    is_listed = _WEIGHTS.get(own) == tuple(sorted((weights - degrees).elements()))
    return Hypergeometric(own) if is_listed else None
