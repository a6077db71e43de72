"""The integrals of a class with variables, from those of the numerical twists in its family."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.interpolation import Point, Support
from ..classes.graded import GradedClass
from ..geometry.bundles import ConcavexBundle
from ..runtime.limits import size
from .twist import SERIES, Twist, stretched


class ClassFamily:
    r"""
    The twists by `\prod_g A_g(y_g t) (1 + y_e t)^v`, up to cohomological degree ``top``.

    The Euler class is the top part of the last factor. An integral is homogeneous in the `y`,
    so the first is set to 1. The others, and then the parameters, are the coordinates of a point.
    """

    def __init__(self, bundle: ConcavexBundle, graded: GradedClass, top: int) -> None:
        self.bundle, self.graded, self.count = bundle, graded, max(top, 0) + 1
        self.groups = len(graded.scales) + bool(graded.euler_power)

    def growth(self) -> tuple[int, int]:
        """Return the largest growth of a twist, and its number of factors in each degree."""
        k_class, degree = self.bundle._k_class(), self.graded.degree
        degree = self.count if degree is None else degree + self.graded.euler_power
        total = sum(
            abs(line) * (min(degree * abs(m), self.count) if m * line > 0 else self.count)
            for line, m in k_class.items()
        )
        return total - self.bundle._n - 1, sum(map(abs, k_class))

    def rough_point_count(self) -> float:
        """Return a lower estimate of the number of points, without expanding any series."""
        return size(self.count) if self.origin() else 1

    def origin(self) -> Point:
        """Return the point that every support contains."""
        return (QQ.zero(),) * (max(self.groups - 1, 0) + len(self.graded.parameters))

    @cached_property
    def _series(self) -> list[Any]:
        return self.graded.series(self.count)

    def support(self, degree: int) -> Support:
        """Return the monomials that an integral of the part of this degree can have."""
        # The coefficient of t^k has degree at most k when each parameter has its weight.
        weights = [QQ(self.count + 1)] * len(self.graded.parameters)
        for series in self._series if weights else ():
            for k, coefficient in enumerate(series):
                for exponents in coefficient.numerator().exponents():
                    for p in exponents.nonzero_positions():
                        weights[p] = min(weights[p], QQ((k, sum(exponents))))
        return Support(((1,) * max(self.groups - 1, 0), tuple(weights)), degree)

    def twist(self, point: Point) -> Twist:
        """Return the member of the family at ``point``."""
        split = max(self.groups - 1, 0)
        scales, parameters = (1, *point[:split]), point[split:]
        factors = [SERIES([c(*parameters) if parameters else c for c in a]) for a in self._series]
        if self.graded.euler_power:
            factors.append(SERIES([1, 1]).power_trunc(self.graded.euler_power, self.count))
        total = SERIES.one()
        for factor, scale in zip(factors, scales):
            total = total._mul_trunc_(stretched(factor, scale), self.count)
        return Twist.build(self.bundle._n, [(self.bundle._k_class(), total)], self.count)

    def contributes(self, rank: int, degree: int) -> bool:
        """Return whether the class of a bundle of this rank can have a part of this degree."""
        rest = degree - self.graded.euler_power * rank
        return rest == 0 or (rest > 0 and bool(self.graded.scales))

    def value(self, rank: int, degree: int, integral: Callable[[Point], Any]) -> Any:
        """Return the integral of the part of this degree, from its value at each point."""
        if not self.contributes(rank, degree):
            return self.graded.field.zero()
        if not self.origin():
            return self.graded.multiplier(rank, [degree]) * integral(())
        split, terms = max(self.groups - 1, 0), {}
        for exponents, coefficient in self.support(degree).interpolate(integral).items():
            degrees = [degree - sum(exponents[:split]), *exponents[:split]][: self.groups]
            if not self.graded.euler_power or degrees.pop() == self.graded.euler_power * rank:
                terms[(*degrees, *exponents[split:])] = coefficient
        return self.graded.assemble(rank, terms)
