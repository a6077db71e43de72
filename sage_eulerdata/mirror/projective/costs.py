"""
Estimates of time and memory, for choosing an engine and for refusing hopeless requests.

The constants are fitted to one core of the machine named in the manual, to within a factor of ten.
"""

from __future__ import annotations

from math import log2

from ...runtime.limits import size


def exact_range(growth: int) -> int:
    """Return the degree up to which rational arithmetic beats primes."""
    return 7 if growth else 4


def seconds_per_prime(n: int, growth: int, degree: int) -> float:
    """Return the time of the modular engine that applies."""
    d, length = size(degree), size(n) + 1
    if not growth:
        return 1e-6 * d + 6e-11 * d**2.5
    width = min(size(growth), length) * d + length
    return 1e-4 * d + width * d**2 * length * (1e-8 * length + 1e-10 * length * (d + width))


def mirror(n: int, growth: int, factors: int, degree: int) -> tuple[float, float]:
    """Return seconds and bytes for the invariants, if `I_d / I_{d-1}` has so many factors."""
    d, length, count = size(degree), size(n) + 1, size(factors)
    if growth < 0:
        return 1e-6 * d + mirror_table(n, growth, factors, 2)[0], 300 * d
    slope = min(size(growth), length + count)
    bits = d * (length + count + slope * log2(d + 1) * (1 + slope / length)) * 2 + 200
    seconds, memory = mirror_table(n, growth, factors, min(degree, exact_range(growth)))
    if degree > exact_range(growth):
        seconds += bits / 22 * seconds_per_prime(n, growth, degree)
        width = min(slope, length) * d
        memory += bits * d + (8 * width * length * d * (d + bits / 64) if growth else 2000 * d**1.5)
    return seconds, memory


def mirror_table(n: int, growth: int, factors: int, degree: int) -> tuple[float, float]:
    """Return seconds and bytes for the J-function over the rationals."""
    d, length, count = size(degree), size(n) + 1, size(factors)
    terms = min(length * (d + 1), (size(growth) + length) * d + 1)
    words = 1 + terms * log2(2 + (count + length) * d) / 64
    # A factor of low degree has few powers of h.
    reach = min(length, 1 + (size(growth) + length) / max(count, 1))
    products = count * d * reach + length * (d**3 / 6 if growth >= -1 else d)
    seconds = 1e-5 * count * d + products * length * (1e-6 + 1e-8 * terms * words)
    return seconds, 8 * length * terms * words * (d**2 / 2 if growth >= -1 else d)
