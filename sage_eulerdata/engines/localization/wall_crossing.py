r"""
Genus 1 of the Calabi-Yau zero locus `Y` of an ample bundle, after Ciocan-Fontanine and Kim.

Let `F_1` be the sum for the Euler class of the virtual bundle, and `I = I_0 (1 + g/z + \cdots)`.
With the equivariant values `g(v)` at the `n` fixed points, and the bracket in flat coordinates,

    F_1(Y) = F_1 + [(\chi(Y) - n) \log I_0 + \int_Y g\, c_{\dim Y - 1} + \sum_v c_{v,1} g(v)] / 24.
"""

from __future__ import annotations

from collections.abc import Callable
from math import lcm

import numpy as np
from flint import fmpq

from ...arithmetic.lattice import unit_vector
from ...arithmetic.residues import RationalTable
from ...arithmetic.types import Floats
from ...geometry.integrand import Integrand
from ...geometry.manifolds.zero_locus import ZeroLocus
from ...geometry.moment_graph import moment_graph
from ...geometry.selection import Region
from ...theory.periods import JFunction, first_order, presented, toric_coordinates
from . import potentials
from .factors import Factors
from .problem import Entry, Integral, LocalizationProblem
from .series import SeriesRing


def _in_flat_coordinates(ring: SeriesRing, series: Floats, g: Floats) -> Floats:
    r"""Write a series in the `Q_a = q_a e^{g_a}`, one at a time, by subtracting lower terms."""
    classes, both = ring.classes, np.hstack([series[:, None], g])
    over_degrees = ring.reciprocals(classes.degrees.clip(1)[None])
    for a in reversed(range(g.shape[1])):
        exponents, choices = np.unique(classes.vectors[:, a], return_inverse=True)
        slopes = ring.reduce(ring.derivative(both[:, -1:]) * exponents[:, None, None])
        powers, both = ring.series(ring.constants(np.ones(slopes.shape[:2]))), both[:, :-1]
        for k, (left, right) in enumerate(classes.pairs[1:], 1):
            powers[:, :, k] = ring.reduce(
                ring.at(k, slopes, powers) * over_degrees[:, k, None, None]
            )
            images = ring.dot(
                both[:, :, left[:-1]], powers[:, None, choices[left[:-1]], right[:-1]]
            )
            both[:, :, k] = ring.reduce(both[:, :, k] - images)
    return both[:, 0]


class WallCrossingProblem(LocalizationProblem):
    """Each part depends on the weights, and their sum must not."""

    def __init__(self, manifold: ZeroLocus, region: Region, j_function: JFunction) -> None:
        bundle, classes = manifold.bundle, region.listed()
        listed, own = region.curves.listed(classes), presented(bundle)
        assert own
        integral = Integral(moment_graph(bundle.space), 1, Integrand(), [bundle])
        super().__init__(integral, region, classes, {beta: [Entry(0, None, 0)] for beta in listed})
        rows = first_order(own, listed, j_function)
        self._terms = RationalTable(np.array(rows, object).T)
        self._bits = max(fmpq(row[0]).height_bits() for row in rows)
        self.denominator = lcm(*(int(value.q) for row in rows for value in map(fmpq, row)))
        excess = manifold.euler_characteristic - bundle.space.point_count
        self._chern_numbers = [excess, *manifold.penultimate_chern_class]

    def bits(self) -> float:
        return super().bits() + self._bits

    def _bracket(self, factors: Factors) -> Floats:
        ring, space, rank = factors.ring, self.space, self.space.picard_rank
        terms = ring.zeros(self._terms.shape[0], len(ring.classes))
        terms[:, :, ring.classes.find(np.array(list(self._entries))), 0] = self._terms.modulo(
            ring.primes[:, None]
        )
        over_period = ring.geometric_series(-terms[:, :1])
        terms[:, 0] = ring.derivative(terms[:, 0])
        terms = ring.dots(terms[:, :, None], over_period[:, None])
        over_degrees = ring.reciprocals(ring.classes.degrees.clip(1)[None, :, None])
        terms[:, 0] = ring.reduce(terms[:, 0] * over_degrees)

        # The terms are now log I_0 and the coefficients of g. These are their factors.
        divisors = np.array([self._graph.divisor(unit_vector(rank, a)) for a in range(rank)])
        hodge = factors.hodge(1)[..., 0]
        torus = factors.torus[:, [place for place, _ in toric_coordinates(space)]]
        constants = np.hstack([factors.shifts, torus]) * ring.reduce(hodge.sum(axis=1))[:, None]
        weights = np.hstack(
            [0 * hodge[:, :1], ring.linear(factors.values(divisors), hodge), constants]
        )
        weights[:, : rank + 1] += factors.integers(self._chern_numbers)
        bracket = ring.linear(ring.reduce(weights)[:, None], terms)[:, 0]
        return _in_flat_coordinates(ring, bracket, terms[:, 1 : rank + 1])

    def _series(self, factors: Factors) -> Callable[[int, int], Floats]:
        ring = factors.ring
        correction = ring.derivative(self._bracket(factors)) * ring.reciprocals(
            np.full((1, 1, 1), 24)
        )
        theta = ring.reduce(potentials.genus_one(factors) + correction)
        return lambda position, psi: theta[:, None, position]
