"""Rational functions over QQ, identified across Sage's rings by the names of their variables."""

from __future__ import annotations

import numbers
import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from ..runtime.arguments import sequence, shown
from ..runtime.features import (
    QQ,
    Element,
    Expression,
    FractionField_generic,
    FractionFieldElement,
    LaurentPolynomialRing_generic,
    MPolynomialRing_base,
    Parent,
    PolynomialRing,
    PolynomialRing_commutative,
    RationalFunctionField,
    lcm,
    parent,
)
from ..runtime.progress import steps
from .formula_text import evaluate, names_in
from .types import Polynomial, Scalar

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*\Z")


@lru_cache(maxsize=256)
def polynomials(names: tuple[str, ...]) -> Parent:
    """Return ``QQ[names]``, in Singular's implementation even for one name."""
    return PolynomialRing(QQ, len(names), list(names))


def rational_functions(names: Iterable[str]) -> Parent:
    """Return ``QQ(names)``."""
    names = tuple(names)
    return polynomials(names).fraction_field() if names else QQ


def ring_variables(ring: Parent) -> dict[str, bool] | None:
    """
    Return the variables of a ring of polynomials or rational functions over QQ, else None.

    Each name maps to whether it may occur in a denominator.
    """
    if ring is int or QQ.has_coerce_map_from(ring):
        return {}
    if isinstance(ring, FractionField_generic):
        inner = ring_variables(ring.ring())
        return None if inner is None else dict.fromkeys(inner, True)
    if isinstance(ring, RationalFunctionField):
        below, inverted = ring.constant_base_field(), True
    elif isinstance(ring, LaurentPolynomialRing_generic):
        below, inverted = ring.base_ring(), True
    elif isinstance(ring, (MPolynomialRing_base, PolynomialRing_commutative)):
        below, inverted = ring.base_ring(), False
    else:
        return None
    inner = ring_variables(below)
    return None if inner is None else dict.fromkeys(ring.variable_names(), inverted) | inner


def variables_of(value: Scalar) -> tuple[str, ...]:
    """Return the sorted names that occur in an element of ``rational_functions``."""
    if parent(value) is QQ:
        return ()
    used = {*value.numerator().variables(), *value.denominator().variables()}
    return tuple(sorted(map(str, used)))


def embed(value: Scalar, field: Parent) -> Scalar:
    """Return ``value`` in ``field``, which comes from ``rational_functions``, matching names."""
    ring = parent(value)
    if ring is field:
        return value
    if ring is int or QQ.has_coerce_map_from(ring):
        return field(QQ(value))
    if isinstance(ring, (FractionField_generic, RationalFunctionField)):
        return embed(value.numerator(), field) / embed(value.denominator(), field)
    names = ring.variable_names()
    target = () if field is QQ else field.variable_names()
    if isinstance(ring, MPolynomialRing_base) and ring.base_ring() is QQ and target:
        return field(rename(ring(value), field.ring()))
    total = field.zero()
    for exponents, coefficient in ring(value).dict().items():
        term = embed(coefficient, field)
        powers = [exponents] if isinstance(exponents, numbers.Integral) else exponents
        for name, power in zip(names, powers):
            if power:
                term *= generator(field, name) ** int(power)
        total += term
    return total


def rename(polynomial: Polynomial, ring: Parent) -> Polynomial:
    """Move a multivariate polynomial over QQ to ``ring``, which has every variable it uses."""
    source, target = polynomial.parent().variable_names(), ring.variable_names()
    if set(source) <= set(target):
        return ring.coerce(polynomial)
    for variable in polynomial.variables():
        generator(ring, str(variable))
    places = [source.index(name) if name in source else None for name in target]
    return ring(
        {
            tuple(0 if place is None else exponents[place] for place in places): coefficient
            for exponents, coefficient in polynomial.dict().items()
        }
    )


def generator(ring: Parent, name: str) -> Polynomial:
    names = () if ring is QQ else ring.variable_names()
    if name not in names:
        raise TypeError(f"the variable {name} is not one of ({', '.join(names)})")
    return ring.gen(names.index(name))


def variable_names(variables: object) -> tuple[str, ...]:
    """Return the sorted names of a user's variable, or of several, or of a text listing them."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    if isinstance(variables, Element):
        variables = [variables]
    if not isinstance(variables, (set, frozenset)):
        variables = sequence(variables, "the variables")
    names = tuple(sorted(set(map(str, variables))))
    for name in names:
        if not NAME.match(name):
            raise ValueError(f"{shown(name)} is not the name of a variable")
    return names


def unused_name(name: str, taken: Collection[str]) -> str:
    """Return ``name``, doubled until it is not taken."""
    return unused_name(name * 2, taken) if name in taken else name


def normal_parts(value: Scalar) -> tuple[Polynomial, Polynomial]:
    """Return a numerator and a monic denominator. Sage's own are fixed only up to a scalar."""
    numerator, denominator = value.numerator(), value.denominator()
    scale = ~denominator.lc()
    return (numerator, denominator) if scale == 1 else (numerator * scale, denominator * scale)


def normalized(value: Scalar) -> Scalar:
    """Return a fraction in the form that prints well."""
    if parent(value) is QQ:
        return value
    return FractionFieldElement(value.parent(), *normal_parts(value), coerce=False, reduce=False)


def simplest(value: Scalar) -> Scalar:
    """Return a fraction as users get it: as a polynomial, if it is one."""
    if parent(value) is QQ or not value.denominator().is_constant():
        return normalized(value)
    return PolynomialRing(QQ, value.parent().variable_names())(normal_parts(value)[0])


def over_common_denominator(
    values: Collection[Scalar], ring: Parent
) -> tuple[list[Polynomial], Polynomial]:
    """Return the numerators and the least common denominator of fractions over ``ring``."""
    common = ring(lcm([value.denominator() for value in values]))
    return [value.numerator() * (common // value.denominator()) for value in values], common


def _by_horner(polynomial: Polynomial, images: dict[Polynomial, Polynomial]) -> Polynomial:
    for variable, image in images.items():
        total = polynomial.parent().zero()
        for power in steps("this substitution", range(polynomial.degree(variable), -1, -1)):
            total = total * image + polynomial.coefficient({variable: power})
        polynomial = total
    return polynomial


def substituted(
    value: Scalar, images: Sequence[Scalar], field: Parent, noun: str = "values"
) -> Scalar:
    """Return a fraction with ``images`` in ``field`` for its variables. A pole is an error."""
    images, parts = list(map(field, images)), (value.numerator(), value.denominator())
    is_simple = False
    if all(image.denominator().is_constant() for image in images):
        images = [normal_parts(image)[0] for image in images]  # Singular maps polynomials quickly
        changed = {x: image for x, image in zip(field.ring().gens(), images) if x != image}
        is_simple = all(x == y or y not in changed for x in changed for y in changed[x].variables())
    if is_simple and value.parent() is field:  # one variable after another is quicker still
        top, bottom = (_by_horner(part, changed) for part in parts)
    else:
        top, bottom = (field(part(*images)) for part in parts)
    if not bottom:
        raise ZeroDivisionError(f"the class has a pole at these {noun}")
    return field(top) / bottom


def scalar(value: object, name: str) -> Scalar:
    """Return a user's number, rational function or text in the field of just its variables."""
    if isinstance(value, (str, Expression)):
        exact = _parse(str(value), name)
        if isinstance(value, Expression):
            for constant in set(variables_of(exact)) - set(map(str, value.variables())):
                raise ValueError(f"{name} must have rational coefficients, but contains {constant}")
    elif isinstance(value, Element) and (names := ring_variables(value.parent())) is not None:
        exact = embed(value, rational_functions(sorted(names)))
    elif isinstance(value, numbers.Rational) and not isinstance(value, (Element, bool)):
        return QQ((int(value.numerator), int(value.denominator)))
    else:
        raise TypeError(
            f"{name} must be exact: a rational number or a rational function over QQ, "
            f"not {shown(value)}"
        )
    return normalized(embed(exact, rational_functions(variables_of(exact))))


def _parse(text: str, name: str) -> Scalar:
    ring = polynomials(tuple(names_in(text))) if names_in(text) else QQ
    return ring.fraction_field()(evaluate(text, name, ring, lambda word: generator(ring, word)))
