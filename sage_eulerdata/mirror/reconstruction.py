r"""
Every twisted genus-0 invariant of `P^n`, from its J-function.

An insertion `(k, a)` is `\psi^k H^a` at a mark, and ``(INCIDENCE, a)`` is the push-forward of
`H^a` from the universal curve. Each rule is a generator that yields the invariants it needs, so
that long chains of rules do not use Python's call stack.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from itertools import product
from math import comb, factorial, prod
from typing import Any

from sage.rings.rational_field import QQ

from ..geometry.bundles import moduli_dimension
from .projective import exact
from .twist import Twist

INCIDENCE = -1
Insertion = tuple[int, int]
Insertions = tuple[Insertion, ...]
Rule = Generator[tuple[int, Insertions], Any, Any]
_ZERO, _H = QQ.zero(), (0, 1)


def _excess(insertions: Insertions) -> int:
    """Return the degree of the insertions less the dimensions that their marks add."""
    return sum(k + a - 1 if k != INCIDENCE else a - 1 for k, a in insertions)


def _lowered(insertions: Insertions, h_power: int) -> Iterator[tuple[int, Insertions]]:
    """Yield each way to trade one psi for `H^{h_power}`, with its multiplicity."""
    for (k, a), count in Counter(insertions).items():
        if k > 0:
            position = insertions.index((k, a))
            others = insertions[:position] + insertions[position + 1 :]
            yield count, (*others, (k - 1, a + h_power))


def _splittings(insertions: Insertions) -> Iterator[tuple[int, Insertions, Insertions]]:
    """Yield each way to share the insertions between two sides, with its multiplicity."""
    groups = list(Counter(insertions).items())
    for shares in product(*(range(count + 1) for _, count in groups)):
        left: Insertions = ()
        right: Insertions = ()
        for (insertion, count), share in zip(groups, shares):
            left, right = left + (insertion,) * share, right + (insertion,) * (count - share)
        yield prod(comb(count, share) for (_, count), share in zip(groups, shares)), left, right


class Reconstruction:
    """The invariants of one twist, up to a fixed degree."""

    def __init__(self, twist: Twist, degree: int) -> None:
        self.twist, self.n = twist, twist.n
        self._j_terms = list(exact.j_terms(twist, degree))
        self._inverse_omega = twist.omega.inverse_series_trunc(self.n + 1).padded_list(self.n + 1)
        self._known: dict[tuple[int, Insertions], Any] = {}
        # An invariant vanishes unless the twist can make up the degree that its insertions lack.
        self._excess_range = [(self.n - 3 - int(twist.omega.degree()), self.n - 3)]
        for d in range(1, degree + 1):
            dimension = moduli_dimension(self.n, d)
            self._excess_range.append((dimension - twist.class_degree(d), dimension))

    def invariant(self, d: int, insertions: Insertions) -> Any:
        r"""Return the integral of the insertions times the twist, in degree `d`."""
        key = (d, tuple(sorted(insertions)))
        stack, value = [(key, self._evaluate(*key))], None
        while stack:
            try:
                d, insertions = stack[-1][1].send(value)
            except StopIteration as finished:
                value = self._known[stack.pop()[0]] = finished.value
                continue
            key = (d, tuple(sorted(insertions)))
            value = self._known.get(key)
            if value is None:
                stack.append((key, self._evaluate(*key)))
        return value

    def _evaluate(self, d: int, insertions: Insertions) -> Rule:
        lowest, highest = self._excess_range[d]
        if not lowest <= _excess(insertions) <= highest or any(a > self.n for _, a in insertions):
            return _ZERO
        if not d:
            return self._constant_maps(insertions)
        if not insertions:
            return (yield d, (_H,)) / d
        if insertions[0][0] == INCIDENCE:
            return (yield from self._incidence(d, insertions[0][1], insertions[1:]))
        if len(insertions) == 1:
            return exact.descendant(self.twist, self._j_terms[d - 1], *insertions[0])
        for special in ((0, 0), _H, (1, 0)):
            if special in insertions:
                position = insertions.index(special)
                others = insertions[:position] + insertions[position + 1 :]
                return (yield from self._forget(d, special, others))
        if len(insertions) == 2:
            return (yield from self._two_points(d, *insertions))
        if insertions[-1][0]:
            return (yield from self._topological_recursion(d, insertions))
        return (yield from self._associativity(d, insertions))

    def _constant_maps(self, insertions: Insertions) -> Any:
        psis, rest = [k for k, _ in insertions], self.n - sum(a for _, a in insertions)
        if len(insertions) < 3 or INCIDENCE in psis or sum(psis) != len(psis) - 3 or rest < 0:
            return _ZERO
        return self.twist.omega[rest] * (factorial(sum(psis)) // prod(map(factorial, psis)))

    def _incidence(self, d: int, h_power: int, others: Insertions) -> Rule:
        """An incidence class is a further mark, up to the change in the psi classes."""
        total = yield d, (*others, (0, h_power))
        for count, lowered in _lowered(others, h_power):
            total -= count * (yield d, lowered)
        return total

    def _forget(self, d: int, special: Insertion, others: Insertions) -> Rule:
        """The dilaton, string and divisor equations."""
        if special == (1, 0):
            return (len(others) - 2) * (yield d, others)
        total = d * (yield d, others) if special == _H else _ZERO
        for count, lowered in _lowered(others, special[1]):
            total += count * (yield d, lowered)
        return total

    def _two_points(self, d: int, first: Insertion, second: Insertion) -> Rule:
        """The divisor relations of Lee and Pandharipande, which simplify the first mark."""
        (k, a), (psi, power) = first, second
        if k:
            boundary = yield from self._boundary(d, ((k - 1, a),), (second,))
            return boundary - (yield d, ((k - 1, a), (psi + 1, power)))
        # The divisor equation puts the degree of the first mark's component into the sum.
        boundary = yield from self._boundary(d, ((0, a - 1),), (second,), weighted=True)
        moved = yield d, ((0, a - 1), (psi, power + 1))
        return moved + d * (yield d, ((0, a - 1), (psi + 1, power))) - boundary

    def _topological_recursion(self, d: int, insertions: Insertions) -> Rule:
        *shared, first, second, (k, a) = insertions
        return (yield from self._boundary(d, ((k - 1, a),), (first, second), tuple(shared)))

    def _associativity(self, d: int, insertions: Insertions) -> Rule:
        """The WDVV equation for `H`, `H^{a-1}` and the two highest powers."""
        lower, shared, (second, first) = (
            (0, insertions[0][1] - 1),
            insertions[1:-2],
            insertions[-2:],
        )
        crossed = yield from self._boundary(d, (_H, first), (lower, second), shared)
        # The one term left out of this sum is the invariant itself.
        rest = yield from self._boundary(d, (_H, lower), (first, second), shared, first_degree=1)
        return crossed - rest

    def _boundary(
        self,
        d: int,
        left: Insertions,
        right: Insertions,
        shared: Insertions = (),
        first_degree: int = 0,
        weighted: bool = False,
    ) -> Rule:
        """Integrate over the curves whose node separates ``left`` from ``right``."""
        n, total, ranges = self.n, _ZERO, self._excess_range
        whole = _excess(left + right + shared)
        for count, to_left, to_right in _splittings(shared):
            near, far = left + to_left, right + to_right
            excess = _excess(near) - 1
            lowest = max(first_degree, len(near) < 2, (excess - n + 3) // (n + 1))
            for d_near in range(lowest, d + (len(far) >= 2)):
                (low, high), (far_low, far_high) = ranges[d_near], ranges[d - d_near]
                if low - excess > n and not self.twist.series:
                    break
                far_excess = whole - excess - 2
                for a in range(max(low - excess, 0), min(high - excess, n) + 1):
                    dual = range(
                        max(n - a, far_low - far_excess), min(far_high - far_excess, n) + 1
                    )
                    value = dual and (yield d_near, (*near, (0, a)))
                    for b in dual if value else ():
                        if pairing := self._inverse_omega[a + b - n]:
                            other = yield d - d_near, (*far, (0, b))
                            total += (
                                value * other * pairing * (count * d_near if weighted else count)
                            )
        return total
