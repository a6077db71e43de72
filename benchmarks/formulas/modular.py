"""Numbers and truncated power series modulo one prime, which a wrong value passes by chance."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from flint import nmod_poly

PRIME = 2**31 - 1


def inverse(number: int) -> int:
    return pow(number, -1, PRIME)


def residue(number: Fraction | int) -> int:
    return number.numerator * inverse(number.denominator) % PRIME


def series(coefficients: Iterable[int]) -> nmod_poly:
    return nmod_poly([c % PRIME for c in coefficients], PRIME)


def product(factors: Iterable[nmod_poly], length: int) -> nmod_poly:
    total = series([1])
    for factor in factors:
        total = total.mul_low(factor, length)
    return total


def quotient(top: nmod_poly, bottom: nmod_poly, length: int) -> nmod_poly:
    return top.mul_low(bottom.inverse_series_trunc(length), length)


def exponential(exponent: nmod_poly, length: int) -> nmod_poly:
    """Return the exponential of a series without a constant term."""
    total, term, k = series([]), series([1]), 0
    while term:
        total, k = total + term, k + 1
        term = term.mul_low(exponent, length) * inverse(k)
    return total
