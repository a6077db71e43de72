"""The fixed points and invariant curves of a toric threefold."""

from __future__ import annotations

import numpy as np
from flint import fmpq_mat

from ...arithmetic.types import Form, Integers
from ..curves import Curves
from ..moment_graph import Graph
from .toric_threefold import ToricThreefold

_FAR = 2**20


class DiagramGraph(Graph):
    """
    The torus is the one that keeps the volume form. A direction is a corner of a triangle.

    One that leads off to infinity ends at its own point, and has a class that nobody can ask for.
    """

    torus_rank = 2

    def __init__(self, threefold: ToricThreefold, curves: Curves) -> None:
        self.curves, self._threefold, triangles = curves, threefold, threefold.triangles
        duals = (fmpq_mat([threefold.rays[j] for j in own]).inv().transpose() for own in triangles)
        self.tangent = np.array([[list(map(int, row[:2])) for row in m.tolist()] for m in duals])
        self.ends = np.repeat(np.arange(len(triangles))[:, None], 3, axis=1)
        self.classes = np.tile(_FAR * curves.matrix[0], (len(triangles), 3, 1))
        for edge in threefold.edges:
            pair = [k for k, own in enumerate(triangles) if set(edge.ends) < set(own)]
            for near, far in pair, pair[::-1]:
                (corner,) = (i for i, j in enumerate(triangles[near]) if j not in edge.ends)
                self.ends[near, corner], self.classes[near, corner] = far, edge.curve_class

    def divisor(self, divisor: Form) -> Integers:
        coefficients = (np.array(divisor) @ self._threefold.divisors)[self._threefold.triangles]
        return np.asarray((coefficients[..., None] * self.tangent).sum(axis=1))
