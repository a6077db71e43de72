"""Equivariant cohomology classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from math import comb, prod
from typing import Any

from sage.misc.latex import latex
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.richcmp import op_EQ, op_NE

from ..arithmetic.exponential import exponential_parts
from ..arithmetic.scalars import rename, substituted
from ..runtime import limits
from ..runtime.arguments import integer
from ..runtime.interrupts import safe_interrupts
from ..storage import saving
from .weights import elementary_symmetric

_MAX_PRINTED_TERMS = 400
_CHEAP_EXPANSION = 20000


@safe_interrupts()
def _expanded(polynomial: Any, count: int) -> Any:
    """Put the elementary symmetric functions of the weights in the place of the weights."""
    ring, end = polynomial.parent(), count + 2
    functions = elementary_symmetric(ring.gens()[2:end])
    cofactors: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)
    for exponents, coefficient in polynomial.dict().items():
        e = tuple(exponents)
        cofactors[e[2:end]][e[:2] + (0,) * count + e[end:]] = coefficient
    values = {powers: ring(terms) for powers, terms in cofactors.items()}
    # Horner's rule for one function after another, so that each step is a short one.
    for function in reversed(functions):
        grouped: dict[tuple[int, ...], dict[int, Any]] = defaultdict(dict)
        for powers, value in values.items():
            grouped[powers[:-1]][powers[-1]] = value
        values = {}
        for powers, by_power in grouped.items():
            values[powers] = ring.zero()
            for power in range(max(by_power), -1, -1):
                values[powers] = values[powers] * function + by_power.get(power, 0)
    return values.get((), ring.zero())


class EquivariantCohomologyClass(CommutativeAlgebraElement):
    r"""
    An element of an :class:`~sage_eulerdata.EquivariantCohomologyRing`.

    A class with more than 400 terms prints as a summary; :meth:`lift` gives all of it.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: R = EquivariantCohomologyRing(1)
        sage: R.kappa()^2
        kappa*lambda0 + kappa*lambda1 - lambda0*lambda1
        sage: 1 / R.kappa()
        (-kappa + lambda0 + lambda1)/(lambda0*lambda1)
        sage: EulerData(ConcavexBundle(4, [5]))[3]
        8564575000*kappa^16 + ... (a long class; lift() gives all of it)
    """

    def __init__(self, parent: Any, numerator: Any, denominator: Any, symmetric: bool = False):
        # The numerator is reduced, and coprime to the monic, kappa-free denominator. While
        # ``symmetric`` holds, lambda_i stands for the elementary symmetric function e_(i+1).
        super().__init__(parent)
        self._stored = (numerator, denominator, symmetric)

    def _expansion_size(self) -> float:
        """Return a bound for the number of terms in the weights themselves."""
        numerator, size = self._stored[0], self.parent()._n + 1
        total, fewest = 0.0, _CHEAP_EXPANSION
        for exponents in islice(numerator.exponents(), fewest + 1):
            powers = list(enumerate(exponents[2 : size + 2], 1))
            degree = sum(k * power for k, power in powers)
            products = prod(limits.power(limits.size(comb(size, k)), p) for k, p in powers if p)
            total += min(products, limits.binomial(degree + size - 1, degree))
        return total * max(1, numerator.number_of_terms() / fewest)

    def _parts(self) -> tuple[Any, Any]:
        numerator, denominator, symmetric = self._stored
        if symmetric:
            size = self._expansion_size()
            limits.require("expanding this class in the weights", size * 2e-7, size)
            numerator = _expanded(numerator, self.parent()._n + 1)
            self._stored = (numerator, denominator, False)
        return numerator, denominator

    def _fraction(self) -> Any:
        return FractionFieldElement(self.parent()._cover_field, *self._parts(), False, False)

    def _substituted(self, ring: Any, kappa: Any, alpha: Any, weights: Sequence[Any]) -> Any:
        """Return the fraction with new values for the generators, in the cover of ``ring``."""
        numerator, denominator, symmetric = self._stored
        names = self.parent()._variables
        images = [kappa, alpha, *(elementary_symmetric(weights) if symmetric else weights)]
        images = [*map(ring._cover_field, images), *map(ring._generator, names)]
        stored = FractionFieldElement(
            self.parent()._cover_field, numerator, denominator, False, False
        )
        if (result := substituted(stored, images)) is None:
            raise ZeroDivisionError("the class has a pole at these weights")
        return result

    def _at(self, kappa: Any, alpha: Any = None) -> Any:
        """Return the fraction at a value of kappa, and of alpha."""
        ring, _ = self.parent(), self._parts()
        gens = ring._cover.gens()
        weights = gens[2 : 2 + len(ring._weights.names)]
        return self._substituted(ring, kappa, gens[1] if alpha is None else alpha, weights)

    def _restriction(self, i: int, r: int) -> Any:
        return self._at(self.parent()._fixed_weight(i, r))

    def lift(self) -> Any:
        r"""
        Return the polynomial of least degree in `\kappa` that represents the class.

        Its variables are ``kappa``, ``alpha``, those of the weights and any further ones.
        If a coefficient has a denominator, the result lies in their fraction field.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: f = EulerData(ConcavexBundle(1, [-1, -1]))[2].lift(); f
            kappa^2 - 2*kappa*alpha + alpha^2
            sage: f.parent()
            Multivariate Polynomial Ring in kappa, alpha, lambda0, lambda1 over Rational Field
        """
        numerator, denominator = self._parts()
        return numerator if denominator == 1 else self._fraction()

    def restrict(self, i: Any, r: Any = 0) -> Any:
        r"""
        Return the restriction to the fixed point `p_{i,r}`, where `\kappa = \lambda_i + r\alpha`.

        Like :meth:`lift` it is a polynomial, or a fraction if it has a denominator.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EquivariantCohomologyRing(2, 3).kappa().restrict(1, 2)
            2*alpha + lambda1
        """
        ring = self.parent()
        return ring._scalar(self._restriction(*ring._fixed_point(i, r)))

    def integral(self) -> Any:
        r"""
        Return the equivariant integral, the coefficient of the top power of `\kappa`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: kappa = EquivariantCohomologyRing(2).kappa()
            sage: [(kappa^k).integral() for k in range(4)]
            [0, 0, 1, lambda0 + lambda1 + lambda2]
        """
        ring, (numerator, denominator) = self.parent(), self._parts()
        top = numerator.coefficient({ring._cover.gen(0): ring._point_count - 1})
        return ring._scalar(ring._cover_field(top, denominator))

    def bar(self) -> Any:
        r"""
        Return the image under `\kappa \mapsto \kappa - d\alpha`, `\alpha \mapsto -\alpha`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EquivariantCohomologyRing(2, 3).kappa().bar()
            kappa - 3*alpha
        """
        ring = self.parent()
        kappa, alpha = ring._cover.gens()[:2]
        return ring._from_fraction(self._at(kappa - ring._d * alpha, -alpha))

    def pullback(self, d: Any = None) -> Any:
        r"""
        Return the restriction to `N_d`: by default `I^*`, one degree down, and `I_d^*` for 0.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (EquivariantCohomologyRing(1, 2).kappa()^2).pullback(0)
            kappa*lambda0 + kappa*lambda1 - lambda0*lambda1
        """
        return self.parent()._lower_ring(d)._element(*self._parts())

    def specialize(self, weights: Any) -> Any:
        r"""
        Return the class at other weights.

        INPUT:

        - ``weights`` -- a list that replaces generic weights, or a dictionary of values for
          the variables in the weights

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (EquivariantCohomologyRing(1).kappa()^2).specialize([2, 3])
            5*kappa - 6
        """
        target, images = self.parent()._specialized(weights)
        kappa, alpha = target._cover.gens()[:2]
        return target._from_fraction(self._substituted(target, kappa, alpha, images))

    def nonequivariant_limit(self) -> Any:
        r"""
        Return the limit `\lambda \to 0`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3]))[1].nonequivariant_limit()
            3*kappa^2 - 3*kappa*alpha
        """
        return self.specialize(self.parent()._vanishing_weights())

    def _graded_parts(self) -> dict[int, Any]:
        ring, (numerator, denominator) = self.parent(), self._parts()
        ring._weights.require_graded()
        graded = 2 + len(ring._weights.names)
        shifts = {sum(exponents[:graded]) for exponents in denominator.exponents()}
        if len(shifts) > 1:
            raise ValueError("the class has no homogeneous parts: its denominator mixes degrees")
        shift = shifts.pop()
        parts: dict[int, dict[Any, Any]] = {}
        for exponents, coefficient in numerator.dict().items():
            parts.setdefault(sum(tuple(exponents)[:graded]) - shift, {})[exponents] = coefficient
        return parts

    def part_of_degree(self, degree: Any) -> Any:
        r"""
        Return a homogeneous part. Further variables, such as `x`, have degree 0, and
        `\kappa`, `\alpha` and the weights have degree 1.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: R = EquivariantCohomologyRing(2)
            sage: ((1 + R.kappa() + R.alpha())^3).part_of_degree(1)
            3*kappa + 3*alpha
        """
        ring, terms = self.parent(), self._graded_parts().get(integer(degree, "the degree"), {})
        return ring._element(ring._cover(terms), self._parts()[1])

    def degree(self) -> Integer:
        r"""
        Return the highest degree of a nonzero homogeneous part, and `-1` for zero.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (1 + EquivariantCohomologyRing(2).kappa()^5).degree()
            5
        """
        return Integer(max(self._graded_parts(), default=-1))

    def exp(self, max_degree: Any) -> Any:
        r"""
        Return the exponential of a class of positive degree, up to ``max_degree``.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EquivariantCohomologyRing(2).kappa().exp(2)
            1/2*kappa^2 + kappa + 1
        """
        max_degree = integer(max_degree, "max_degree", 0)
        if min(self._graded_parts(), default=1) < 1:
            raise ValueError("the exponential needs a class whose parts have positive degree")
        exponent = [k * self.part_of_degree(k) for k in range(1, max_degree + 1)]
        return sum(exponential_parts(exponent, self.parent().one()))

    def _unit_restrictions(self) -> list[Any] | None:
        """Return the restrictions if all are invertible, which makes the class invertible."""
        ring, values = self.parent(), []
        for point in ring._points():
            values.append(self._restriction(*point))
            if not values[-1] or not ring._may_divide_by(values[-1].numerator()):
                return None
        return values

    def is_unit(self) -> bool:
        r"""
        Return whether the class is invertible in its ring.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: R = EquivariantCohomologyRing(1, 1)
            sage: R.kappa().is_unit(), R.localization().kappa().is_unit()
            (False, True)
        """
        return self._unit_restrictions() is not None

    def __invert__(self) -> Any:
        ring, (numerator, denominator) = self.parent(), self._parts()
        if (
            numerator
            and numerator.degree(ring._cover.gen(0)) <= 0
            and ring._may_divide_by(numerator)
        ):
            return ring._element(denominator, numerator)
        limits.require("this inverse", 1e-6 * limits.power(4, len(ring._weights.names)))
        values = self._unit_restrictions()
        if values is None:
            raise ZeroDivisionError(
                "the class is not invertible: a restriction to a fixed point is 0"
                + ("" if ring._localized else ", or contains alpha (see localization())")
            )
        # The product of all 1 - self/value is 0, by the Cayley-Hamilton theorem.
        total, remainder = ring.zero(), ring.one()
        for value in values:
            term = remainder * ring._from_fraction(~value)
            total, remainder = total + term, remainder - term * self
            if not remainder:
                break
        return total

    inverse_of_unit = __invert__

    def _add_(self, other: Any) -> Any:
        (a, b), (c, d) = self._parts(), other._parts()
        return self.parent()._element(*((a + c, b) if b == d else (a * d + c * b, b * d)))

    def _sub_(self, other: Any) -> Any:
        return self._add_(-other)

    def _neg_(self) -> Any:
        numerator, denominator, symmetric = self._stored
        return type(self)(self.parent(), -numerator, denominator, symmetric)

    def _mul_(self, other: Any) -> Any:
        (a, b), (c, d) = self._parts(), other._parts()
        return self.parent()._element(a * c, b * d)

    def _div_(self, other: Any) -> Any:
        return self * ~other

    def __bool__(self) -> bool:
        return bool(self._stored[0])

    def _richcmp_(self, other: Any, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        if self._stored[2] == other._stored[2]:
            return (self._stored == other._stored) == (op == op_EQ)
        return (bool(self) == bool(other) and self._parts() == other._parts()) == (op == op_EQ)

    def __hash__(self) -> int:
        numerator, denominator = self._parts()
        return hash(numerator) if denominator == 1 else hash((numerator, denominator))

    def _in(self, ring: Any) -> Any:
        """Return the class in a ring of the same space with other scalars."""
        parts = [rename(part, ring._cover) for part in self._stored[:2]]
        return ring._element(*parts, symmetric=self._stored[2])

    def _head(self) -> Any:
        """Return None if the class is short, and else a few of its terms."""
        numerator, denominator, symmetric = self._stored
        if numerator.number_of_terms() <= _MAX_PRINTED_TERMS and (
            not symmetric or self._expansion_size() <= _CHEAP_EXPANSION
        ):
            numerator, denominator = self._parts()
            if numerator.number_of_terms() + denominator.number_of_terms() <= _MAX_PRINTED_TERMS:
                return None
        if self._stored[2]:  # only the terms without weights can be read off unexpanded
            size = self.parent()._n + 1
            numerator = numerator.subs(dict.fromkeys(numerator.parent().gens()[2 : size + 2], 0))
        return numerator.lt() / denominator if denominator.number_of_terms() == 1 else QQ.zero()

    def _repr_(self) -> str:
        head = self._head()
        if head is None:
            return str(self.lift())
        return (f"{head} + " if head else "") + "... (a long class; lift() gives all of it)"

    def _latex_(self) -> str:
        head = self._head()
        if head is None:
            return str(latex(self.lift()))
        return (f"{latex(head)} + " if head else "") + r"\cdots"

    def _data(self) -> dict[str, Any]:
        numerator, denominator, symmetric = self._stored
        return {
            "ring": self.parent()._data(),
            "numerator": saving.polynomial_data(numerator),
            "denominator": saving.polynomial_data(denominator),
            "symmetric": symmetric,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return saving.reduction("cohomology class", self._data())
