"""
Kontsevich's sum over trees on a product of Grassmannians, in polynomial time.

It uses no mirror theorem. A vertex whose flags have the weights `w` gives
`prod(1/w) sum(1/w)^(n-3)`, and Lagrange's formula sums that over all branches: if `a_w` is the sum
of the branches that start with a flag, then `u = sum(A_w)` and `A_w = a_w exp(u/w)` determine the
trees at a vertex, degree by degree. A variable `t` counts the degree of the integrand.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, combinations_with_replacement
from itertools import product as tuples
from math import factorial, prod
from operator import sub

from flint import nmod_poly

from ..values import Key, Values
from .modular import PRIME, exponential, inverse, product, quotient, series

#: The `(k, n)` of each factor `Gr(k, n)`.
Space = Sequence[tuple[int, int]]
#: For each factor, the torus weights of dual(S).
Point = tuple[frozenset[int], ...]
#: The first so many coefficients of a multiplicative class of a line bundle with a weight.
Class = Callable[[int, int], nmod_poly]
_ZERO = series([])


def chern(weight: int, length: int) -> nmod_poly:
    return series([1, weight])


def todd(weight: int, length: int) -> nmod_poly:
    reciprocal = (pow(-weight, k, PRIME) * inverse(factorial(k + 1)) for k in range(length))
    return series(reciprocal).inverse_series_trunc(length)


@dataclass
class _Flag:
    """One end of a cover of an invariant line. Its dictionaries are series in `q`."""

    start: Point
    end: Point
    beta: Key
    weight: int
    tangent: int  # the Euler class of the moving sections, times the order of the cover
    coefficient: nmod_poly = field(init=False)
    exponential: dict[Key, nmod_poly] = field(default_factory=dict)  # of (u_start - u_end) / w
    beyond: dict[Key, nmod_poly] = field(default_factory=dict)  # the trees at its end


def _convolved(
    first: dict[Key, nmod_poly], second: dict[Key, nmod_poly], beta: Key, length: int
) -> nmod_poly:
    total = _ZERO
    for part in tuples(*(range(d + 1) for d in beta)):
        if part in first and (rest := tuple(map(sub, beta, part))) in second:
            total = total + first[part].mul_low(second[rest], length)
    return total


class _Trees:
    def __init__(self, space: Space, degree: int) -> None:
        rng, self.space, self.degree = random.Random(0), space, degree
        self.weights = [rng.sample(range(PRIME), n) for _, n in space]
        subsets = (map(frozenset, combinations(own, k)) for own, (k, _) in zip(self.weights, space))
        self.points = list(tuples(*subsets))
        everything = tuples(range(degree + 1), repeat=len(space))
        self.classes = sorted((beta for beta in everything if sum(beta) <= degree), key=sum)
        self.length = max(map(self.dimension, self.classes)) + 1

    def dimension(self, beta: Key) -> int:
        return sum(n * d + k * (n - k) for (k, n), d in zip(self.space, beta)) - 3

    def _directions(self, point: Point) -> list[tuple[int, int, int]]:
        own = enumerate(zip(point, self.weights))
        return [
            (f, a, b) for f, (inside, all_) in own for a in inside for b in all_ if b not in inside
        ]

    def _flags(self, point: Point) -> Iterator[_Flag]:
        directions = self._directions(point)
        for (f, a, b), m in tuples(directions, range(1, self.degree + 1)):
            weight, tangent = (a - b) * inverse(m) % PRIME, m
            for _, x, y in directions:
                for r in range(((x == a) + (y == b)) * m + 1):
                    if (x, y, r) != (a, b, m):
                        tangent = tangent * (x - y - r * weight) % PRIME
            end = (*point[:f], point[f] ^ {a, b}, *point[f + 1 :])
            beta = tuple(m * (g == f) for g in range(len(point)))
            yield _Flag(point, end, beta, weight, tangent)

    def integrals(
        self, at_point: Callable[[Point], nmod_poly], on_edge: Callable[[_Flag], nmod_poly]
    ) -> dict[Key, int]:
        """Integrate the product of ``on_edge``, divided by ``at_point`` at each node."""
        length, zero = self.length, self.classes[0]
        flags = {point: list(self._flags(point)) for point in self.points}
        node, inverted = {}, cache(inverse)
        for point, own in flags.items():
            euler = prod(a - b for _, a, b in self._directions(point))
            node[point] = quotient(series([euler]), at_point(point), length)
            for flag in own:
                scale = -inverse(flag.tangent) % PRIME
                flag.coefficient = node[point].mul_low(on_edge(flag), length) * scale
                flag.exponential[zero] = flag.beyond[zero] = series([1])
        u: dict[Point, dict[Key, nmod_poly]] = defaultdict(dict)
        slopes: dict[tuple[Point, Point], dict[Key, nmod_poly]] = defaultdict(dict)
        integrals = {}
        for beta in self.classes[1:]:
            d, total, active = sum(beta), _ZERO, defaultdict(list)
            for point, own in flags.items():
                for flag in own:
                    if min(rest := tuple(map(sub, beta, flag.beta))) >= 0:
                        branch = _convolved(flag.exponential, flag.beyond, rest, length)
                        active[point].append(
                            (flag.weight, branch.mul_low(flag.coefficient, length))
                        )
                u[point][beta] = sum((branch for _, branch in active[point]), _ZERO)
                # The trees with a mark at this point, which carries the sum of the divisors.
                rooted = sum((branch * w for w, branch in active[point]), _ZERO)
                rooted = rooted - _convolved(u[point], u[point], beta, length) * inverse(2)
                total = total + quotient(rooted, node[point], length) * (
                    sum(map(sum, point)) % PRIME
                )
            integrals[beta] = int(total[self.dimension(beta)]) * inverse(d) % PRIME
            for flag in (
                f for own in flags.values() for f in own if d + sum(f.beta) <= self.degree
            ):
                slope = slopes[flag.start, flag.end]
                slope[beta] = (u[flag.start][beta] - u[flag.end][beta]) * d
                term = _convolved(slope, flag.exponential, beta, length)
                flag.exponential[beta] = term * inverse(d * flag.weight)
                others = (branch * inverted(flag.weight - w) for w, branch in active[flag.end])
                flag.beyond[beta] = sum(others, _ZERO)
        return integrals


@cache
def class_integrals(space: Space, line: Key, b: Class, degree: int) -> Values:
    """Return each `K_d` of a convex line bundle. Its key ends in its power of `x`."""
    trees = _Trees(space, degree)

    def weight(point: Point) -> int:
        return sum(k * sum(roots) for k, roots in zip(line, point))

    def rank(beta: Key) -> int:
        return sum(k * d for k, d in zip(line, beta)) + 1

    def sections(flag: _Flag) -> nmod_poly:
        roots = (weight(flag.start) - r * flag.weight for r in range(rank(flag.beta)))
        return product((b(root, trees.length) for root in roots), trees.length)

    found = trees.integrals(lambda point: b(weight(point), trees.length), sections)
    return {(*beta, rank(beta) - trees.dimension(beta)): value for beta, value in found.items()}


def curves_meeting_cycles(k: int, n: int, degree: int) -> int:
    """Return the number of curves in `Gr(k, n)` that meet enough cycles of class `sigma_2`."""
    trees = _Trees([(k, n)], degree)

    def sigma(point: Point) -> int:
        return sum(map(prod, combinations_with_replacement(point[0], 2)))

    def incidences(flag: _Flag) -> nmod_poly:
        integral = (sigma(flag.start) - sigma(flag.end)) * inverse(flag.weight)
        return exponential(series([0, integral]), trees.length)

    found = trees.integrals(lambda point: series([1]), incidences)
    return found[(degree,)] * factorial(trees.dimension((degree,))) % PRIME
