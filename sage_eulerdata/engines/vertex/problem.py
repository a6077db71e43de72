r"""
The invariants of all genera, from the partition function at enough numbers `q`:

    \log Z = \sum n_{g,\beta}\, t(q^k)^{g-1} Q^{k\beta} / k,    t(q) = -(q^{1/2} - q^{-1/2})^2.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from math import log2

import numpy as np
from flint import nmod_mat

from ...arithmetic.residues import (
    factorials,
    geometric,
    matrix_products,
    modulo,
    prime_bound,
    tuned_numpy,
)
from ...arithmetic.types import Floats, Integers
from ...geometry.manifolds.toric_threefold import ToricThreefold
from ...geometry.selection import Region
from ...theory.splittings import Splittings
from ..interface import ModularProblem, Report, Table
from .amplitudes import Amplitudes
from .gluing import Gluing

_ENTRIES_AT_ONCE, _FIRST_OPERATIONS = 2**24, 2**19
_SPARE_POINTS = 2
_PRIME_BOUND = prime_bound(1024)


class VertexProblem(ModularProblem):
    """There is a column for each genus, from 0 to the last that has a curve."""

    is_integral = True
    allowed_primes = range(_PRIME_BOUND // 2, _PRIME_BOUND)

    def __init__(self, threefold: ToricThreefold, region: Region) -> None:
        curves, self.region = region.curves, region
        self._classes = Splittings(region.listed(), curves.grading)
        self._gluing = Gluing(threefold, list(map(tuple, self._classes.vectors.tolist())))
        #: For each multiplicity, the classes that have such a root, and those roots.
        self._covers: dict[int, tuple[Integers, Integers]] = {}
        for k in range(2, region.degree // curves.lowest_degree + 1):
            multiples = self._classes.find(k * self._classes.vectors)
            if len(bases := np.flatnonzero(multiples > 0)):
                self._covers[k] = multiples[bases], bases
        self._point_count = 4 + _SPARE_POINTS
        self.memory = 16.0 * self._gluing.entries
        self.operations = self._gluing.operations * self._gluing.largest**2

    def bits(self) -> float:
        return 6 * log2(self._gluing.operations + 1)

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        return max(min(expected, _FIRST_OPERATIONS // self._gluing.operations), 1), 1

    def _points(self, prime: int) -> Iterator[int]:
        """Yield values of `s` at which no denominator vanishes."""
        orders = range(1, max([self._gluing.largest, *self._covers]) + 1)
        return (s for s in count(2) if all(pow(s, 2 * k, prime) != 1 for k in orders))

    def _logarithm(self, primes: Floats, s: Floats) -> Floats:
        r"""Return `\log Z` by lane and class, from `\theta Z = Z\, \theta \log Z`."""
        gluing, degrees = self._gluing, self._classes.degrees
        z = gluing.partition_function(Amplitudes(primes, s, gluing.largest, gluing.framing))
        theta = np.zeros(z.shape)
        for k, (left, right) in enumerate(self._classes.pairs[1:], 1):
            known = matrix_products(primes, theta[:, None, left], z[:, right, None])[:, 0, 0]
            theta[:, k] = modulo(primes, z[:, k] * degrees[k] - known)
        return modulo(primes, theta * factorials(int(degrees[-1]), primes).reciprocals[:, degrees])

    def _at_points(self, primes: Floats, points: Floats) -> Floats:
        r"""Return `\log Z` by prime, class and point."""
        lanes = np.repeat(primes, points.shape[1], axis=0), points.reshape(-1, 1)
        parts = min(-(-points.size * self._gluing.entries // _ENTRIES_AT_ONCE), points.size)
        groups = zip(*(np.array_split(own, parts) for own in lanes))
        values = np.vstack([self._logarithm(*own) for own in groups])
        return values.reshape(*points.shape, -1).swapaxes(1, 2)

    def _polynomials(self, prime: int, points: list[int], logarithms: Floats) -> Floats:
        r"""Return the `\sum_g n_{g,\beta} t^g` that fit the values, by class and genus."""
        moduli = np.array([prime], float)

        def t(k: int) -> list[int]:
            return [(2 - pow(s, 2 * k, prime) - pow(s, -2 * k, prime)) % prime for s in points]

        def powers(k: int, factors: list[int]) -> Floats:
            own = geometric(np.array([t(k)], float), len(points), moduli)
            scales = modulo(moduli, np.array([factors]))[..., None]
            return modulo(moduli, own * scales).swapaxes(1, 2)

        # The value at a point is a polynomial in t, over t.
        values = powers(1, [pow(own, -1, prime) for own in t(1)])[0].astype(int)
        inverse = nmod_mat(values.tolist(), prime).inv().entries()
        fitting = modulo(moduli, np.array(list(map(int, inverse))).reshape(1, *values.shape))
        covers = {k: powers(k, [pow(k * own, -1, prime) for own in t(k)]) for k in self._covers}
        rest, result = logarithms[None].copy(), np.zeros((1, *logarithms.shape))
        # The roots of a class have a smaller divisor, so they are known before it.
        divisors = np.gcd.reduce(self._classes.vectors, axis=1)
        for divisor in np.unique(divisors[1:]):
            own = divisors == divisor
            result[:, own] = matrix_products(moduli, modulo(moduli, rest[:, own]), fitting)
            for k, (multiples, bases) in self._covers.items():
                if (rows := own[bases]).any():
                    rest[:, multiples[rows]] -= matrix_products(
                        moduli, result[:, bases[rows]], covers[k]
                    )
        return result[0]

    def residues(self, primes: list[int], report: Report | None = None) -> Table:
        column = np.array(primes, float)[:, None]
        logarithms = np.zeros((len(primes), len(self._classes), 0))
        with tuned_numpy():
            while True:
                points = [list(islice(self._points(p), self._point_count)) for p in primes]
                new = np.array(points, float)[:, logarithms.shape[2] :]
                logarithms = np.dstack([logarithms, self._at_points(column, new)])
                values = np.stack(list(map(self._polynomials, primes, points, logarithms)))
                width = int(np.flatnonzero(values.any(axis=(0, 1))).max(initial=0)) + 1
                if width + _SPARE_POINTS <= values.shape[2]:
                    self._point_count = width + _SPARE_POINTS
                    return Table(self._classes.vectors[1:], values[:, 1:, :width])
                self._point_count = values.shape[2] * 3 // 2
