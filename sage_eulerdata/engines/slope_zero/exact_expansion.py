"""The expansion of `I` over the rationals, from its values at numerical points."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from flint import fmpq, fmpq_mat

from ...arithmetic.lattice import dot, independent_rows
from ...arithmetic.residues import RationalTable
from ...arithmetic.types import CurveClass, Floats, Integers
from ...geometry.bundle import Bundle
from ...geometry.space import Space
from ...theory.i_function import HomogeneousTerms, LinearFactor, chern_factors
from .formulas import Expansion, Table


class ExactExpansion:
    """For each class, `I_0`, the `I_a` and the higher terms, ready to be reduced modulo primes."""

    denominator = dot_length = 1

    def __init__(
        self,
        space: Space,
        factors: Sequence[LinearFactor],
        classes: Integers,
        rows: list[list[fmpq]],
        width: int,
    ) -> None:
        self.classes = self.linear_classes = classes
        self._table, self._width = RationalTable(np.array(rows, object)), width
        self.bits = float(max(value.height_bits() for value in map(fmpq, rows[-1][: width + 1])))
        forms = [factor.form for factor in factors] + space.roots
        largest = max(abs(entry) for form in forms for entry in form)
        self.largest_factor = largest * int(abs(classes).sum(axis=1).max())

    def __call__(self, primes: Floats) -> Expansion:
        parts = np.split(self._table.modulo(primes), [1, 1 + self._width], axis=2)
        constant, linear, higher = (Table(self.classes, values) for values in parts)
        return Expansion(constant, [linear], higher, np.eye(self._width, dtype=int))


class Probes:
    """
    Points `(p, x)` that tell apart the invariant polynomials of degree 1, and those of degree 2.

    The ``quadratic`` ones are the products of two coordinates, and then the sum of the squares
    in each block that has several generators.
    """

    def __init__(self, space: Space, with_x: bool) -> None:
        self.space, self.width = space, space.picard_rank + with_x
        self.products = list(combinations_with_replacement(range(self.width), 2))
        self.large_blocks = [a for a, block in enumerate(space.blocks) if len(block) > 1]
        size, choices = space.generator_count, random.Random(0)
        self.points: list[list[int]] = []
        while len(self.points) < len(self.products) + len(self.large_blocks):
            *point, x = choices.sample(range(1, 2 * size + 4), size + 1)
            trial = [*self.points, [*point, x * with_x]]
            if len(independent_rows(list(map(self.quadratic, trial)))) == len(trial):
                self.points = trial
        linear = list(map(self.linear, self.points))
        self.linear_points = independent_rows(linear)
        self._inverse = fmpq_mat([linear[k] for k in self.linear_points]).inv().tolist()

    def linear(self, point: Sequence[int]) -> list[int]:
        """Return the Picard generators at a point, and `x` if it is a coordinate."""
        generators = [sum(point[i] for i in block) for block in self.space.blocks]
        return [*generators, point[-1]][: self.width]

    def quadratic(self, point: Sequence[int]) -> list[int]:
        """Return the invariants of degree 2 at a point."""
        y = self.linear(point)
        squares = (sum(point[i] ** 2 for i in self.space.blocks[a]) for a in self.large_blocks)
        return [*(y[a] * y[b] for a, b in self.products), *squares]

    def terms(self, factors: Sequence[LinearFactor], precision: int) -> list[HomogeneousTerms]:
        """Return the I-function at each point."""
        return [
            HomogeneousTerms(self.space, factors, p[:-1], precision, p[-1]) for p in self.points
        ]

    def coordinates(self, values: Sequence[fmpq]) -> list[fmpq]:
        """Return the linear polynomial with these values at the ``linear_points``."""
        return [dot(row, values) for row in self._inverse]


def second_order(
    factors: Sequence[LinearFactor], classes: Integers, probes: Probes, integrals: list[list[fmpq]]
) -> ExactExpansion:
    """Return the expansion for ``Primary``, given each insertion's integral of the quadratics."""
    system = fmpq_mat(list(map(probes.quadratic, probes.points))).transpose()
    weights = system.solve(fmpq_mat(integrals).transpose()).transpose().tolist()
    terms, rows = probes.terms(factors, 3), []
    for beta in classes.tolist():
        series = [own.of_class(tuple(beta)) for own in terms]
        linear = probes.coordinates([series[k][1] for k in probes.linear_points])
        rows.append([series[0][0], *linear, *(dot(w, (s[2] for s in series)) for w in weights)])
    return ExactExpansion(probes.space, factors, classes, rows, probes.width)


def first_order(bundle: Bundle, classes: Sequence[CurveClass]) -> list[list[fmpq]]:
    """Return `I_0` and the `I_a` of each class, for the Euler class."""
    probes = Probes(bundle.space, with_x=False)
    terms = probes.terms(chern_factors(bundle), 2)
    rows = []
    for beta in classes:
        series = [terms[k].of_class(beta) for k in probes.linear_points]
        rows.append([series[0][0], *probes.coordinates([s[1] for s in series])])
    return rows


def at_points(
    bundle: Bundle, classes: Integers, points: Sequence[Sequence[int]], order: int
) -> ExactExpansion:
    """Return the expansion for ``Descendants``, for the Euler class."""
    factors, listed = chern_factors(bundle), list(map(tuple, classes.tolist()))
    terms = [HomogeneousTerms(bundle.space, factors, point, order + 1) for point in points]
    rows = first_order(bundle, listed)
    for beta, row in zip(listed, rows):
        series = [own.of_class(beta) for own in terms]
        row += [s[k] for k in range(1, order + 1) for s in series]
    return ExactExpansion(bundle.space, factors, classes, rows, bundle.space.picard_rank)
