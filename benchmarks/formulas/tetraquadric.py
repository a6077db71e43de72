"""
Genus 1 of the tetraquadric, summed over the classes of each degree.

Where all four `q` are equal, the discriminant is `(1 - 64q)(1 - 16q)^4`.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from itertools import product
from math import factorial, prod

from flint import nmod_poly

from ..values import Values
from .modular import PRIME, exponential, inverse, quotient, residue, series


def by_degree(values: Values) -> Values:
    """Return the sums modulo the prime."""
    sums: dict[tuple[int, ...], int] = Counter()
    for beta, n in values.items():
        sums[(sum(beta),)] += int(n)
    return {d: n % PRIME for d, n in sums.items() if n % PRIME}


def elliptic_curves(degree: int, rational: Values) -> Values:
    """Return those sums for genus 1, given the instanton numbers of genus 0."""
    length = degree + 1
    harmonic = [sum(map(inverse, range(1, n + 1))) for n in range(2 * length)]
    rows = [[0] * length for _ in range(3)]
    for beta in (own for own in product(range(length), repeat=4) if sum(own) <= degree):
        term = factorial(2 * sum(beta)) // prod(map(factorial, beta)) ** 2
        slope = 2 * term * (harmonic[2 * sum(beta)] - harmonic[beta[0]])
        for row, value in zip(rows, (term, slope, slope * (beta[0] - beta[1]))):
            row[sum(beta)] += value
    period, *rest = map(series, rows)
    g, across = (quotient(own, period, length) for own in rest)

    def theta(own: nmod_poly) -> nmod_poly:
        return own.derivative().left_shift(1)

    powers = [
        (period, Fraction(-53, 6)),  # -(3 + h - chi/12) / 2
        (1 + theta(g), Fraction(-1, 2)),
        (1 + across, Fraction(-3, 2)),
        (series([1, -64]) * series([1, -16]) ** 4, Fraction(-1, 12)),
    ]
    total = sum((quotient(theta(f), f, length) * residue(k) for f, k in powers), 4 * theta(g))
    # By Lagrange, these are the d K_d, and so the sums of e (n_1 + n_0/12) over the divisors e.
    found = {d: int((total * exponential(-d * g, length))[d]) for d in range(1, length)}
    for d in found:
        for multiple in range(2 * d, length, d):
            found[multiple] -= found[d]
    lower = by_degree(rational)
    return by_degree({(d,): n * inverse(d) - lower[(d,)] * inverse(12) for d, n in found.items()})
