"""The instanton numbers of the bicubic in `P^2 x P^2`, by Lagrange inversion in two variables."""

from __future__ import annotations

from functools import cache

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from ..values import Key, Values
from .modular import PRIME, exponential, inverse, quotient, series


def _rising(root: int, top: int) -> list[nmod_poly]:
    """Return the product of `m + root * t` from `m = 1` to each bound, up to `t^2`."""
    products = [series([1])]
    for m in range(1, top + 1):
        products.append(products[-1].mul_low(series([m, root]), 3))
    return products


class _Series:
    """Series up to a total degree, with `q^(a, b)` at the place `(a + b) * size + b`."""

    def __init__(self, degree: int) -> None:
        self.size, self.length = degree + 1, (degree + 1) ** 2
        self.classes = [(d - b, b) for d in range(self.size) for b in range(d + 1)]

    def place(self, beta: Key) -> int:
        return sum(beta) * self.size + beta[1]

    def of(self, coefficients: dict[Key, int]) -> nmod_poly:
        packed = [0] * self.length
        for beta, value in coefficients.items():
            packed[self.place(beta)] = value
        return series(packed)

    def derivative(self, value: nmod_poly, axis: int) -> nmod_poly:
        return self.of({beta: beta[axis] * int(value[self.place(beta)]) for beta in self.classes})

    def box(self, value: nmod_poly, rows: int, columns: int) -> NDArray[np.int64]:
        places = [[self.place((a, b)) for b in range(columns)] for a in range(rows)]
        return np.array([[int(value[i]) for i in row] for row in places], np.int64)

    def logarithm(self, x: int, y: int) -> tuple[nmod_poly, nmod_poly]:
        """Return the coefficients of `t` and `t^2` in `log I` at `(H_1, H_2) = (xt, yt)`."""
        top = _rising(3 * (x + y), 3 * self.size)
        first, second = _rising(x, self.size), _rising(y, self.size)
        terms = {
            (a, b): quotient(top[3 * (a + b)], (first[a] * second[b]) ** 3, 3)
            for a, b in self.classes
        }
        unit, *rest = (self.of({b: int(term[k]) for b, term in terms.items()}) for k in range(3))
        linear, square = (quotient(part, unit, self.length) for part in rest)
        return linear, square - linear.mul_low(linear, self.length) * inverse(2)


@cache
def instanton_numbers(degree: int) -> Values:
    """Return every `n_{(a, b)}` up to a total degree."""
    ring = _Series(degree)
    (f, ff), (g, gg), (_, both) = (ring.logarithm(*h) for h in [(1, 0), (0, 1), (1, 1)])
    # Against H_1 + H_2, the classes H_1^2, H_1 H_2 and H_2^2 have the integrals 3, 6 and 3.
    potential, d = 3 * (2 * both - ff - gg), ring.derivative
    jacobian = (1 + d(f, 0)) * (1 + d(g, 1)) - d(f, 1) * d(g, 0)
    left, right, lefts, rights = potential.mul_low(jacobian, ring.length), series([1]), [], []
    first, second = exponential(-f, ring.length), exponential(-g, ring.length)
    for k in range(ring.size):
        lefts.append(ring.box(left, k + 1, ring.size - k))
        rights.append(ring.box(right, ring.size - k, k + 1))
        left, right = left.mul_low(first, ring.length), right.mul_low(second, ring.length)
    numbers = {}
    for a, b in ring.classes[1:]:
        products = lefts[a][:, : b + 1] * rights[b][a::-1, ::-1] % PRIME
        numbers[a, b] = int(products.sum()) * inverse(a + b) % PRIME
    for a, b in ring.classes[1:]:
        for k in range(2, degree // (a + b) + 1):
            numbers[k * a, k * b] = (numbers[k * a, k * b] - numbers[a, b] * inverse(k**3)) % PRIME
    return numbers
