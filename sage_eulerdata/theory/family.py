"""The integrals of classes with variables, from those of the numerical twists in their family."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import factorial, prod
from typing import NamedTuple

from ..arithmetic.interpolation import Point, Support
from ..arithmetic.lattice import dot
from ..arithmetic.scalars import embed, generator, rational_functions
from ..arithmetic.types import Exponents, Rational, Scalar, Series
from ..classes.graded import GradedClass
from ..geometry.bundle import Bundle
from ..geometry.space import Space
from ..runtime.features import QQ
from .twist import SERIES, Twist, stretched

#: Multiplicative classes, each of the `U` of its own bundle.
Classes = tuple[tuple[Bundle, GradedClass], ...]


class Variables(NamedTuple):
    r"""Factors `c(y\, U)` and `\exp(s\, \mathrm{ch}_k(U))`, each with a variable of its own."""

    chern: tuple[Bundle, ...] = ()
    characters: tuple[tuple[Bundle, int], ...] = ()

    @property
    def degrees(self) -> tuple[int, ...]:
        """The cohomological degree that each variable marks."""
        return (1,) * len(self.chern) + tuple(k for _, k in self.characters)


class Family:
    r"""
    The twists by `\prod_g A_g(y_g t) (1 + y_e t)^v` and the ``variables``, up to degree ``top``.

    Each of the ``classes`` is taken of its own bundle, and groups with equal scales share a `y`.
    The Euler class of each is the top part of a last factor, with a `y_e` of its own.
    An integral is homogeneous in these markers, so the first is set to 1. The others, and then
    the parameters, are the coordinates of a point.
    """

    def __init__(self, space: Space, classes: Classes, variables: Variables, top: int) -> None:
        self.space, self.classes, self.variables = space, classes, variables
        self.count = max(top, 0) + 1
        self.field = rational_functions(sorted({v for _, b in classes for v in b.variables}))
        self.parameters = sorted({name for _, b in classes for name in b.parameters})
        self.scales: list[Scalar] = []
        for scale in (embed(s, self.field) for _, b in classes for s in b.scales):
            self.scales += [] if scale in self.scales else [scale]
        self._groups = len(self.scales) + sum(bool(b.euler_power) for _, b in classes)
        self._degrees = (1,) * self._groups + variables.degrees
        #: Whether the only twist is 1, so that there is nothing to interpolate.
        self.is_trivial = not variables.degrees and not any(b.factors for _, b in classes)

    @cached_property
    def _series(self) -> list[list[Series]]:
        return [b.series(self.count) for _, b in self.classes]

    @cached_property
    def _parameter_degrees(self) -> tuple[Rational, ...]:
        """Weights for which the coefficient of `t^k` has degree at most `k` in the parameters."""
        weights = dict.fromkeys(self.parameters, QQ(self.count + 1))
        for (_, b), groups in zip(self.classes, self._series) if weights else ():
            for k, coefficient in (term for series in groups for term in enumerate(series)):
                for exponents in coefficient.numerator().exponents() if b.parameters else ():
                    for name in (name for name, power in zip(b.parameters, exponents) if power):
                        weights[name] = min(weights[name], QQ((k, sum(exponents))))
        return tuple(weights.values())

    def _support(self, degree: int) -> Support:
        return Support((self._degrees[1:], self._parameter_degrees), degree)

    def points(self) -> list[Point]:
        """Return the points at which :meth:`polynomial` needs integrals."""
        return self._support(self.count - 1).points()

    def twist(self, point: Point) -> Twist:
        free = len(self._degrees[1:])
        markers, values = (QQ.one(), *point[:free]), dict(zip(self.parameters, point[free:]))
        later, parts = iter(markers[len(self.scales) :]), []
        for (bundle, b), groups in zip(self.classes, self._series):
            own = [values[name] for name in b.parameters]
            for scale, series in zip(b.scales, groups):
                factor = SERIES([c(*own) if own else c for c in series])
                marker = markers[self.scales.index(embed(scale, self.field))]
                parts.append((bundle, stretched(factor, marker)))
            if b.euler_power:
                factor = SERIES([1, next(later)])
                parts.append((bundle, factor.power_trunc(b.euler_power, self.count)))
        parts += [(bundle, SERIES([1, next(later)])) for bundle in self.variables.chern]
        logarithms: dict[Bundle, Series] = defaultdict(SERIES.zero)
        for bundle, k in self.variables.characters:
            logarithms[bundle] += SERIES({k: next(later) / factorial(k)})
        parts += [(bundle, log._exp_series(self.count)) for bundle, log in logarithms.items()]
        return Twist.of(self.space, parts, self.count)

    def polynomial(
        self, degree: int, integral: Callable[[Point], Rational]
    ) -> dict[Exponents, dict[Exponents, Scalar]]:
        """
        Return the integral of the part of some degree, from its value at each point.

        It is sorted by the powers of the ``variables``, and then by those of the other markers.
        """
        is_number = not self._degrees[1:] and not self.parameters
        terms = {(): integral(())} if is_number else self._support(degree).interpolate(integral)
        parameters = [generator(self.field, name) for name in self.parameters]
        first, *others = self._degrees or [1]
        result: dict[Exponents, dict[Exponents, Scalar]] = defaultdict(dict)
        for exponents, coefficient in terms.items():
            marked, powers = exponents[: len(others)], exponents[len(others) :]
            degrees = ((degree - dot(others, marked)) // first, *marked)[: len(self._degrees)]
            own, key = result[degrees[self._groups :]], degrees[: self._groups]
            own[key] = prod(map(pow, parameters, powers), start=coefficient) + own.get(key, 0)
        return result

    def value(self, ranks: Sequence[int], terms: Mapping[Exponents, Scalar]) -> Scalar:
        """Return the integral for bundles of these ranks, from one entry of :meth:`polynomial`."""
        ranked = [(b, rank) for (_, b), rank in zip(self.classes, ranks)]
        euler = tuple(b.euler_power * rank for b, rank in ranked if b.euler_power)
        total: Scalar = self.field.zero()
        for degrees, coefficient in terms.items():
            if degrees[len(self.scales) :] == euler:
                total += prod((s**-k for s, k in zip(self.scales, degrees)), start=coefficient)
        return prod((embed(b.lead, self.field) ** rank for b, rank in ranked), start=total)
