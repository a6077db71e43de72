r"""The cohomology of a space with the twisted pairing `\int \alpha \beta \Omega`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property

from flint import fmpq, fmpq_mat

from ..arithmetic.lattice import independent_rows, to_flint, to_sage
from ..arithmetic.types import Rational
from ..geometry.bundle import Bundle
from ..geometry.intersection import Cohomology, Coordinates, Values, cohomology_of
from ..runtime.features import QQ
from ..runtime.progress import steps

#: A class as a sum of multiples of products of two basis classes.
Factorization = list[tuple[Rational, int, int]]


def euler_values(bundle: Bundle) -> list[Values]:
    r"""Return the parts of `e(V^+) / c(V^-)` by degree, at the fixed points."""
    cohomology, convex = cohomology_of(bundle.space), bundle.part(1)
    zeros, size = [0] * len(cohomology.points), cohomology.dimension + 1
    if convex.rank >= size:
        return [zeros] * size
    euler = cohomology.chern_values(convex.k_class)[convex.rank]
    parts = cohomology.chern_values(bundle.part(-1).k_class)[: size - convex.rank]
    return [zeros] * convex.rank + [[a * b for a, b in zip(euler, part)] for part in parts]


class Frobenius:
    r"""``omega`` lists the parts of `\Omega` by degree. It may be an Euler class, so no unit."""

    def __init__(self, cohomology: Cohomology, omega: Sequence[Values]) -> None:
        self.cohomology = cohomology
        self._omega = {k: part for k, part in enumerate(omega) if any(part)}
        self.omega_degrees = range(min(self._omega, default=0), max(self._omega, default=0) + 1)
        self.integral = cache(self._integral)
        self.factorization = cache(self._factorization)

    def _integral(self, classes: tuple[int, ...]) -> Rational:
        r"""Return the integral of `\Omega` times some basis classes."""
        cohomology = self.cohomology
        part = self._omega.get(cohomology.dimension - sum(cohomology.degrees[i] for i in classes))
        if part is None:
            return QQ.zero()
        return to_sage(cohomology.integrate_values(part, *map(cohomology.values, classes)))

    @cached_property
    def inverse(self) -> list[Coordinates]:
        r"""
        The rows of the inverse of the pairing.

        If `\Omega` has a kernel, every invariant vanishes on it, and any complement serves.
        """
        cohomology, size = self.cohomology, len(self.cohomology.degrees)
        rows: list[list[fmpq | int]] = [[0] * size for _ in range(size)]
        for degree, classes in steps("the pairing", enumerate(cohomology.of_degree)):
            for k, part in self._omega.items():
                if (rest := cohomology.dimension - degree - k) >= 0:
                    block = cohomology.weighted(degree, part) * cohomology.basis_columns(rest)
                    others = cohomology.of_degree[rest]
                    for i, row in zip(classes, block.tolist()):
                        rows[i][others[0] : others[-1] + 1] = row
        kept = independent_rows(rows)
        result: list[Coordinates] = [{} for _ in range(size)]
        minor = fmpq_mat([[rows[i][j] for j in kept] for i in kept])
        for i, row in zip(kept, minor.inv().tolist()):
            result[i] = {j: to_sage(c) for j, c in zip(kept, row) if c}
        return result

    def _factorization(self, i: int, highest: int) -> Factorization | None:
        """Write a basis class as products whose first factors have degree up to ``highest``."""
        cohomology, degree = self.cohomology, self.cohomology.degrees[i]
        pairs = [
            (a, b)
            for k in range(1, min(highest, degree // 2) + 1)
            for a in cohomology.of_degree[k]
            for b in cohomology.of_degree[degree - k]
        ]
        products = [cohomology.product(*pair) for pair in pairs]
        for pair, product in zip(pairs, products):
            if list(product) == [i] and cohomology.degrees[pair[0]] == 1:
                return [(1 / product[i], *pair)]
        rows = [
            [*(to_flint(product.get(j, QQ.zero())) for product in products), fmpq(int(i == j))]
            for j in cohomology.of_degree[degree]
        ]
        echelon, rank = fmpq_mat(rows).rref()
        result = []
        for row in echelon.tolist()[:rank]:
            pivot = next(k for k, entry in enumerate(row) if entry)
            if pivot == len(pairs):
                return None
            result += [(to_sage(row[-1]), *pairs[pivot])] if row[-1] else []
        return result


def euler_frobenius(bundle: Bundle) -> Frobenius:
    """Return the pairing of the zero locus of a convex bundle."""
    return Frobenius(cohomology_of(bundle.space), euler_values(bundle))
