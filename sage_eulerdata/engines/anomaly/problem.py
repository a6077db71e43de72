r"""
The boundary conditions, which fix the polynomial in `X` of each genus `g = k + 1`.

- At the conifold, `P_k = (-1)^k B_{2g} / (2g \cdot 2k (\kappa w^2)^k) + O(1)`.
- At infinity the potential is regular, or has a pole of a known order or with a like gap.
- At 0 its constant term is `(-1)^g \chi |B_{2g} B_{2k}| / (4g \cdot 2k (2k)!)`, and the `n_{g,d}`
  are known on and above Castelnuovo's bound.
"""

from __future__ import annotations

from math import factorial, log2

import numpy as np
from flint import fmpq, nmod_mat

from ...arithmetic.covers import sine_powers
from ...arithmetic.lattice import to_flint
from ...arithmetic.residues import (
    RationalTable,
    factorials,
    modulo,
    prime_bound,
    primes_below,
    reduce,
    tuned_numpy,
)
from ...arithmetic.types import Floats
from ...geometry.manifolds.hypergeometric import Hypergeometric
from ...geometry.selection import Region
from ...kernels.series import lagrange_coefficients
from ..interface import ModularProblem, Report, Table
from . import frames
from .polynomials import Recursion, constants
from .series import CAPACITY, Evaluation, powers, times

_ENTRIES_AT_ONCE = 2**19


def _boundary_values(threefold: Hypergeometric, k: int) -> list[fmpq]:
    """Return the factors of the gaps at the conifold and at infinity, and the constant term."""
    genus, (nu, rho) = k + 1, threefold.gap_at_infinity or (0, 1)
    gap = fmpq.bernoulli(2 * genus) / (2 * genus * 2 * k)
    constant = threefold.chi * abs(gap * fmpq.bernoulli(2 * k)) / (2 * factorial(2 * k))
    return [(-1) ** k * gap, nu * gap / rho**k, (-1) ** genus * constant]


class _Invariants:
    """From series in `q` to the `n_{g,d}`, by prime, genus and degree."""

    def __init__(self, frame: Evaluation, sines: Floats) -> None:
        self.primes, self._g, self._sines = frame.primes, frame.rows[0], sines
        self.reciprocals = factorials(frame.length - 1, self.primes).reciprocals
        self.values = np.zeros((len(self.primes), sines.shape[1], frame.length))

    def flat(self, series: Floats, is_derived: bool = False) -> Floats:
        r"""Write a list of series in `Q`, by `[Q^d] F = [q^d] e^{-dg} \theta F / d`."""
        primes, length = self.primes, series.shape[2]
        theta = series if is_derived else modulo(primes, series * np.arange(length))
        g, reciprocals = (own[:, None, :length] for own in (self._g, self.reciprocals))
        result = lagrange_coefficients(theta.T, g.T, reciprocals.T, primes[:, 0]).T
        result[..., 0] = series[..., 0]
        return modulo(primes, result * reciprocals)

    def without_covers(self, series: Floats, exponent: int) -> Floats:
        r"""Invert `K_d = \sum_{k | d} k^{exponent} n_{d/k}`, one prime factor of `k` at a time."""
        length = series.shape[2]
        for k in (2, *primes_below(length)):
            factors = np.array([[[pow(k, exponent, int(p))]] for p in self.primes[:, 0]], float)
            covers = modulo(self.primes, factors) * series[..., 1 : (length - 1) // k + 1]
            series[..., k::k] = modulo(self.primes, series[..., k::k] - covers)
        return series

    def of_lower_genera(self, genus: int) -> Floats:
        """Return what their curves contribute, apart from the covers."""
        return modulo(self.primes, self._sines[:, None, :genus, genus] @ self.values[:, :genus])[
            :, 0
        ]

    def add(self, genus: int, flat: Floats, exponent: int) -> None:
        total = self.without_covers(flat, exponent)[:, 0] - self.of_lower_genera(genus)
        self.values[:, genus, 1:] = modulo(self.primes, total[:, 1:])


class AnomalyProblem(ModularProblem):
    """The `n_{g,d}`, with a column for each genus from 0 on."""

    is_integral = True

    def __init__(self, threefold: Hypergeometric, genus: int, region: Region) -> None:
        self.threefold, self.genus, self.region = threefold, genus, region
        self._degree, last = region.degree // region.curves.lowest_degree, genus - 1
        length = max(self._degree, len(threefold.known_invariants(genus))) + 1
        lengths = [2 * last + 1, threefold.conditions_at_infinity(genus) + 1, length]
        makers = frames.conifold, frames.infinity, frames.large_volume
        self._frames = [make(threefold, own) for make, own in zip(makers, lengths)]
        self._constants = constants(threefold, last)
        boundary = [_boundary_values(threefold, k) for k in range(1, genus + 1)]
        self._boundary = RationalTable(np.array(boundary, object))
        sines = [list(map(to_flint, own)) for own in sine_powers(genus + 1)]
        self._sines = RationalTable(np.array(sines, object))
        self.allowed_primes = range(12 * (sum(lengths) + 8), prime_bound(max(CAPACITY, length + 1)))
        self._entries = (3 * genus) ** 2 * (genus + sum(lengths)) // 4
        self.memory = 32.0 * self._entries

    def bits(self) -> float:
        return self._degree * log2(self.threefold.scale) + 8

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        return max(min(expected, _ENTRIES_AT_ONCE // self._entries), 1), 1

    def residues(self, primes: list[int], report: Report | None = None) -> Table:
        column, size = np.array(primes, float)[:, None], _ENTRIES_AT_ONCE // self._entries + 1
        with tuned_numpy():
            parts = [self._values(column[k : k + size]) for k in range(0, len(primes), size)]
        degrees = np.arange(1, self._degree + 1)
        return Table(degrees[:, None], np.vstack(parts)[..., degrees].swapaxes(1, 2))

    def _values(self, primes: Floats) -> Floats:
        last, threefold = self.genus - 1, self.threefold
        *gaps, origin = evaluations = [Evaluation(own, last, primes) for own in self._frames]
        _, weight, coupling, genus_one = origin.rows
        invariants = _Invariants(origin, self._sines.modulo(primes))
        # The coupling is the third derivative of the potential.
        flat = invariants.flat(coupling[:, None])
        for _ in range(3):
            flat = modulo(primes, flat * invariants.reciprocals[:, None])
        invariants.add(0, flat, -3)
        invariants.add(1, invariants.flat(genus_one[:, None], is_derived=True), -1)

        recursion, boundary = Recursion(self._constants, primes), self._boundary.modulo(primes)
        poles = [powers(primes, own.rows[0], last + 1) for own in gaps]
        weights = powers(primes, weight, last + 1)  # these take L_k to the potential
        for k in range(1, last + 1):
            polynomial, blocks = recursion.advance(), []
            # A block has a column for each condition, a row for each power of X, and then the rest.
            for i, count in enumerate([2 * k, threefold.conditions_at_infinity(k + 1)]):
                rest = gaps[i].advance(recursion, polynomial)
                rest -= poles[i][:, k] * boundary[:, k - 1, i, None]
                blocks.append(np.hstack([gaps[i].basis, rest[:, None]])[..., :count])
            known = threefold.known_invariants(k + 1)
            rest = origin.advance(recursion, polynomial)
            rows = np.hstack([origin.basis, rest[:, None]])
            rows = times(primes, rows[..., : len(known) + 1], weights[:, k, None, : len(known) + 1])
            block = invariants.without_covers(invariants.flat(rows), 2 * k - 1)
            block[:, -1, 0] -= boundary[:, k - 1, 2]
            block[:, -1, 1:] -= invariants.of_lower_genera(k + 1)[:, 1 : len(known) + 1] + known

            ambiguity = self._solution(k + 1, np.dstack([*blocks, block]), primes)
            polynomial[0][:, 0] = ambiguity
            *_, potential = [own.complete(k, ambiguity) for own in evaluations]
            flat = invariants.flat(times(primes, potential, weights[:, k])[:, None])
            invariants.add(k + 1, flat, 2 * k - 1)
        return invariants.values

    def _solution(self, genus: int, conditions: Floats, primes: Floats) -> Floats:
        """Return the sum of the other rows that cancels the last. Spare columns check it."""
        conditions, count = modulo(primes, conditions), genus
        rest, solution = conditions[:, -1], np.zeros((len(primes), 3 * genus - 2))
        # At the conifold each high power of X has a pole of its own order.
        for column, n in enumerate(range(3 * genus - 3, count - 1, -1)):
            solution[:, n] = -rest[:, column]
            rest = reduce(rest + solution[:, n, None] * conditions[:, n], primes)
        others = np.hstack([conditions[:, :count], rest[:, None]])[..., 2 * genus - 2 :]
        for row, prime, own in zip(solution, primes[:, 0], others.astype(int)):
            echelon, rank = nmod_mat(own.T.tolist(), int(prime)).rref()
            if rank != count or not int(echelon[count - 1, count - 1]):
                raise ArithmeticError(
                    f"the boundary conditions of genus {genus} have no solution, or several; "
                    "ask for a lower genus, and please report this"
                )
            row[:count] = [-int(echelon[n, count]) for n in range(count)]
        return reduce(solution, primes)
