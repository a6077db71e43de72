"""A multiplicative class split into the part that engines compute and a known multiplier."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain

from ..arithmetic.exponential import exponential_parts
from ..arithmetic.scalars import embed, normal_parts, rational_functions, variables_of
from ..arithmetic.types import Element, Json, Loaded, RingElement, Scalar, Series
from ..runtime.features import QQ, LaurentPolynomialRing, Parent, PolynomialRing, prod
from ..runtime.progress import steps
from .factors import Factor


class GradedClass:
    r"""
    The form `b(t) = L\, t^v \prod_g A_g(t / S_g)` of a product of factors, with `A_g(0) = 1`.

    Factors with proportional scales `S_g` share a group. The coefficients of `A_g` are
    polynomials in the parameters. On a bundle of rank `r`, the class is `L^r e^v` times the
    sum of `\prod_g S_g^{-i_g} (A_g)_{i_g}`. Engines mark the degrees `i_g` by variables `y_g`.
    """

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors = tuple(sorted(factors, key=lambda factor: factor.key))
        self.key = tuple(factor.key for factor in self.factors)
        self.parameters = tuple(sorted({name for f in factors for name in f.parameters}))
        scale_names = {name for f in factors for name in variables_of(f.scale)}
        self.variables = tuple(sorted({*self.parameters, *scale_names}))
        self.field = rational_functions(self.variables)
        self.euler_power = sum(f.valuation for f in factors)
        self.lead = self.field.one()
        self.scales: list[Scalar] = []
        self._groups: list[list[tuple[Factor, Scalar]]] = []
        for factor in steps("this class", self.factors):
            self._absorb(factor)
        degrees = [f.degree for f in factors]
        #: The degree of `b(t) / t^v`, or None for an infinite series.
        self.degree = None if None in degrees else sum(filter(None, degrees)) - self.euler_power

    def _absorb(self, factor: Factor) -> None:
        scale = embed(factor.scale, self.field)
        top = embed(factor.numerator[factor.valuation], self.field)
        bottom = embed(factor.denominator[0], self.field)
        self.lead *= scale ** (1 - factor.valuation) * top / bottom
        if factor.degree == factor.valuation:
            return
        # Stretching t by top * bottom clears the parameters from the denominators of a / a(0).
        stretch = top * bottom if variables_of(top * bottom) else self.field.one()
        scale *= stretch
        constant = scale if self.field is QQ else normal_parts(scale)[0].lc()
        if scale / constant not in self.scales:
            self.scales.append(scale / constant)
            self._groups.append([])
        stretch = embed(stretch / constant, rational_functions(factor.parameters))
        self._groups[self.scales.index(scale / constant)].append((factor, stretch))

    def series(self, count: int) -> list[Series]:
        """Return each `A_g` modulo `t^{count}`, over the field of the parameters."""
        ring, result = PolynomialRing(rational_functions(self.parameters), "series_variable"), []
        for group in self._groups:
            total = ring.one()
            for factor, stretch in steps("the series of this class", group):
                shift = factor.valuation
                wanted = count if factor.degree is None else min(count, factor.degree + 1)
                raw = factor.coefficients(max(wanted, 1) + shift)[shift:]
                unit = [embed(c * stretch**k / raw[0], ring.base()) for k, c in enumerate(raw)]
                total = (total * ring(unit)).truncate(max(count, 1))
            result.append(total)
        return result

    def multiplier(self, rank: int, degrees: Sequence[int]) -> Scalar:
        """Return the factor of the part with the given degree in each group."""
        return self.lead**rank * prod(s**-i for s, i in zip(self.scales, degrees))

    @cached_property
    def chern_variable(self) -> Scalar | None:
        """`x` if `b(t) = x + t`, so 0 for the Euler class, and None for any other class."""
        if self.degree is None or self.degree + self.euler_power != 1:
            return None
        series = [0] * self.euler_power + [self.lead * c for c in self.unit_coefficients(2)]
        return self.field(series[0]) if series[1] == 1 else None

    @property
    def is_euler(self) -> bool:
        return self.chern_variable is not None and not self.chern_variable

    def data(self) -> Json:
        return [factor.data() for factor in self.factors]

    @staticmethod
    def from_data(data: Loaded) -> GradedClass:
        return GradedClass(list(map(Factor.from_data, data)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GradedClass) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def unit_coefficients(self, count: int) -> list[Scalar]:
        """Return the coefficients of `b(t) / (L t^v)` in the field of all the variables."""
        ring = PolynomialRing(self.field, "series_variable")
        total = ring.one()
        for scale, series in zip(self.scales, self.series(count)):
            scaled = ring([embed(c, self.field) / scale**k for k, c in enumerate(series)])
            total = (total * scaled).truncate(count)
        return list(total.padded_list(count))

    def logarithmic_derivative(self, count: int) -> list[Scalar]:
        r"""
        Return the first coefficients of `u'/u`, where `u = b / (L t^v)`.

        With the power sums `p_k` of the roots, the product of `u` over them is
        `\exp \sum_k (u'/u)_{k-1}\, p_k / k`.
        """
        unit = PolynomialRing(self.field, "series_variable")(self.unit_coefficients(count + 1))
        quotient = unit.derivative() * unit.inverse_series_trunc(count + 1)
        return [quotient[k] for k in range(count)]

    def of_roots(
        self,
        roots: Iterable[tuple[Element, int]],
        lift: Callable[[Scalar], Element],
        order: int | None = None,
        marker: RingElement | int = 1,
        euler: Element | None = None,
    ) -> Element:
        """
        Return the class with these Chern roots and multiplicities, which may be negative.

        ``lift`` takes scalars to the ring of the roots. With an ``order``, `b / t^v` is truncated
        above that degree. Its part of degree `k` is multiplied by ``marker`` to the power `k`.
        ``euler`` replaces the product of the roots, for when that is a limit of the form 0/0.
        """
        roots = list(roots)
        one = lift(self.field.one())
        top, bottom = lift(self.lead ** sum(count for _, count in roots)), one
        exact = [] if order is not None else self.unit_coefficients((self.degree or 0) + 1)
        scaled = [lift(c) * marker**k for k, c in enumerate(exact)]
        for root, count in steps("the class of these weights", roots):
            unit = sum((c * root**k for k, c in enumerate(scaled) if k), one)
            value = (unit * root**self.euler_power if euler is None else unit) ** abs(count)
            top, bottom = (top * value, bottom) if count > 0 else (top, bottom * value)
        if euler is not None:
            top *= euler**self.euler_power
        if order is not None:
            terms = enumerate(self.logarithmic_derivative(max(order, 0)), 1)
            exponent = [lift(c) * sum(m * root**k for root, m in roots) for k, c in terms]
            parts = exponential_parts(exponent, one)
            top *= sum(part * marker**k for k, part in enumerate(parts) if k <= order)
        return top if bottom == 1 else top / bottom

    def order(self, rank: int, max_degree: int | None) -> int | None:
        """Return the degree up to which `b / t^v` is needed, or None for all of a polynomial."""
        if max_degree is None and self.degree is None:
            raise ValueError(
                "this class is an infinite series, so the result has terms of every degree; "
                "pass max_degree=k for the part of cohomological degree at most k"
            )
        return None if max_degree is None else max_degree - self.euler_power * rank

    def value_ring(self, is_virtual: bool = False) -> Parent:
        """Return the smallest of the usual rings that holds the class of every (virtual) bundle."""
        if self.field is QQ:
            return QQ
        if self.degree is not None and not is_virtual:
            values = [self.lead * c for c in self.unit_coefficients(self.degree + 1)]
            if all(value.denominator().is_constant() for value in values):
                return PolynomialRing(QQ, self.variables)
        divisors = [self.lead.denominator(), *chain(*map(normal_parts, self.scales))]
        divisors += [self.lead.numerator()] if is_virtual else []
        if all(divisor.is_constant() for divisor in divisors):
            return PolynomialRing(QQ, self.variables)
        if all(len(divisor.monomials()) == 1 for divisor in divisors):
            return LaurentPolynomialRing(QQ, self.variables)
        return PolynomialRing(QQ, self.variables).fraction_field()


def in_value_ring(value: Scalar, ring: Parent) -> Scalar:
    """Move an element of the field of a class to its ``value_ring``."""
    if ring is QQ:
        return QQ(value)
    top, bottom = (
        sum((c * prod(map(pow, ring.gens(), e)) for e, c in part.dict().items()), ring.zero())
        for part in normal_parts(value)
    )
    return top if bottom == 1 else ring(top * ~bottom)
