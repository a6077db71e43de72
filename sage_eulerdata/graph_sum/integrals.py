r"""
Kontsevich's localization: an integral over stable maps as a sum over coloured trees.

This takes exponential time. It is the independent check of the mirror engines, and shares no
formula and no helper with them: even the weights of `U_d` come from the splitting on each line.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial, prod
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.scalars import embed, rational_functions
from ..classes.factors import Factor
from ..geometry.bundles import ConcavexBundle
from ..geometry.summands import LINE, TANGENT
from ..runtime import limits
from ..runtime.progress import progress

# A branch is (edge degree, colour of its far end, the branches that leave that end).
Branch = tuple[int, int, tuple[Any, ...]]


def tree_count(n: int, d: int) -> float:
    """Return an estimate of the number of rooted trees that are visited."""
    return (
        (limits.size(n) + 1)
        * limits.power(2.9 * limits.size(n) + 1, limits.size(d))
        / 2
        / (limits.size(d) + 1) ** 1.5
    )


def _rooted_trees(n: int, d: int) -> Iterator[tuple[int, tuple[Branch, ...], int]]:
    """Yield the colour of the root, its branches and the order of the automorphism group."""

    @cache
    def branches(colour: int, degree: int) -> list[tuple[Branch, int]]:
        return [
            ((edge, far, forest), symmetry)
            for edge in range(1, degree + 1)
            for far in range(n + 1)
            if far != colour
            for forest, symmetry in forests(far, degree - edge, (degree, 0), 0)
        ]

    def forests(
        colour: int, degree: int, last: tuple[int, int], repeats: int
    ) -> Iterator[tuple[tuple[Branch, ...], int]]:
        # Branches come in decreasing order of (degree, position), so each multiset comes once.
        if not degree:
            yield (), 1
        for part in range(min(degree, last[0]), 0, -1):
            options = branches(colour, part)
            for position in range(last[1] if part == last[0] else 0, len(options)):
                branch, symmetry = options[position]
                copy = repeats + 1 if (part, position) == last else 1
                for rest, others in forests(colour, degree - part, (part, position), copy):
                    yield (branch, *rest), symmetry * copy * others

    for colour in range(n + 1):
        for forest, symmetry in forests(colour, d, (d, 0), 0):
            yield colour, forest, symmetry


@dataclass
class FixedLocus:
    """A tree, with the weight of `O(1)` at each colour."""

    weights: Sequence[Any]
    colours: list[int]
    edges: list[tuple[int, int, int]]  # two vertices and a degree

    def grow(self, vertex: int, forest: tuple[Branch, ...]) -> None:
        """Attach the branches to a vertex."""
        for degree, colour, further in forest:
            self.colours.append(colour)
            self.edges.append((vertex, len(self.colours) - 1, degree))
            self.grow(len(self.colours) - 1, further)

    @cached_property
    def flags(self) -> list[list[Any]]:
        """For each vertex of the fully grown tree, the tangent weights of its edges."""
        result: list[list[Any]] = [[] for _ in self.colours]
        for v, w, degree in self.edges:
            tangent = (self.weights[self.colours[v]] - self.weights[self.colours[w]]) / degree
            result[v].append(tangent)
            result[w].append(-tangent)
        return result

    def bundle_weights(self, bundle: ConcavexBundle) -> Counter[Any]:
        """Return the weights of `U_d`, from the normalization sequence of the curve."""
        total: Counter[Any] = Counter()
        for summand, copies in bundle._summands:
            copies *= summand.side(len(self.weights) - 1)
            for colour, flags in zip(self.colours, self.flags):
                for weight, _ in self._lines(summand, colour, colour):
                    total[weight] += copies * (1 - len(flags))
            for v, w, degree in self.edges:
                i, j = self.colours[v], self.colours[w]
                tangent = (self.weights[i] - self.weights[j]) / degree
                for weight, on_line in self._lines(summand, i, j):
                    for a in range(on_line * degree + 1):
                        total[weight - a * tangent] += copies
                    for a in range(1, -on_line * degree):
                        total[weight + a * tangent] -= copies
        return Counter({weight: count for weight, count in total.items() if count})

    def _lines(self, summand: Any, i: int, j: int) -> list[tuple[Any, int]]:
        """Split a summand on the line from `p_i` to `p_j`: weights at `p_i`, and degrees."""
        here, twist = self.weights[i], summand.twist
        if summand.kind == LINE:
            return [(twist * here, twist)]
        sign = 1 if summand.kind == TANGENT else -1
        return [
            (twist * here + sign * (here - other), twist + sign * (2 if k == j else 1))
            for k, other in enumerate(self.weights)
            if k != i
        ]

    def incidence(self, power: int) -> Any:
        """Return the integral of `H^{power}` over the curve."""
        total = QQ.zero()
        for v, w, degree in self.edges:
            a, b = self.weights[self.colours[v]], self.weights[self.colours[w]]
            total += degree * (a**power - b**power) / (a - b)
        return total

    def marks(self, insertions: Sequence[tuple[int, int]]) -> Any:
        r"""
        Return the vertex integrals, summed over all places of the marks `\psi^k H^a`.

        A vertex with `m` special points and tangent weights `\omega` gives
        `(m-3)! / ((m-3-\sum k)! \prod k!) \cdot (\sum 1/\omega)^{m-3-\sum k} / \prod \omega`.
        """
        flags = self.flags
        sums = [sum((1 / omega for omega in vertex), QQ.zero()) for vertex in flags]
        # A vertex without psi classes gains the factor sums[v] with each mark, if that is not 0.
        states = {((0, 0),) * len(flags): QQ.one()}
        for psi, power in sorted(insertions, reverse=True):
            following: dict[tuple[tuple[int, int], ...], Any] = defaultdict(int)
            for state, value in states.items():
                for v, (count, psis) in enumerate(state):
                    term = value * self.weights[self.colours[v]] ** power / factorial(psi)
                    if psi or psis or not sums[v]:
                        following[(*state[:v], (count + 1, psis + psi), *state[v + 1 :])] += term
                    else:
                        following[state] += term * sums[v]
            states = following
        total = QQ.zero()
        for state, value in states.items():
            for (count, psis), vertex, reciprocals in zip(state, flags, sums):
                dimension = len(vertex) + count - 3
                falling = prod(range(dimension, dimension - psis, -1))
                value *= falling and falling * reciprocals ** (dimension - psis) / prod(vertex)
            total += value
        return total


def fixed_loci(n: int, d: int, work: float) -> Iterator[tuple[FixedLocus, Any]]:
    """
    Yield each locus and the factor from its automorphisms, edges and target tangent spaces.

    ``work`` estimates the multiplications that the caller spends on each.
    """
    count = tree_count(n, d)
    seconds = count * (1e-5 + 1e-6 * limits.size(work) / (limits.size(d) + 1))
    limits.require(f"the graph sum in degree {d} on P^{n}", seconds + limits.size(n) ** 4 * 1e-7)
    # No weighted mean of two such weights, with a denominator up to d, is a third.
    weights = [QQ(2 * d + 3) ** i for i in range(n + 1)]
    euler = [prod(a - b for b in weights if b != a) for a in weights]

    @cache
    def edge(i: int, j: int, degree: int) -> Any:
        a, b = weights[i], weights[j]
        along = (-1) ** degree * factorial(degree) ** 2 * ((a - b) / degree) ** (2 * degree)
        points = [(m * a + (degree - m) * b) / degree for m in range(degree + 1)]
        across = prod(point - c for c in weights if c not in (a, b) for point in points)
        return 1 / (degree * along * across)

    with progress("graph sum") as report:
        for visited, (colour, forest, symmetry) in enumerate(_rooted_trees(n, d)):
            locus = FixedLocus(weights, [colour], [])
            locus.grow(0, forest)
            # Each tree is counted from its vertices of the lowest colour.
            if min(locus.colours) < colour:
                continue
            factor = QQ((1, symmetry * locus.colours.count(colour)))
            for v, w, degree in locus.edges:
                factor *= edge(locus.colours[v], locus.colours[w], degree)
            for c, flags in zip(locus.colours, locus.flags):
                factor *= euler[c] ** (len(flags) - 1)
            report(visited / count)
            yield locus, factor


def _product_over_roots(series: Any, roots: Mapping[Any, int], count: int) -> Any:
    """Return the product of ``series(root * t)`` modulo `t^{count}`."""
    ring, coefficients = series.parent(), series.list()
    total = ring.one()
    for root, copies in roots.items():
        factor = ring([c * root**k for k, c in enumerate(coefficients)])
        factor = factor if copies > 0 else factor.inverse_series_trunc(count)
        total = total._mul_trunc_(factor.power_trunc(abs(copies), count), count)
    return total


def class_integral(
    bundle: ConcavexBundle, factors: Sequence[Factor], d: int, powers: Sequence[int], field: Any
) -> Any:
    r"""Return `\int b(U_d) \prod_i H_i^{a_i}` in ``field``, for the product `b` of the factors."""
    n, rank = bundle._n, bundle._induced_rank(d)
    dimension = (n + 1) * (d + 1) - 4 - sum(a - 1 for a in powers)
    if dimension < 0:
        return field.zero()
    sums: dict[tuple[int, ...], Any] = defaultdict(field.zero)
    series: list[Any] = []
    for locus, weight in fixed_loci(n, d, 10 * len(factors) * (rank + 5) * (dimension + 1)):
        series = series or [
            PolynomialRing(rational_functions(f.parameters), "root_variable")(
                f.coefficients(dimension + 1)
            )
            for f in factors
        ]
        roots = locus.bundle_weights(bundle)
        parts: dict[tuple[int, ...], Any] = {(): weight * locus.marks([(0, a) for a in powers])}
        for position, one_series in enumerate(series, 1):
            total = _product_over_roots(one_series, roots, dimension + 1)
            parts = {
                (*degrees, k): value * embed(total[k], field)
                for degrees, value in parts.items()
                for room in [dimension - sum(degrees)]
                for k in range(room if position == len(series) else 0, room + 1)
                if total[k]
            }
        for degrees, value in parts.items():
            sums[degrees] += value
    terms = (
        value * prod(embed(f.scale, field) ** (rank - k) for f, k in zip(factors, degrees))
        for degrees, value in sums.items()
    )
    return sum(terms, field.zero())


def integrals(n: int, d: int, terms: Sequence[Any]) -> dict[Any, Any]:
    """Return the integral of each ``Integrand``. Its degree is the dimension of its space."""
    chern_series, totals = PolynomialRing(QQ, "t")([1, 1]), dict.fromkeys(terms, QQ.zero())
    bundles = {bundle for term in terms for (_, bundle, _), _ in term.bundle_classes}
    highest = max((k for term in terms for (_, _, k), _ in term.bundle_classes), default=0)
    work = sum(20 * (len(term.marks) + 1) ** 2 for term in terms)
    work += sum(10 * (abs(bundle._induced_rank(d)) + 5) * (highest + 1) for bundle in bundles)
    for locus, weight in fixed_loci(n, d, work):
        roots = {bundle: locus.bundle_weights(bundle) for bundle in bundles}
        chern = {b: _product_over_roots(chern_series, roots[b], highest + 1) for b in bundles}
        marks = {insertions: locus.marks(insertions) for insertions in {t.marks for t in terms}}
        for term in terms:
            value = weight * marks[term.marks]
            for power in term.incidences:
                value *= locus.incidence(power)
            for (kind, bundle, k), exponent in term.bundle_classes:
                if kind == "c":
                    value *= chern[bundle][k] ** exponent
                else:
                    power_sum = sum((m * root**k for root, m in roots[bundle].items()), QQ.zero())
                    value *= (power_sum / factorial(k)) ** exponent
            totals[term] += value
    return totals
