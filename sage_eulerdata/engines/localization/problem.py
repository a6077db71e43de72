"""The integrals of one integrand in the classes of a region, modulo primes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, lru_cache, partial
from math import lcm, log2, prod
from typing import NamedTuple

import numpy as np

from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.lattice import to_flint
from ...arithmetic.residues import RationalTable, primes_below, tuned_numpy
from ...arithmetic.types import CurveClass, Floats, Integers, Rational, Series
from ...geometry.bundle import Bundle
from ...geometry.integrand import Integrand
from ...geometry.intersection import Coordinates, cohomology_of
from ...geometry.moment_graph import Graph, MomentGraph
from ...geometry.selection import Region
from ...geometry.space import Space
from ...runtime.features import QQ
from ...theory.frobenius import Frobenius
from ...theory.splittings import Splittings
from ...theory.virasoro import graph_sum_program
from ..interface import ModularProblem, Report, Table
from . import potentials
from .covers import Covers, Lines
from .factors import Factors, Twisted
from .series import PRIME_BOUND, SeriesRing, SpecialWeightsError
from .variables import Variables, highest_powers

_BATCH_BYTES, _FIRST_BYTES = 2**26, 2**24
_MOST_DRAWS = 50


class Entry(NamedTuple):
    """An integral: its column, its dual mark, and the degree that it takes from the twist."""

    column: int
    dual: tuple[int, int] | None
    twist_degree: int


class Integral(NamedTuple):
    """What is integrated, beside the dual marks of the entries."""

    graph: Graph
    genus: int
    term: Integrand
    #: The bundles that have their Euler class, and those that have a series with constant term 1.
    euler: Sequence[Bundle] = ()
    twist: Sequence[tuple[Bundle, Series]] = ()


class _Layout(NamedTuple):
    classes: Splittings
    covers: Covers
    variables: Variables
    euler: list[Lines]
    twisted: list[Twisted]


def _table(values: Sequence[Rational] | Sequence[Sequence[Rational]]) -> RationalTable:
    entries = np.array(values, object)
    return RationalTable(
        np.array(list(map(to_flint, entries.ravel())), object).reshape(entries.shape)
    )


def _parts(classes: Integers, tops: Integers) -> Integers:
    """Return those of the classes that are a part of one of the tops."""
    keys, is_part = keys_of(classes), np.zeros(len(classes), bool)
    index = KeySet(keys)
    for top in keys_of(tops)[::-1]:
        if not is_part[index.find(top[None])[0]]:
            is_part |= index.find(top - keys) >= 0
    return classes[is_part]


@lru_cache(maxsize=8)
def _dual_basis(space: Space) -> list[Coordinates]:
    return Frobenius(cohomology_of(space), [[1] * space.point_count]).inverse


class LocalizationProblem(ModularProblem):
    """Each prime has its own weights, so a number that depended on them would never be lifted."""

    allowed_primes = range(PRIME_BOUND // 8, PRIME_BOUND)

    def __init__(
        self,
        integral: Integral,
        region: Region,
        classes: Integers,
        entries: Mapping[CurveClass, list[Entry]],
    ) -> None:
        self._graph, self.genus, term, self._euler, twist = integral
        self.region, self._entries = region, entries
        listed = [own for row in entries.values() for own in row]
        self._width = max(own.column for own in listed) + 1
        self._twist_degree = max(own.twist_degree for own in listed)
        duals = sorted({own.dual[1] for own in listed if own.dual})
        # In genus 0 the series is that of one more mark: the dual one, the last one, or a divisor.
        self._last = term.marks[-1] if term.marks and not (self.genus or duals) else None
        self._term = term._replace(marks=term.marks[:-1]) if self._last else term
        self._psi = max(self._mark_of(own)[0] for own in listed)
        self._classes = _parts(classes, np.array(list(entries)))
        self._program = (
            graph_sum_program(self.genus, len(self._graph.ends)) if self.genus > 1 else None
        )
        self.memory = self._lane_bytes()

        rows = [_dual_basis(self.space)[i] for i in duals]
        self._duals, self._basis = duals, sorted({j for row in rows for j in row})
        pairing = [[row.get(j, QQ.zero()) for j in self._basis] for row in rows]
        self._pairing = _table(pairing) if duals else None
        count = self._twist_degree + 1
        self._twist = [
            (bundle, _table([*series._log_series(count).list(), *[QQ.zero()] * count][:count]))
            for bundle, series in twist
            if count > 1
        ]
        tables = [self._pairing, *(table for _, table in self._twist)]
        self.denominator = lcm(
            *(int(c.denominator) for t in tables if t for c in t.entries.ravel())
        )

    @property
    def space(self) -> Space:
        """Only the graph of a space has insertions."""
        assert isinstance(self._graph, MomentGraph)
        return self._graph.space

    def _mark_of(self, entry: Entry) -> tuple[int, int]:
        return entry.dual or self._last or (0, 0)

    def _depth(self) -> int:
        """Return the most curves that a class splits into."""
        curves = self._graph.curves
        return int((self._classes @ curves.grading).max()) // curves.lowest_degree

    def _lane_bytes(self) -> float:
        points, classes = len(self._graph.ends), len(self._classes)
        highest = highest_powers(self._term, self._twist_degree)
        size = min(prod(k + 1 for k in highest), 10**30)
        pairs = min(prod((k + 1) * (k + 2) // 2 for k in highest), 10**30) * points
        curves, depth = self._graph.curves, self._depth()
        flags = int(
            (depth * curves.lowest_degree // (self._graph.classes[0] @ curves.grading)).sum()
        )
        columns = points * max(3 * self.genus // 2 - 1, 1) if self.genus else 0
        series = points * flags * (4 + 2 * columns) + (self._program.size if self._program else 0)
        return 8.0 * (series * classes * size + 4 * points * flags**2 + 2 * pairs)

    def bits(self) -> float:
        excess = 0 if self._term == Integrand() else max(self._term.excess(self.space), 0)
        degree = excess + self._twist_degree + self._psi
        return 0.6 * degree * log2(degree + 2) + 3 * self._depth() + 8 * self.genus

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        return max(min(expected, int(_FIRST_BYTES // self.memory)), 2), 1

    @cached_property
    def _layout(self) -> _Layout:
        classes = Splittings(self._classes, self._graph.curves.grading)
        covers = Covers(self._graph, classes)
        return _Layout(
            classes,
            covers,
            Variables(self._term, self._twist_degree),
            [lines for bundle in self._euler for lines in covers.lines_of(bundle)],
            [Twisted(covers.lines_of(bundle), table) for bundle, table in self._twist],
        )

    def residues(self, primes: list[int], report: Report | None = None) -> Table:
        # The first prime is taken twice, with different weights.
        first = next(p for p in primes_below(PRIME_BOUND) if self.denominator % p)
        lanes = [(p, p) for p in primes] + [(first, 0)] * (primes[0] == first)
        count = -(-len(lanes) // max(int(_BATCH_BYTES // self.memory), 1))
        with tuned_numpy():
            batches = (
                lanes[k * len(lanes) // count : (k + 1) * len(lanes) // count] for k in range(count)
            )
            values = np.vstack([self._values(self._factors(batch)) for batch in batches])
        if len(lanes) > len(primes) and ((values[0] - values[-1]) % first).any():
            raise ArithmeticError("an integral depends on the torus weights; please report this")
        return Table(np.array(list(self._entries)), values[: len(primes)])

    def _factors(self, lanes: list[tuple[int, int]]) -> Factors:
        """Draw the weights for each prime and seed, again and again where a denominator is 0."""
        classes, covers, variables, euler, twisted = self._layout
        primes, seeds = np.array(lanes).T
        ring = SeriesRing(primes.tolist(), classes, variables.monomials)
        for _ in range(_MOST_DRAWS):
            try:
                return Factors(ring, covers, variables, euler, twisted, seeds.tolist())
            except SpecialWeightsError as error:
                seeds += error.lanes * PRIME_BOUND
        raise OverflowError("this degree has too many denominators for the small primes")

    def _values(self, factors: Factors) -> Floats:
        """Return the integrals by lane, class and column."""
        ring, variables = factors.ring, factors.variables
        positions = ring.classes.find(np.array(list(self._entries))).tolist()
        series = self._series(factors)
        values = np.zeros((len(ring.primes), len(positions), self._width))
        for row, (position, entries) in enumerate(zip(positions, self._entries.values())):
            of_psi = cache(partial(series, position))
            for entry in entries:
                psi, i = self._mark_of(entry)
                own = of_psi(psi)[:, self._duals.index(i) if entry.dual else 0]
                values[:, row, entry.column] = own[:, variables.position(entry.twist_degree)]
        if self.genus == 1 or not (self.genus or self._last or self._duals):  # that was theta F
            degrees = ring.classes.degrees[positions]
            values = ring.reduce(values * ring.reciprocals(degrees[None, :, None]))
        return ring.reduce(values * factors.integers([variables.symmetry])[..., None])

    def _series(self, factors: Factors) -> Callable[[int, int], Floats]:
        r"""Return the coefficient of a class and a power of `\psi`, by lane and dual class."""
        ring = factors.ring
        if self.genus:
            if self._program:
                potential = potentials.higher_genus(factors, self.genus, self._program)
            else:
                potential = potentials.genus_one(factors)
            return lambda position, psi: potential[:, None, position]
        at_points = potentials.descendants(factors, self._psi)
        if self._pairing:
            basis = np.stack(list(map(factors.basis_class, self._basis)), axis=1)
            duals = ring.linear(self._pairing.modulo(ring.primes[:, None]), basis)
            weights = ring.reduce(duals * factors.measure[:, None])
            return lambda position, psi: ring.linear(weights, at_points(position, psi))
        if self._last:
            values = factors.basis_class(self._last[1])
        else:
            values = factors.values(self._graph.divisor(self._graph.curves.grading))
        weights = ring.reduce(factors.over_norm * values[..., None])
        return lambda position, psi: ring.dot(weights, at_points(position, psi))[:, None]
