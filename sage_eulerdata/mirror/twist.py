"""The input of the mirror engines: one series over QQ for each line bundle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

SERIES = PolynomialRing(QQ, "z")


def stretched(series: Any, factor: Any) -> Any:
    """Return ``series(factor * z)``."""
    return SERIES(series(factor * SERIES.gen())) if factor != 1 else series


def new_multiples(degree: int, d: int) -> range:
    """Return the `m` of the roots `lH + mz` that `O(l)` gives `I_d / I_{d-1}`, for `l = degree`."""
    first = degree * (d - 1) + 1 if degree > 0 else degree * d + 1
    return range(first, first + abs(degree))


@dataclass(frozen=True)
class Twist:
    r"""
    The class `\prod_l F_l(U_d(O(l)))` on the stable maps to `P^n`.

    Each `F_l` is a polynomial with `F_l(0) = 1`. Truncating a series above the dimension of
    the moduli space changes no integral.
    """

    n: int
    series: tuple[tuple[int, Any], ...]

    @staticmethod
    def build(n: int, parts: Iterable[tuple[Mapping[int, int], Any]], count: int) -> Twist:
        """Multiply, modulo `z^{count}`, the classes given as (`V^+ - V^-`, series)."""
        total: dict[int, Any] = {}
        for k_class, series in parts:
            for degree, multiplicity in k_class.items():
                exponent = multiplicity if degree > 0 else -multiplicity
                base = series if exponent > 0 else series.inverse_series_trunc(count)
                power = base.power_trunc(abs(exponent), count)
                total[degree] = total.get(degree, SERIES.one())._mul_trunc_(power, count)
        return Twist(n, tuple((degree, f) for degree, f in sorted(total.items()) if f != 1))

    @cached_property
    def growth(self) -> int:
        r"""The `\sigma` for which `I_d` has degree `\sigma d`; the slope for the Chern class."""
        return sum(abs(degree) * int(f.degree()) for degree, f in self.series) - self.n - 1

    @cached_property
    def omega(self) -> Any:
        r"""`\Omega = b(V^+) / b(V^-)` as a polynomial in `H`."""
        size, total = self.n + 1, SERIES.one()
        for degree, f in self.series:
            value = stretched(f.truncate(size), degree)
            value = value if degree > 0 else value.inverse_series_trunc(size)
            total = total._mul_trunc_(value, size)
        return total

    def class_degree(self, d: int) -> int:
        """Return a bound for the cohomological degree of the class, for `d > 0`."""
        return sum(
            int(f.degree()) * (degree * d + 1 if degree > 0 else -degree * d - 1)
            for degree, f in self.series
        )

    def new_factors(self, d: int) -> Iterable[tuple[Any, int, int]]:
        """Yield `(F_l, l, m)` for the factors `F_l(lH + mz)` of `I_d / I_{d-1}`."""
        for degree, f in self.series:
            for m in new_multiples(degree, d):
                yield f, degree, m
