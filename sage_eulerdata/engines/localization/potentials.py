"""The generating series of each genus, from the trees."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arithmetic.types import Floats
from ...theory import virasoro
from .factors import Factors
from .trees import Trees

_MOST_ENTRIES = 2**20  # in the factors of one step


def descendants(factors: Factors, highest: int) -> Callable[[int, int], Floats]:
    r"""
    Return the function that gives the genus-0 series of a further mark, for a class and `\psi^k`.

    By point, it is the coefficient of `z^{-k-1}` in `e^{u_v/z} A_v(z)`. Over `N_v`, that is the
    integral for the class which is 1 at `v` and 0 elsewhere. `k` is at most ``highest``.
    """
    ring, variables = factors.ring, factors.variables
    degree = max([1, *(k for k, _ in variables.marks)])
    # Each factor u has a mark or a curve in it.
    nilpotency = variables.mark_count + int(ring.classes.degrees[-1] // ring.classes.degrees[1])
    trees = Trees(factors, min(highest + 1 + degree, nilpotency))
    top, expansion = trees.expansion(highest + 1)

    def coefficient(position: int, k: int) -> Floats:
        count = min(trees.powers.shape[2], top + k + 2)
        rest = expansion[:, :, top + k + 1 :: -1][:, :, :count]
        return ring.dot_at(position, trees.powers[:, :, :count], rest)

    return coefficient


def genus_one(factors: Factors) -> Floats:
    r"""
    Return `\theta F_1`, where `\theta` multiplies by the degree against the divisor `p`:

        \sum_v \theta(c_{v,1} u_v - \log(1 - I_{v,1})) / 24
            + (\theta u_v + p(v)) V^{vv}_{00} / 2N_v.
    """
    ring, trees, graph = factors.ring, Trees(factors), factors.covers.graph
    slope, theta_u = trees.tails(2)[:, :, 1], ring.derivative(trees.u)
    loops = np.einsum("avvnt->avnt", trees.chains(1, 1)[:, :, 0, :, 0])
    divisor = ring.series(ring.constants(factors.values(graph.divisor(graph.curves.grading))))
    pairs = [
        (ring.series(factors.hodge(1)), theta_u),
        (ring.geometric_series(slope), ring.derivative(slope)),
        (ring.reduce(12 * (theta_u + divisor)), loops),
    ]
    total = ring.dots(*(np.concatenate(own, axis=1) for own in zip(*pairs)))
    return ring.reduce(total * ring.reciprocals(np.full((1, 1, 1), 24)))


def higher_genus(factors: Factors, genus: int, program: virasoro.Program) -> Floats:
    """Return `F_g`, by running the program of the stable graphs."""
    ring, trees = factors.ring, Trees(factors)
    tails, hodge = trees.tails(3 * genus - 1), ring.zeros(len(factors.covers.m), 3 * genus)
    for n in range(1, 2 * genus, 2):  # the other characters of the Hodge bundle are 0
        hodge[:, :, n] = factors.hodge(n)
    inputs = {
        virasoro.TAIL: tails,
        virasoro.CHAIN: trees.chains(3 * genus - 3, 3 * genus // 2 - 1),
        virasoro.HODGE: ring.series(hodge),
        virasoro.NORM: ring.series(factors.norm),
        virasoro.OVER_NORM: ring.series(factors.over_norm),
        virasoro.OVER_SLOPE: ring.geometric_series(tails[:, :, 1]),
    }
    values = ring.zeros(program.size, len(ring.classes))
    values[:, virasoro.ONE, 0, 0] = 1
    for node, (kind, indices) in program.inputs.items():
        values[:, node] = np.moveaxis(inputs[kind], 0, -3)[indices]
    coefficients = program.coefficients.modulo(ring.primes[:, None])
    for nodes, numbers, left, right in program.pieces(_MOST_ENTRIES // values[:, 0].size):
        scaled = ring.reduce(values[:, left] * coefficients[:, numbers, None, None])
        values[:, nodes] = ring.dots(scaled, values[:, right])
    return values[:, program.result]
