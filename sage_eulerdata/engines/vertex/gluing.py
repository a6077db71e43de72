"""
The partition function `Z`, by gluing one triangle after another.

A *state* is a sum over the partitions inside the glued part. Its key has the sizes of those on the
open edges and the curve class so far, and its array has an axis for each of those edges.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ...arithmetic.lattice import plus
from ...arithmetic.residues import matrix_products, modulo
from ...arithmetic.types import CurveClass, Floats, Form
from ...geometry.manifolds.toric_threefold import Edge, Side, ToricThreefold
from .amplitudes import Amplitudes
from .partitions import partition_counts, partitions

_Key = tuple[Form, CurveClass]


class _Step(NamedTuple):
    """A triangle. Of its sides, some close open edges, and some open new ones."""

    sides: Sequence[Side | None]
    closed: list[int]
    opened: list[int]
    #: The axes of a state that stay open, and then those that are closed.
    axes: list[int]
    #: For each state, the sizes on the three sides, with the state that they lead to.
    moves: dict[_Key, list[tuple[Form, _Key]]]


def largest_sizes(edges: Sequence[Edge], classes: Sequence[CurveClass]) -> list[int]:
    """Return the last multiple of each edge that is among some classes, which have all parts."""
    known, sizes = set(classes), []
    for edge in edges:
        beta, size = edge.curve_class, 0
        while beta in known:
            beta, size = plus(beta, edge.curve_class), size + 1
        sizes.append(size)
    return sizes


class Gluing:
    """The order of the work for some classes, from 0 on. No prime enters here."""

    def __init__(self, threefold: ToricThreefold, classes: Sequence[CurveClass]) -> None:
        self._edges, self._positions = threefold.edges, {beta: k for k, beta in enumerate(classes)}
        self.largest = max(largest_sizes(self._edges, classes))
        self.framing = max(abs(edge.framing) for edge in self._edges)
        counts = partition_counts(self.largest)
        #: For one lane: the most entries of the states, those of the triangles, and the products.
        self.entries = self.operations = 0
        self._steps: list[_Step] = []
        frontier: list[int] = []
        keys: list[_Key] = [((), classes[0])]
        todo, blocks = list(threefold.sides), set[Form]()
        while todo:
            # Few open edges keep the arrays small.
            sides = min(todo, key=lambda own: self._growth(own, frontier))
            todo.remove(sides)
            step, frontier = self._step(sides, frontier, keys)
            self._steps.append(step)
            keys = list({key: None for own in step.moves.values() for _, key in own})
            for own, key in (move for moves in step.moves.values() for move in moves):
                blocks.add(own)
                self.operations += prod(
                    counts[n] for n in (*key[0], *(own[k] for k in step.closed))
                )
            self.entries = max(self.entries, sum(prod(counts[n] for n in own) for own, _ in keys))
        self.entries += 2 * sum(prod(counts[n] for n in own) for own in blocks)

    @staticmethod
    def _growth(sides: Sequence[Side | None], frontier: list[int]) -> tuple[bool, int]:
        changes = [-1 if side.edge in frontier else 1 for side in sides if side]
        return -1 not in changes, sum(changes)

    def _step(
        self, sides: Sequence[Side | None], frontier: list[int], keys: list[_Key]
    ) -> tuple[_Step, list[int]]:
        inner = {k: side.edge for k, side in enumerate(sides) if side}
        closed = [k for k in inner if inner[k] in frontier]
        opened = [k for k in inner if k not in closed]
        kept = [axis for axis, edge in enumerate(frontier) if edge not in inner.values()]
        axes, new = [frontier.index(inner[k]) for k in closed], [inner[k] for k in opened]
        moves: dict[_Key, list[tuple[Form, _Key]]] = {}
        for sizes, beta in keys:
            moves[sizes, beta] = []
            for further, total in self._choices(new, beta):
                own = dict(zip(closed + opened, [*(sizes[axis] for axis in axes), *further]))
                key = (*(sizes[axis] for axis in kept), *further), total
                moves[sizes, beta].append((tuple(own.get(k, 0) for k in range(3)), key))
        return _Step(sides, closed, opened, kept + axes, moves), [frontier[a] for a in kept] + new

    def _choices(self, edges: list[int], beta: CurveClass) -> Iterator[_Key]:
        """Yield the sizes on some edges that keep a class among the wanted ones, and that class."""
        if not edges:
            yield (), beta
        size = 0
        while edges and beta in self._positions:
            yield from (((size, *rest), total) for rest, total in self._choices(edges[1:], beta))
            beta, size = plus(beta, self._edges[edges[0]].curve_class), size + 1

    def _matrix(self, step: _Step, sizes: Form, amplitudes: Amplitudes) -> Floats:
        """Return a triangle with its new edges, by the closed partitions and the opened ones."""
        block = amplitudes.triangle(sizes)
        for k, side in enumerate(step.sides):
            if side and sizes[k] > 1 and not side.is_forward:
                block = block.take(partitions(sizes[k]).transposes, axis=k + 1)
            if side and sizes[k] and k in step.opened:
                factors = amplitudes.edge(sizes[k], self._edges[side.edge].framing)
                others = [axis + 1 for axis in range(3) if axis != k]
                block = modulo(amplitudes.primes, block * np.expand_dims(factors, others))
        order = [*step.closed, *step.opened, *(k for k in range(3) if not step.sides[k])]
        rows = prod(block.shape[k + 1] for k in step.closed)
        return block.transpose(0, *(k + 1 for k in order)).reshape(len(block), rows, -1)

    def partition_function(self, amplitudes: Amplitudes) -> Floats:
        """Return `Z` by lane and class."""
        primes, counts = amplitudes.primes, partition_counts(self.largest)
        states = {key: np.ones((len(primes), 1)) for key in self._steps[0].moves}
        for step in self._steps:
            matrices: dict[Form, Floats] = {}
            sums: dict[_Key, Floats] = {}
            for key, moves in step.moves.items():
                shape = [counts[n] for n in key[0]]
                state = modulo(primes, states.pop(key)).reshape(-1, *shape)
                columns = prod(shape[a] for a in step.axes[len(shape) - len(step.closed) :])
                state = state.transpose(0, *(a + 1 for a in step.axes))
                state = state.reshape(len(primes), -1, columns)
                for sizes, target in moves:
                    if sizes not in matrices:
                        matrices[sizes] = self._matrix(step, sizes, amplitudes)
                    term = matrix_products(primes, state, matrices[sizes]) if any(sizes) else state
                    sums[target] = sums[target] + term if target in sums else term
            states = sums
        total = np.zeros((len(primes), len(self._positions)))
        for (_, beta), state in states.items():
            total[:, self._positions[beta]] = state.ravel()
        return modulo(primes, total)
