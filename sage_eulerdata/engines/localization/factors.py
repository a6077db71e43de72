r"""
What a fixed point and a cover contribute, for random torus weights.

With the tangent weights `a`, and the weights `L` of the bundle with their multiplicities `\mu`,

    N_v = \prod a / \prod b(L)^\mu,
    c_{v,n} = \sum \mu (\log b)^{(n)}(L) - (n-1)! \sum a^{-n},
    C_f / N_w = N_v\, b(\chi(V)) / (m \prod' \chi(T)),

where the last product leaves out the weight 0. So the tangent bundle counts like a summand of
multiplicity -1 with the Euler class.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import factorial, perm
from typing import NamedTuple

import numpy as np

from ...arithmetic.residues import IntegerTable, RationalTable, geometric, powers, running_products
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.intersection import cohomology_of
from ...geometry.space import Space
from .covers import Covers, Lines
from .series import SeriesRing
from .variables import Variables


@lru_cache(maxsize=64)  # the runs of a quantum product take the same primes and weights
def _basis_values(space: Space, tori: tuple[Form, ...]) -> Callable[[int], list[int]]:
    return cohomology_of(space).values_at(tori)


class Twisted(NamedTuple):
    r"""Summands, and the coefficients of `\log b(zx)` for a class `b` with constant term 1."""

    lines: list[Lines]
    logarithm: RationalTable


class Factors:
    """The arrays are by lane and point, and those of covers then by flag."""

    def __init__(
        self,
        ring: SeriesRing,
        covers: Covers,
        variables: Variables,
        euler: Sequence[Lines],
        twisted: Sequence[Twisted],
        seeds: Sequence[int],
    ) -> None:
        self.ring, self.covers, self.variables, graph = ring, covers, variables, covers.graph
        size, choices = graph.torus_rank, map(random.Random, seeds)
        # A constant for each summand keeps its weights from being 0.
        draws = [[own.getrandbits(40) for _ in range(size + len(euler))] for own in choices]
        torus, self.shifts = np.hsplit(ring.reduce(np.array(draws)), [size])
        self.torus = ring.reduce(torus @ graph.subtorus.T)

        tangent = self.values(graph.tangent)
        along = tangent[:, covers.points, covers.directions]
        self.omega = ring.reduce(along * ring.reciprocals(covers.m[None]))
        self.over_omega = ring.reciprocals(self.omega)
        #: `1/(\omega_f + \omega_e)`, for two flags at one point.
        self.nodes = ring.reciprocals(self.omega[..., None] + self.omega[:, :, None])
        #: The weight of each point in an integral over the space.
        self.measure = ring.reciprocals(self._product(tangent))
        self._euler = [(covers.tangent, tangent)] + [
            (lines, ring.reduce(self.values(lines.fibres) + shift[:, None, None]))
            for lines, shift in zip(euler, self.shifts.T)
        ]
        self._twisted = [
            (lines, self.values(lines.fibres), own.logarithm.modulo(ring.primes[:, None]))
            for own in twisted
            for lines in own.lines
        ]
        self._over_weights = [ring.reciprocals(weights) for _, weights in self._euler]

        at_points = self._euler_class([(w, np.ones_like(w)) for _, w in self._euler])
        logarithm = self._logarithm([self._power_sums(w, 1) for _, w, _ in self._twisted], 1)
        euler_norm = ring.reciprocals(at_points)[..., None]
        self.norm = ring.reduce(ring.exponential(-logarithm) * euler_norm)
        self.over_norm = ring.reduce(ring.exponential(logarithm) * at_points[..., None])
        exponent = ring.reduce(self._cover_logarithm() - logarithm[:, :, None] + self._incidences())
        scalar = ring.reduce(self._cover_euler_class() * euler_norm)
        #: `C_f / N_w`, with the factors of the incidences.
        self.edges = ring.reduce(ring.exponential(exponent) * scalar[..., None])

    def values(self, weights: Integers) -> Floats:
        """Return weights at the torus of each lane."""
        own = self.ring.reduce(weights.reshape(1, -1, weights.shape[-1]))
        return self.ring.linear(own, self.torus).reshape(-1, *weights.shape[:-1])

    def basis_class(self, i: int) -> Floats:
        """Return the values of a basis class."""
        graph, rows = self.covers.space_graph, self.torus.astype(int).tolist()
        classes = (_basis_values(graph.space, tuple(graph.tori(tuple(row)))) for row in rows)
        values = [[a % int(p) for a in own(i)] for own, p in zip(classes, self.ring.primes)]
        return self.ring.reduce(np.array(values))

    def integers(self, values: Sequence[int]) -> Floats:
        return IntegerTable(values).modulo(self.ring.primes[:, None])

    def _product(self, factors: Floats) -> Floats:
        return running_products(factors, lambda a, b: self.ring.reduce(a * b))[..., -1]

    def _euler_class(self, parts: Sequence[tuple[Floats, Floats]]) -> Floats:
        """Multiply the quotient of each summand's two lists of weights, to its multiplicity."""
        ring, total = self.ring, np.ones(1)
        for (lines, _), pair in zip(self._euler, parts):
            top, bottom = pair if lines.multiplicity > 0 else pair[::-1]
            own = ring.reduce(self._product(top) * ring.reciprocals(self._product(bottom)))
            rows = powers(own.reshape(len(own), -1), abs(lines.multiplicity), ring.primes[:, None])
            total = ring.reduce(total * rows.reshape(own.shape))
        return total

    def _section(self, weights: Floats, r: int) -> Floats:
        return self.ring.reduce(weights[:, :, None] - r * self.omega[..., None])

    def _cover_euler_class(self) -> Floats:
        ring, covers, parts = self.ring, self.covers, []
        is_along = np.arange(covers.graph.ends.shape[1]) == covers.directions[..., None]
        for lines, weights in self._euler:
            top = bottom = np.ones((len(ring.primes), *lines.degrees.shape))
            for r, signs in lines.sections():
                if lines is covers.tangent:  # the automorphism that scales the cover
                    signs = signs * ~(is_along & (covers.m == r)[..., None])
                factors = np.where(signs, self._section(weights, r), 1)
                if r >= 0:
                    top = ring.reduce(top * factors)
                else:
                    bottom = ring.reduce(bottom * factors)
            parts.append((top, bottom))
        return ring.reduce(self._euler_class(parts) * ring.reciprocals(covers.m[None]))

    def _power_sums(self, weights: Floats, signs: Integers | int) -> Floats:
        count = self.variables.twist_degree + 1
        terms = geometric(weights, count, self.ring.primes) * np.asarray(signs)[..., None]
        return self.ring.reduce(terms.sum(axis=-2))

    def _logarithm(self, sums: Sequence[Floats], axes: int, order: int = 0) -> Floats:
        """Return a derivative of the twist's logarithm, from the power sums of each summand."""
        ring, shape = self.ring, self.covers.m.shape[:axes]
        total, places = ring.zeros(*shape), ring.monomials.powers(0)[order:]
        for (lines, _, logarithm), own in zip(self._twisted, sums if len(places) else ()):
            falling = [lines.multiplicity * perm(k, order) for k in range(logarithm.shape[1])]
            factors = ring.reduce(logarithm * self.integers(falling))[:, order:]
            factors = factors.reshape(len(factors), *(1,) * axes, -1)
            total[..., places] += ring.reduce(factors * own[..., : len(places)])
        return ring.reduce(total)

    def _cover_logarithm(self) -> Floats:
        zero = np.zeros((*self.omega.shape, self.variables.twist_degree + 1))
        sums = [
            sum((self._power_sums(self._section(weights, r), s) for r, s in lines.sections()), zero)
            for lines, weights, _ in self._twisted
        ]
        return self._logarithm(list(map(self.ring.reduce, sums)), 2)

    def _incidences(self) -> Floats:
        r"""Return `\sum t (\gamma(v) - \gamma(w)) / \omega_f`."""
        total = self.ring.zeros(*self.covers.m.shape)
        for i, place in self.variables.incidences.items():
            values = self.basis_class(i)
            change = values[..., None] - values[:, self.covers.ends]
            total[..., place] = self.ring.reduce(change * self.over_omega)
        return total

    def marks(self) -> Floats:
        r"""Return the coefficient of each `s^k/k!` in `\tau_v(s)`."""
        marks = self.variables.marks
        total = self.ring.zeros(len(self.covers.m), max((k for k, _ in marks), default=0) + 1)
        for (k, i), place in marks.items():
            total[:, :, k, place] = self.basis_class(i)
        return total

    def hodge(self, n: int) -> Floats:
        r"""Return `c_{v,n}`, which multiplies `\mathrm{ch}_n(E)` at a vertex, for odd `n`."""
        ring, euler = self.ring, self.ring.zeros(len(self.covers.m))
        for (lines, _), inverted in zip(self._euler, self._over_weights):
            sums = ring.reduce(geometric(inverted, n + 1, ring.primes)[..., n].sum(axis=-1))
            euler[..., 0] += ring.reduce(sums * self.integers([lines.multiplicity]))
        for place in self.variables.hodge_terms(n):
            euler[..., place] += 1
        euler = ring.reduce(ring.reduce(euler) * self.integers([factorial(n - 1)])[..., None])
        sums_by_summand = [self._power_sums(weights, 1) for _, weights, _ in self._twisted]
        return ring.reduce(euler + self._logarithm(sums_by_summand, 1, n))
