r"""
`K_d` from the non-equivariant limit of `Q_d`, by the three formulas of the paper.

Each integrates `e^{-Ht/\alpha} \lim I_d^* Q_d / \prod_{m=1}^d (H - m\alpha)^{n+1}` over `P^n`.
"""

from __future__ import annotations

from math import factorial
from typing import Any

from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.scalars import embed, polynomials, rational_functions, variables_of
from ..cohomology.weights import ALPHA, KAPPA

FORMULAS = ("fact_2.4", "cox_katz", "section_4")


def _integral(limit: Any, n: int, d: int, field: Any, h_power: int) -> dict[int, Any]:
    """Return the integral with `H^{h_power}`, as a polynomial in `t` for each power of alpha."""
    names = [name for name in variables_of(limit) if name not in (KAPPA, ALPHA)]
    limit = embed(limit, rational_functions([KAPPA, ALPHA, *names]))
    ring = PolynomialRing(field, "mirror_parameter")
    h = PolynomialRing(QQ, "h").gen()  # H / alpha
    inverse = (prod(h - m for m in range(1, d + 1)) ** (n + 1)).inverse_series_trunc(n + 1)
    result: dict[int, Any] = {}
    for (kappa, alpha, *rest), c in limit.numerator().dict().items():
        room = n - h_power - kappa
        value = embed(polynomials(tuple(names))({tuple(rest): c}) if names else c, field)
        weight = ring([inverse[room - k] * (-1) ** k / factorial(k) for k in range(room + 1)])
        power = alpha - (n + 1) * d - room
        result[power] = result.get(power, 0) + value * weight
    denominator = embed(limit.denominator(), field)
    return {power: value / denominator for power, value in result.items() if value}


def _two_minus_dt(value: Any, d: int) -> Any:
    if value != value[0] * value.parent()([2, -d]) / 2:
        raise ArithmeticError(f"Q_{d} is not the term of an Euler data: Fact 2.4 fails for it")
    return value[0] / 2


def intersection_number(limit: Any, n: int, d: int, field: Any, formula: str, s: int) -> Any:
    """
    Return `K_d` in ``field``, the field of the class's variables.

    For section 4, that is QQ(x) for the Chern polynomial or QQ for the Euler class, and ``s``
    is the rank of `U_d` less the dimension.
    """
    zero = PolynomialRing(field, "mirror_parameter").zero()
    if formula == "cox_katz":
        return _integral(limit, n, d, field, 1).get(-2, zero)[0] / d
    if formula == "fact_2.4":
        return _two_minus_dt(_integral(limit, n, d, field, 0).get(-3, zero), d)
    if s < 0 or (s and field is QQ):
        return field.zero()
    x, derivative = field.one(), limit
    if field is not QQ:
        x = field.gen()
        variable = embed(x, limit.parent()).numerator()
        derivative = limit.parent()(limit.numerator().coefficient({variable: s}))
        derivative /= limit.denominator()
    integral = _integral(derivative, n, d, field, 0)
    if set(integral) - {-3}:
        raise ArithmeticError(f"Q_{d} is not the term of an Euler data: it is not homogeneous")
    return _two_minus_dt(integral.get(-3, zero), d) * x**s
