r"""
The Picard-Fuchs operator `\sum_i q^i P_i(\theta)` of a manifold with one parameter.

It is the relation of least order among the terms of the period, and is confirmed on spare ones.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import lru_cache
from itertools import chain
from math import prod

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, nmod_mat

from ..geometry.manifolds.manifold import Manifold
from .periods import JFunction, Period

#: The `P_i`.
Operator = list[fmpq_poly]
SPARE_TERMS = 10
_FEWEST_TERMS, _MOST_TERMS = 20, 500
_PRIME = 2**61 - 1


def _equations(terms: list[int], order: int, degree: int) -> fmpz_mat:
    """Return a row for each power of `q`, and a column for each coefficient of the operator."""
    zeros = [[0] * (order + 1)] * degree
    derivatives = zeros + [[own * n**j for j in range(order + 1)] for n, own in enumerate(terms)]
    windows = (derivatives[n : n + degree + 1][::-1] for n in range(len(terms)))
    return fmpz_mat([list(chain(*own)) for own in windows])


def _relation(terms: list[fmpq], order: int) -> Operator | None:
    """Return the operator of this order and the least degree, if enough terms are to spare."""
    integers = list(map(int, fmpq_mat([terms]).numer_denom()[0].entries()))
    residues = [own % _PRIME for own in integers]

    def exists(degree: int) -> bool:
        system = _equations(residues, order, degree)
        return bool(nmod_mat(system, _PRIME).rank() < system.ncols())

    highest = (len(terms) - SPARE_TERMS) // (order + 1) - 1
    if highest < 1 or not exists(highest):
        return None
    degree = bisect_left(range(highest), True, lo=1, key=exists)
    basis, count = _equations(integers, order, degree).nullspace()
    vector = [row[0] for row in basis.tolist()]
    if count != 1 or not vector[order]:
        return None
    starts = range(0, len(vector), order + 1)
    return [fmpq_poly(vector[k : k + order + 1]) / vector[order] for k in starts]


def _first_relation(terms: list[fmpq], orders: range) -> Operator | None:
    return next(filter(None, (_relation(terms, order) for order in orders)), None)


def _continued(operator: Operator, terms: list[fmpq], count: int) -> list[fmpq]:
    terms = list(terms)
    for n in range(len(terms), count):
        lower = (own(n - i) * terms[n - i] for i, own in enumerate(operator) if i)
        terms.append(-sum(lower, fmpq()) / operator[0](n))
    return terms


@lru_cache(maxsize=32)
def picard_fuchs(manifold: Manifold, j_function: JFunction) -> Operator:
    r"""Return the operator. With `r` concave line bundles it has the right factor `\theta^r`."""
    period, count = Period(manifold, j_function), _FEWEST_TERMS
    # The ambient classes have at least this rank on the compact part, and may have a higher one.
    usual = max(manifold.dimension + 1 - 2 * period.concave_rank, 1)
    while count <= max(_MOST_TERMS, 4 * usual):
        terms = period.terms(count)
        if operator := _first_relation(terms, range(1, max(usual, count // 12) + 1)):
            # A multiple of the operator can have a lower degree, and then is found before it.
            if (order := operator[0].degree()) > usual:
                longer = _continued(operator, terms, 4 * count)
                operator = _first_relation(longer, range(1, order)) or operator
            return [own.left_shift(period.concave_rank) for own in operator]
        count += count // 4
    raise ArithmeticError(
        f"no operator was confirmed on {_MOST_TERMS} terms of the period of this {manifold.kind}"
    )


def frobenius_terms(operator: Operator, count: int, precision: int) -> list[fmpq_poly]:
    r"""Return the `I_d(\epsilon)` of the solution `\sum I_d(\epsilon) q^{d+\epsilon}`."""
    terms, modulus = [fmpq_poly([1])], fmpq_poly([1]).left_shift(precision)
    for n in range(1, count):
        first, *others = (own(fmpq_poly([n - i, 1])) for i, own in enumerate(operator[: n + 1]))
        total = sum((own * terms[-i] for i, own in enumerate(others, 1)), fmpq_poly())
        terms.append(-total.mul_low(first.xgcd(modulus)[1], precision))
    return terms


def _exponents(by_derivative: list[fmpq_poly], factor: fmpq_poly) -> list[fmpq] | None:
    """Return those at the roots of an irreducible factor, if they are rational."""
    order, leading, multiplicity = len(by_derivative) - 1, by_derivative[-1], 0
    while not leading % factor:
        leading, multiplicity = leading // factor, multiplicity + 1
    inverse, indicial = (leading * factor.derivative() ** multiplicity).xgcd(factor)[1], fmpq_poly()
    for k in range(max(order - multiplicity, 0), order + 1):
        power = multiplicity - order + k
        quotient, rest = divmod(by_derivative[k], factor**power)
        coefficient = quotient * factor.derivative() ** power * inverse % factor
        if rest or coefficient.degree() > 0:
            return None
        indicial += prod((fmpq_poly([-j, 1]) for j in range(k)), start=coefficient)
    roots = sorted(root for root, count in indicial.roots() for _ in range(count))
    return roots if len(roots) == order else None


def discriminant(operator: Operator) -> fmpq_poly | None:
    """
    Return the factor of the leading coefficient with the exponents 0, 1, 1, 2, the conifolds.

    It is None unless the operator has order 4, and its other singular points are only apparent.
    """
    if operator[0] != fmpq_poly([0, 0, 0, 0, 1]):
        return None
    by_theta = [fmpq_poly([own[j] for own in operator]) for j in range(5)]
    by_derivative = [
        sum(
            (own * fmpz.stirling_s2(j, k) for j, own in enumerate(by_theta)), fmpq_poly()
        ).left_shift(k)
        for k in range(5)
    ]
    result = fmpq_poly([1])
    for factor, _ in by_theta[4].factor()[1]:
        exponents = _exponents(by_derivative, factor) or []
        if exponents == [0, 1, 1, 2]:
            result *= factor / factor[0]
        elif len({own for own in exponents if own.q == 1}) != 4:
            return None
    return result
