"""The covers of invariant curves, and the weights of bundles on them. No prime enters here."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arithmetic.types import Integers
from ...geometry.bundle import Bundle
from ...geometry.moment_graph import Graph, MomentGraph
from ...theory.splittings import Splittings


class Lines(NamedTuple):
    """The weights of a summand by point and line, their degrees on each flag, and its copies."""

    fibres: Integers
    degrees: Integers
    multiplicity: int

    def sections(self) -> Iterator[tuple[int, Integers]]:
        r"""
        Yield each `r` with the multiplicity of the weight `a - r\omega` in `H^0 - H^1`.

        That is 1 for `0 \leq r \leq d`, and -1 for `d < r < 0`.
        """
        for r in range(min(self.degrees.min() + 1, 0), max(self.degrees.max() + 1, 0)):
            yield r, 1 * (self.degrees >= r) if r >= 0 else -1 * (self.degrees < r)


class Covers:
    """
    The *flags*: the `m`-fold covers of the invariant curves, each seen from one of its ends.

    Arrays are by point and flag, in the order of the degrees. A point with fewer flags than others
    is filled up with some whose ``positions`` among the classes are -1.
    """

    def __init__(self, graph: Graph, classes: Splittings) -> None:
        self.graph = graph
        lowest = (graph.classes @ np.array(graph.curves.grading)).min()
        multiples = np.arange(1, classes.degrees[-1] // lowest + 1)
        found = classes.find(graph.classes[:, :, None] * multiples[:, None])
        found = found.reshape(len(found), -1)
        order = np.argsort(np.where(found < 0, len(classes), found), axis=1, kind="stable")
        places, order = np.argsort(order, axis=1), order[:, : (found >= 0).sum(axis=1).max()]
        self.points = np.arange(len(found))[:, None]
        self.positions = found[self.points, order]
        self.directions, self.m = order // len(multiples), order % len(multiples) + 1
        self.m[self.positions < 0] = 1
        #: The same cover, seen from its other end.
        self.ends = graph.ends[self.points, self.directions]
        back = graph.backs[self.points, self.directions] * len(multiples) + self.m - 1
        self.backs = np.where(self.positions < 0, 0, places[self.ends, back])
        self.degrees = classes.degrees[self.positions]
        #: For each class, how many flags at a point can have a term in it.
        self.counts = [
            int(((self.positions >= 0) & (self.positions <= k)).sum(axis=1).max())
            for k in range(len(classes))
        ]
        self.tangent = self._lines(graph.tangent, graph.tangent_degrees, -1)

    def _lines(self, fibres: Integers, degrees: Integers, multiplicity: int) -> Lines:
        return Lines(
            fibres, degrees[self.points, self.directions] * self.m[..., None], multiplicity
        )

    @property
    def space_graph(self) -> MomentGraph:
        """The graph, where bundles or insertions show that it is that of a space."""
        assert isinstance(self.graph, MomentGraph)
        return self.graph

    def lines_of(self, bundle: Bundle) -> list[Lines]:
        """Return the summands of `V^+ - V^-`."""
        return [
            self._lines(fibres, self.graph.degrees(fibres), copies * bundle.sides[summand])
            for summand, copies in bundle.summands
            for fibres in [self.space_graph.fibres(summand)]
        ]
