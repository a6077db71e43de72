r"""
The first terms of `I = I_0 + I_1/z + \cdots` for a Calabi-Yau manifold, over the rationals.

Outside type A, `G/P` has no formula for `I`. Its J-function serves instead, and each line bundle
multiplies that by its factor. That is the quantum Lefschetz theorem.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import factorial, prod

from flint import fmpq

from ..arithmetic.lattice import dot, unit_vector
from ..arithmetic.types import CurveClass, Form
from ..geometry import standard_bundles
from ..geometry.bundle import Bundle
from ..geometry.manifolds.manifold import Manifold
from ..geometry.manifolds.zero_locus import ZeroLocus
from ..geometry.space import Space
from ..geometry.summands import WEDGE, Summand
from ..geometry.toric import Toric
from .i_function import HomogeneousTerms, LinearFactor, chern_factors, denominator, is_polynomial

#: Returns the coefficient of a basis class in the J-function of a space, in some curve classes.
JFunction = Callable[[Space, Sequence[CurveClass], int], Mapping[CurveClass, fmpq]]


def _with_low_powers(space: Space, summand: Summand) -> Summand:
    r"""Write `\wedge^{r-1} E` as `E^* \otimes \det E`, which may spare a denominator."""
    result = Summand((), summand.twist)
    for part in summand.parts:
        inner, zero = part.inner, (0,) * space.picard_rank
        own, power = Summand((part,), zero), part.number * (part.kind == WEDGE)
        if power and power + 1 == standard_bundles.rank(space, Summand(inner, zero)):
            determinant = space.first_chern_class(
                standard_bundles.k_class(space, Summand(inner, zero))
            )
            own = Summand(inner, zero).dual()._replace(twist=determinant)
        result = result.tensor(own)
    return result


def presented(bundle: Bundle) -> Bundle | None:
    """Return a convex bundle on generators for which `I_0` is the period, if there are any."""
    space = bundle.space
    has_toric_factor = any(isinstance(factor, Toric) for factor in space.factors)
    if space.is_quotient and (bundle.is_split or not has_toric_factor):
        lower = tuple((_with_low_powers(space, s), copies) for s, copies in bundle.summands)
        choices = (
            Bundle(own, s) for own in space.presentations() for s in (bundle.summands, lower)
        )
        return next(filter(is_polynomial, choices), None)
    return bundle if bundle.is_split and not has_toric_factor else None


def _signed_factorials(degrees: Sequence[int], d: int) -> int:
    return prod((-1) ** (-k * d * (k < 0)) * factorial(abs(k) * d) for k in degrees)


class Period:
    r"""
    That of a manifold with one parameter: `I_0` if it is compact.

    With `r` concave line bundles, `I_0 = 1`. Then this is the coefficient of `H^r` in `\theta^r I`,
    in which `O(-k)` has the factor `(-1)^{kd} (kd)!`.
    """

    def __init__(self, manifold: Manifold, j_function: JFunction) -> None:
        self._j_function, self._rest, self._below = j_function, None, list[int]()
        if isinstance(manifold, ZeroLocus):
            bundle = manifold.bundle
            self._lines = [s.twist[0] for s, m in bundle.summands if not s.parts for _ in range(m)]
            if not bundle.part(-1).is_split or not (convex := presented(bundle.part(1))):
                raise NotImplementedError(
                    f"the period of {bundle} has no formula here: the concave summands must be "
                    "line bundles, and the others must put no factor into the denominator of I"
                )
            self._rest = Bundle(convex.space, tuple(own for own in convex.summands if own[0].parts))
        else:
            (charges,) = manifold.toric_data()[2]
            self._lines = [sum(charges), *(k for k in charges if k < 0)]
            self._below = [k for k in charges if k > 0]
        self.concave_rank = sum(k < 0 for k in self._lines)
        self._known = [fmpq(1)]

    def _without_lines(self, degrees: range) -> list[fmpq]:
        if self._rest is None:
            return [fmpq(1, _signed_factorials(self._below, d)) for d in degrees]
        space, classes = self._rest.space, [(d,) for d in degrees]
        if not space.is_quotient:
            units = self._j_function(space, classes, 0)
            return [units.get(beta, fmpq()) for beta in classes]
        terms = HomogeneousTerms(space, chern_factors(self._rest), _base_point(space), 1)
        return [terms.of_class(beta)[0] for beta in classes]

    def terms(self, count: int) -> list[fmpq]:
        """Return so many coefficients."""
        if degrees := range(len(self._known), count):
            own = zip(degrees, self._without_lines(degrees))
            self._known += [value * _signed_factorials(self._lines, d) for d, value in own]
        return self._known[:count]


def _base_point(space: Space) -> Form:
    return tuple(range(1, space.generator_count + 1))


def toric_coordinates(space: Space) -> list[tuple[int, Form]]:
    """Return the place in the torus and the form of each divisor of the toric factors."""
    found, start = [], 0
    for factor, padded in space.with_padding():
        columns = factor.columns if isinstance(factor, Toric) else ()
        found += [(start + j, space.form(padded(own))) for j, own in enumerate(columns)]
        start += factor.torus_rank
    return found


def _of_quotient(bundle: Bundle, classes: Sequence[CurveClass]) -> list[list[fmpq]]:
    """`I_1` is linear in the weights, so each coefficient is a difference of two of its values."""
    space, below, base = bundle.space, denominator(bundle.space), _base_point(bundle.space)
    above = [Bundle(space, (own,)).k_class for own in bundle.summands]

    @cache
    def terms(point: Form, summand: int = -1, divisor: Form = ()) -> list[tuple[fmpq, fmpq]]:
        factors = [
            LinearFactor(form, count, int(k == summand))
            for k, own in enumerate(above)
            for form, count in own.items()
        ]
        factors += [f._replace(exponent=f.exponent + (f.form == divisor)) for f in below]
        factors += [LinearFactor(divisor, -1, -1)] * bool(divisor)
        own = HomogeneousTerms(space, [f for f in factors if f.exponent], point, 2, 1)
        return [(series[0], series[1]) for series in map(own.of_class, classes)]

    moved = []
    for a, block in enumerate(space.blocks):
        step = space.form(unit_vector(space.picard_rank, a))
        moved.append((terms(tuple(map(sum, zip(base, step)))), len(block)))
    moved += [(terms(base, summand=k), 1) for k in range(len(above))]
    moved += [(terms(base, divisor=form), 1) for _, form in toric_coordinates(space)]
    return [
        [constant, *((own[k][1] - linear) / size for own, size in moved)]
        for k, (constant, linear) in enumerate(terms(base))
    ]


def first_order(
    bundle: Bundle, classes: Sequence[CurveClass], j_function: JFunction
) -> list[list[fmpq]]:
    """
    Return `I_0` and the equivariant `I_1` for each class but 0, for a :func:`presented` bundle.

    `I_1` has a coefficient for each Picard generator, for a shift of the weights of each summand,
    and for each of the :func:`toric_coordinates`. The weights on a flag variety add up to 0.
    """
    space, rank = bundle.space, bundle.space.picard_rank
    if space.is_quotient:
        return _of_quotient(bundle, classes)
    columns, rows = [j_function(space, classes, i) for i in range(rank + 1)], []
    for beta in classes:
        unit, *divisors = (own.get(beta, fmpq()) for own in columns)
        degrees = [(dot(s.twist, beta), copies) for s, copies in bundle.summands]
        shifts = [unit * m * sum((fmpq(1, k + 1) for k in range(e)), fmpq()) for e, m in degrees]
        twists = zip(*(s.twist for s, _ in bundle.summands))
        row = [unit, *(own + dot(twist, shifts) for own, twist in zip(divisors, twists)), *shifts]
        rows.append([value * prod(factorial(e) ** m for e, m in degrees) for value in row])
    return rows
