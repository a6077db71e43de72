"""The input of the mirror engines: a multiplicative class with numerical coefficients."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq_poly

from ..arithmetic.types import CurveClass, Form, Rational, Series
from ..geometry.bundle import Bundle
from ..geometry.intersection import Values, cohomology_of
from ..geometry.space import Space
from ..runtime.features import POLYNOMIALS_IN_Z

SERIES = POLYNOMIALS_IN_Z


def stretched(series: Series, factor: Rational | int) -> Series:
    """Return ``series(factor * z)``."""
    return SERIES(series(factor * SERIES.gen())) if factor != 1 else series


def flint_series(series: Series) -> fmpq_poly:
    return fmpq_poly(list(map(int, series.numerator().list()))) / int(series.denominator())


@dataclass(frozen=True)
class Twist:
    r"""
    A product of classes of the `U_\beta` of some bundles, below the cohomological degree ``count``.

    The ``parts`` pair each bundle with the series of its class, whose constant term is 1.
    The twist is `\prod_L G_L(\chi(L))` for one series `G_L` for each form.
    """

    space: Space
    parts: tuple[tuple[Bundle, Series], ...]
    count: int

    @staticmethod
    def of(space: Space, parts: Iterable[tuple[Bundle, Series]], count: int) -> Twist:
        totals: dict[Bundle, Series] = {}
        for bundle, series in parts:
            totals[bundle] = series._mul_trunc_(totals.get(bundle, SERIES.one()), count)
        return Twist(space, tuple((v, f) for v, f in totals.items() if f != 1), count)

    def presented_on(self, space: Space) -> Twist:
        parts = ((bundle.presented_on(space), series) for bundle, series in self.parts)
        return Twist(space, tuple(parts), self.count)

    @cached_property
    def forms(self) -> list[Form]:
        """The forms that carry a series."""
        return sorted({form for bundle, _ in self.parts for form in bundle.k_class})

    def series(self, form: Form, sign: int = 1) -> Series:
        """Return `G_L`, or its inverse."""
        total = SERIES.one()
        for bundle, series in self.parts:
            if exponent := sign * bundle.k_class.get(form, 0):
                base = series if exponent > 0 else series.inverse_series_trunc(self.count)
                total = total._mul_trunc_(base.power_trunc(abs(exponent), self.count), self.count)
        return total

    def degrees(self, beta: CurveClass) -> range:
        """Return the cohomological degrees that the twist can have in a curve class."""
        highest = sum(
            v.induced_rank(beta) * series.degree() if v.induces_bundle(beta) else self.count
            for v, series in self.parts
        )
        return range(min(highest + 1, self.count))

    @cached_property
    def omega(self) -> list[Values]:
        r"""The parts of `\Omega = b(V^+)/b(V^-)` by degree, at the fixed points."""
        factors = {form: flint_series(self.series(form)) for form in self.forms}
        top = min(self.space.dimension, self.count - 1)
        return cohomology_of(self.space).class_values(factors, top)
