r"""
The terms `Q_d`, by the equivariant mirror transformation, without any division by weights.

Let `R(\kappa) = \prod_j (\kappa - \lambda_j)`, let `P` be the hypergeometric data, and let
`\sum_c q^c E_c = \exp(f/\alpha)`. Modulo `\prod_{s=0}^d R(\kappa - s\alpha)`,

    Q_d = \sum_{a+b+c=d} P_b(\kappa - a\alpha) E_a(\kappa - a\alpha, -\alpha)
          E_c(\kappa - (a+b)\alpha, \alpha) \prod_{s < a \text{ or } s > a+b} R(\kappa - s\alpha),

and the bound on the degree in `\alpha` of `I_d^* Q_d` determines `f_d`. The weights enter only
through their elementary symmetric functions, which keeps the polynomials short.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sage.rings.rational_field import QQ

from ..geometry.bundles import ConcavexBundle
from ..runtime.progress import progress

Terms = dict[tuple[int, ...], Any]


def to_flint(terms: Terms, context: Any, before: int = 0) -> Any:
    """Return the polynomial whose variables start at position ``before`` of the context."""
    padded = {}
    for exponents, c in terms.items():
        powers = (0,) * before + tuple(map(int, exponents))
        padded[powers + (0,) * (context.nvars() - len(powers))] = fmpq(
            int(c.numerator()), int(c.denominator())
        )
    return context.from_dict(padded)


def from_flint(polynomial: Any) -> Terms:
    """Return the terms of a FLINT polynomial, with Sage's rationals."""
    terms = zip(polynomial.monoms(), polynomial.coeffs())
    return {tuple(map(int, e)): QQ((int(c.p), int(c.q))) for e, c in terms}


class _Graded:
    """A polynomial listed by its degree in the class. Products drop the degrees beyond the list."""

    def __init__(self, parts: list[Any]) -> None:
        self.parts = parts

    def __add__(self, other: _Graded) -> _Graded:
        return _Graded([a + b for a, b in zip(self.parts, other.parts)])

    def __mul__(self, other: Any) -> _Graded:
        if not isinstance(other, _Graded):
            return self.map(lambda part: part * other)
        a, b = self.parts, other.parts
        return _Graded([sum(a[i] * b[k - i] for i in range(k + 1)) for k in range(len(a))])

    def map(self, function: Callable[[Any], Any]) -> _Graded:
        return _Graded(list(map(function, self.parts)))


class EulerTerms:
    r"""
    The terms as polynomials in `\kappa`, `\alpha`, and then ``variable_count`` further variables.

    INPUT:

    - ``elementary`` -- the elementary symmetric functions of the weights, in those variables
    - ``series`` -- the coefficients of `b(t)`, in those variables
    - ``order`` -- None if `b` is a polynomial and the bundle a sum of line bundles. Otherwise
      `b(0) = 1`, and the result has the parts of the class up to this degree.
    """

    def __init__(
        self,
        bundle: ConcavexBundle,
        variable_count: int,
        elementary: Sequence[Terms],
        series: Sequence[Terms],
        order: int | None,
    ) -> None:
        self.bundle, self.order = bundle, order
        names = ("kappa", "alpha", *(f"v{i}" for i in range(variable_count)))
        self.context = fmpq_mpoly_ctx.get(names, "lex")
        self.alpha_first = fmpq_mpoly_ctx.get((names[1], names[0], *names[2:]), "lex")
        self.kappa, self.alpha, *self.others = self.context.gens()
        self.unit: Any = self.context.constant(1)
        self.elementary = [self.unit] + [to_flint(e, self.context, 2) for e in elementary]
        self.series = [to_flint(c, self.context, 2) for c in series]
        self.one = _Graded([self.unit] + [0 * self.unit] * (order or 0))
        self.zero = self.one * 0
        # b(V+) divides every P_b, and f is kept as b(V-) times a polynomial g.
        self.convex, self.concave = self._omega()
        self.reduced_p = [self.one]  # P_b / b(V+), for b > 0
        self.g = [self.zero]  # k alpha^(k-1) g_k
        self.e = [self.one]  # alpha^c E_c
        self.e_over_concave = [self.zero]

    def _relation(self, shifts: Any) -> Any:
        total = self.unit
        for s in shifts:
            value = 0 * self.unit
            for k, e in enumerate(self.elementary):
                value = value * (self.kappa - s * self.alpha) + (-1) ** k * e
            total *= value
        return total

    def _shifted(self, value: _Graded, shift: int) -> _Graded:
        """Return the value at kappa - shift * alpha. Taylor's formula beats FLINT's composition."""

        def taylor(part: Any) -> Any:
            total, term = part, part
            for k in range(1, int(part.degrees()[0]) + 1):
                term = term.derivative(0) * (self.alpha * fmpq(-shift, k))
                total = total + term
            return total

        return value.map(taylor) if shift else value

    def _reflected(self, value: _Graded) -> _Graded:
        return value.map(lambda part: part.compose(self.kappa, -self.alpha, *self.others))

    def _omega(self) -> tuple[_Graded, _Graded]:
        if self.order is not None:
            return self._class_of(lambda line: [(0, 1)]), self.one
        return (
            self._class_of(lambda line: [(0, 1)] if line > 0 else []),
            self._class_of(lambda line: [(0, -1)] if line < 0 else []),
        )

    def _next_p(self, b: int) -> _Graded:
        """Return `P_b / b(V^+)`, or `P_b / \\Omega` for a truncated class."""

        def sections(line: int) -> list[tuple[int, int]]:
            if line >= 0:
                return [(m, 1) for m in range(1, line * b + 1)]
            return [(m, -1) for m in range(line * b + 1, 0 if self.order is None else 1)]

        return self._class_of(sections)

    def _class_of(self, sections: Callable[[int], list[tuple[int, int]]]) -> _Graded:
        r"""Return the class of the weights `l\kappa - m\alpha`, for the signed `m` of each `l`."""
        roots = [
            (line * self.kappa - m * self.alpha, shift, sign * count)
            for line, shift, count in self.bundle._line_bundles()
            for m, sign in sections(line)
        ]
        if self.order is not None:
            return self._exponential(roots, self.order)
        total = self.unit
        for root, _, count in roots:
            total *= sum(c * root**k for k, c in enumerate(self.series)) ** count
        return _Graded([total])

    def _exponential(self, roots: list[tuple[Any, int, int]], order: int) -> _Graded:
        """Return the class through the power sums of its roots, which may be virtual."""
        size, zero = len(self.elementary) - 1, 0 * self.unit
        e = self.elementary + [zero] * order
        b = self.series + [zero] * (order + 1)
        powers, logarithm, exponent, parts = [size * self.unit], [zero], [zero], [self.unit]
        for k in range(1, order + 1):
            newton = sum((-1) ** (i - 1) * e[i] * powers[k - i] for i in range(1, k))
            powers.append(newton + (-1) ** (k - 1) * k * e[k])
            logarithm.append(k * b[k] - sum(logarithm[i] * b[k - i] for i in range(1, k)))
            total = zero
            for root, shift, count in roots:
                shifted = (
                    comb(k, i) * shift**i * powers[i] * root ** (k - i) for i in range(k + 1)
                )
                total += count * (sum(shifted) if shift else root**k)
            exponent.append(logarithm[k] * total)
            parts.append(sum(exponent[i] * parts[k - i] for i in range(1, k + 1)) / k)
        return _Graded(parts)

    def _extend(self) -> None:
        """Find the next `f_d` by one division with remainder in alpha."""
        d, modulus = len(self.e), self._relation([0])

        def reduced(value: _Graded) -> _Graded:
            return value.map(lambda part: part % modulus)

        p = [*self.reduced_p, self._next_p(d)]
        earlier = sum((self.g[k] * self.e[d - k] for k in range(1, d)), self.zero) * fmpq(1, d)
        # Horner's rule for the sum over b, each step multiplying by R(kappa - b alpha) / alpha.
        known, divisor = reduced(earlier), self.unit
        for b in range(1, d + 1):
            step = self._relation([b]) % modulus / self.alpha
            divisor = divisor * step % modulus
            term = reduced(p[b]) * reduced(self._shifted(self.e[d - b], b))
            known = reduced(known * step + term)
        # Now I_d^* Q_d / b(V+) is known + g_d alpha^(d-1) divisor.
        divisor = (divisor * self.alpha ** (d - 1)).project_to_context(self.alpha_first)

        def quotient(part: Any) -> Any:
            result = part.project_to_context(self.alpha_first) // divisor
            return result.project_to_context(self.context)

        g = reduced(known.map(quotient)) * -(self.alpha ** (d - 1))
        # One assignment, so that an interruption leaves the lists in step.
        self.reduced_p, self.g, self.e_over_concave, self.e = (
            p,
            [*self.g, g * d],
            [*self.e_over_concave, earlier + g],
            [*self.e, (earlier + g) * self.concave],
        )

    def term(self, d: int) -> list[Terms]:
        """Return `Q_d` for `d > 0`, as one polynomial or as its parts of each degree."""
        with progress(f"Q_{d}") as report:
            while len(self.e) <= d:
                self._extend()
            total = self.zero
            for a in range(d + 1):
                inner = sum((self._summand(a, b, d - a - b) for b in range(d - a + 1)), self.zero)
                total += self._shifted(inner, a)
                report((a + 1) / (d + 1))
        return [from_flint(part / self.alpha**d) for part in total.parts]

    def _summand(self, a: int, b: int, c: int) -> _Graded:
        r"""Return `\alpha^d` times one summand, in the variable `\kappa - a\alpha`."""
        left, right, p = self.e[a], self.e[c], self.reduced_p[b]
        if not b and a:
            left = self.e_over_concave[a]
        elif not b:
            right = self.e_over_concave[c]
        # The factor outside completes this modulus to the relation of the ring.
        modulus, total = self._relation(range(b + 1)), self.convex * p
        for factor in (self._reflected(left), self._shifted(right, b)):
            total = total.map(lambda part: part % modulus) * factor.map(lambda part: part % modulus)
        outside = self._relation([*range(-a, 0), *range(b + 1, b + c + 1)])
        return total.map(lambda part: part % modulus) * (outside * (-1) ** a * self.alpha**b)
