"""Polynomials in several variables, from their values on as many points as they have terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

from ..runtime import limits
from ..runtime.features import QQ, prod
from ..runtime.progress import steps
from .types import Element, Exponents, Rational, RingElement

Point = tuple[Rational, ...]


def _node(k: int) -> Rational:
    return QQ((k + 1) // 2 if k % 2 else -k // 2)


def _divide(differences: list[Element], nodes: Sequence[RingElement], gap: int) -> None:
    """Pass to the divided differences of order ``gap``, which are Newton's coefficients."""
    for k in range(len(differences) - 1, gap - 1, -1):
        differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - gap])


@dataclass(frozen=True)
class Support:
    """The monomials whose weighted degree in each block of variables is at most ``bound``."""

    blocks: tuple[Sequence[Rational | int], ...]
    bound: int

    def size(self) -> float:
        """Return the number of monomials, or a lower bound where counting them is hard."""
        total = 1.0
        for block in self.blocks:
            weights = list(map(QQ, block))
            if self.bound > 1000:
                reach = int(self.bound / max(weights, default=1))
                total *= limits.binomial(reach + len(weights), len(weights))
                continue
            counts = [1] * (self.bound + 1)
            for weight in map(ceil, weights):
                for k in range(weight, self.bound + 1):
                    counts[k] += counts[k - weight]
            total *= min(counts[-1], 10**30)
        return total

    def exponents(self) -> list[Exponents]:
        limits.require_items("a class with so many variables", 4 * self.size())
        result: list[Exponents] = [()]
        for weights in self.blocks:
            rooms = {Exponents(): QQ(self.bound)}
            for weight in weights:
                rooms = {
                    (*start, power): room - power * weight
                    for start, room in rooms.items()
                    for power in range(int(room / weight) + 1)
                }
            result = [start + end for start in result for end in rooms]
        return result

    def control_point(self) -> Point:
        """Return a point off the grid."""
        return tuple(QQ((2 * k + 3, 2)) for k in range(sum(map(len, self.blocks))))

    def points(self) -> list[Point]:
        """Return the points at which :meth:`interpolate` needs values."""
        grid = [tuple(map(_node, exponents)) for exponents in self.exponents()]
        return [*grid, self.control_point()] if grid[0] else grid

    def interpolate(self, value: Callable[[Point], Rational]) -> dict[Exponents, Rational]:
        """Return the nonzero coefficients, after testing them at one more point."""
        table = {exponents: value(tuple(map(_node, exponents))) for exponents in self.exponents()}
        control = self.control_point()
        lines = []
        for axis in range(len(control)):
            grouped: dict[Exponents, list[Exponents]] = defaultdict(list)
            for exponents in table:
                grouped[exponents[:axis] + exponents[axis + 1 :]].append(exponents)
            lines += [sorted(line) for line in grouped.values() if len(line) > 1]
        nodes = [_node(k) for k in range(max(map(len, lines), default=0))]
        # On a set that is closed downwards, Newton's formula works one axis at a time.
        for line in steps("the interpolation", lines):
            differences = [table[exponents] for exponents in line]
            for gap in range(1, len(line)):
                _divide(differences, nodes, gap)
            table.update(zip(line, differences))
        for line in lines:
            for start in range(len(line) - 2, -1, -1):
                for k in range(start, len(line) - 1):
                    table[line[k]] -= nodes[start] * table[line[k + 1]]
        terms = {exponents: c for exponents, c in table.items() if c}
        if control:
            predicted = sum(c * prod(map(pow, control, e)) for e, c in terms.items())
            if predicted != value(control):
                raise ArithmeticError(
                    "the dependence on the variables of the class failed its check; "
                    "compare with algorithm='graph_sum' and report this"
                )
        return terms


def interpolate(
    nodes: Sequence[RingElement], values: Sequence[Element], variable: Element
) -> Element:
    """Return the polynomial in ``variable`` that has these values at the distinct nodes."""
    differences = list(values)
    for gap in steps("the interpolation", range(1, len(nodes))):
        _divide(differences, nodes, gap)
    total = differences[-1]
    for node, difference in steps("the interpolation", zip(nodes[-2::-1], differences[-2::-1])):
        total = total * (variable - node) + difference
    return total
