"""The fixed points and invariant curves of a smooth space, with their weights as vectors."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections import Counter
from functools import cached_property, lru_cache, partial
from itertools import accumulate, pairwise

import numpy as np

from ..arithmetic.lattice import times, unit_vector
from ..arithmetic.types import Form, Integers
from ..runtime import limits
from ..runtime.progress import steps
from . import standard_bundles, summands
from .curves import Curves
from .flags import Flag
from .space import Space
from .summands import DUAL_SUB, QUOTIENT, TANGENT, Character, Part, Summand


class Graph(ABC):
    """Arrays whose first axis is the fixed point. The last axis of a weight is the torus."""

    curves: Curves
    torus_rank: int
    #: By point and direction: the weight, and the far end and the class of its curve.
    tangent: Integers
    ends: Integers
    classes: Integers

    @cached_property
    def backs(self) -> Integers:
        """The direction of each curve at its far end."""
        return np.array(
            [
                (self.tangent[ends] == -own[:, None]).all(axis=-1).argmax(axis=-1)
                for ends, own in zip(self.ends, self.tangent)
            ]
        )

    @cached_property
    def tangent_degrees(self) -> Integers:
        return self.degrees(self.tangent)

    @cached_property
    def subtorus(self) -> Integers:
        """The matrix that takes random weights to those that are used."""
        return np.eye(self.torus_rank, dtype=int)

    @abstractmethod
    def divisor(self, divisor: Form) -> Integers:
        """Return the weight of a line bundle at each point."""

    def degrees(self, fibres: Integers) -> Integers:
        """
        Return the degree of each weight of a bundle, by point, direction and weight.

        At the far end of a curve it is less by so many times the curve's weight. Weights that agree
        modulo the curve's may pair up in any order, which gives the same class in K-theory.
        """
        bits = random.Random(0).getrandbits
        probe = np.array([bits(63) for _ in range(self.torus_rank)])
        result = np.zeros((*self.ends.shape, fibres.shape[1]), np.int64)
        for point in steps("the degrees of this bundle", range(len(self.ends))):
            along = self.tangent[point][:, None]
            length = (along * along).sum(axis=-1, keepdims=True)
            both = np.stack(np.broadcast_arrays(fibres[point], fibres[self.ends[point]]))
            heights = (both * along).sum(axis=-1, keepdims=True) // length
            remainders = both - heights * along
            order = np.lexsort((heights[..., 0], remainders @ probe))[..., None]
            if not np.array_equal(*np.take_along_axis(remainders, order, axis=-2)):
                raise ArithmeticError("the weights on a curve do not pair up; please report this")
            near, far = np.take_along_axis(heights, order, axis=-2)[..., 0]
            np.put_along_axis(result[point], order[0, ..., 0], near - far, axis=-1)
        return result


class MomentGraph(Graph):
    """
    The graph of a space, with the weights of its bundles.

    EXAMPLES:

    The tangent bundle of the plane has the degrees 2 and 1 on each line::

        sage: from sage_eulerdata import Target
        sage: from sage_eulerdata.geometry.moment_graph import MomentGraph
        sage: graph = MomentGraph(Target(2)._as_space)
        sage: graph.ends[0].tolist(), graph.tangent_degrees[0].tolist()
        ([1, 2], [[2, 1], [1, 2]])
    """

    def __init__(self, space: Space) -> None:
        self.space, self.curves = space, space.curves
        bounds = list(accumulate((factor.torus_rank for factor in space.factors), initial=0))
        #: The coordinates of the torus that act on each factor.
        self.spans = [range(a, b) for a, b in pairwise(bounds)]
        self.torus_rank = size = bounds[-1]
        task = f"the invariant curves of {space.text()}"
        limits.require_items(task, space.point_count * space.dimension * max(size, space.dimension))
        units = (self.tori(unit_vector(size, i)) for i in steps(task, range(size)))
        columns = list(map(space.fixed_points, units))
        self.generators = np.stack([[p.generators for p in own] for own in columns], axis=-1)
        self.tangent = np.stack([[p.tangent for p in own] for own in columns], axis=-1)
        curves = space.invariant_curves()
        self.ends = np.array([[curve.end for curve in own] for own in curves])
        self.classes = np.array([[curve.curve_class for curve in own] for own in curves])

    @cached_property
    def subtorus(self) -> Integers:
        """The weights on a flag variety add up to 0, since its scalars act trivially."""
        matrix = np.eye(self.torus_rank, dtype=int)
        for factor, span in zip(self.space.factors, self.spans):
            if isinstance(factor, Flag):
                matrix[span[0], span.start : span.stop] -= 1
        return matrix

    def tori(self, torus: Form) -> list[Form]:
        """Return the weights of each factor."""
        return [torus[span.start : span.stop] for span in self.spans]

    def divisor(self, divisor: Form) -> Integers:
        return np.array(self.space.form(divisor)) @ self.generators

    def _standard(self, point: int, part: Part) -> Character:
        def dual_subbundle(number: int) -> list[Form]:
            return list(map(tuple, self.generators[point, self.space.blocks[number - 1]].tolist()))

        if part.kind == TANGENT:
            return Counter(map(tuple, self.tangent[point].tolist()))
        if part.kind == DUAL_SUB:
            return Counter(dual_subbundle(part.number))
        if part.kind == QUOTIENT:
            small = dual_subbundle(part.number)
            span = next(span for span in self.spans if small[0].index(1) in span)
            large = [unit_vector(self.torus_rank, i) for i in span]
        else:
            large, small = map(dual_subbundle, part.indices)
        return Counter(times(-1, weight) for weight in large if weight not in small)

    def fibres(self, summand: Summand) -> Integers:
        """Return the weights of a summand at each point."""
        task, rows = "the weights of this bundle", []
        count = len(self.ends) * standard_bundles.rank(self.space, summand)
        limits.require_items(task, count * max(self.torus_rank, self.space.dimension))
        for point in steps(task, range(len(self.ends))):
            own = summands.character(summand.parts, partial(self._standard, point), self.torus_rank)
            rows.append(list(Counter(own).elements()))
        return np.array(rows) + self.divisor(summand.twist)[:, None]


@lru_cache(maxsize=8)
def moment_graph(space: Space) -> MomentGraph:
    return MomentGraph(space)
