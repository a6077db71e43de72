"""Rational functions over QQ, identified across Sage's rings by the names of their variables."""

from __future__ import annotations

import ast
import numbers
import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

from sage.categories.quotient_fields import QuotientFields
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Expression, parent

from .arguments import shown

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*\Z")
_MAX_TEXT_POWER = 1000


@lru_cache(maxsize=256)
def polynomials(names: tuple[str, ...]) -> Any:
    """Return ``QQ[names]``, in Singular's implementation even for one name."""
    return PolynomialRing(QQ, len(names), list(names))


def rational_functions(names: Iterable[str]) -> Any:
    """Return ``QQ(names)``."""
    names = tuple(names)
    return polynomials(names).fraction_field() if names else QQ


def _is_fraction_field(ring: Any) -> bool:
    if ring not in QuotientFields() and not hasattr(ring, "constant_base_field"):
        return False
    return hasattr(ring, "ring") or type(ring).__name__.startswith("RationalFunctionField")


def ring_variables(ring: Any) -> tuple[str, ...] | None:
    """Return the variables of a ring of polynomials or rational functions over QQ, else None."""
    if ring is int or QQ.has_coerce_map_from(ring):
        return ()
    if isinstance(ring, type):
        return None
    if isinstance(ring, (MPolynomialRing_base, LaurentPolynomialRing_generic)):
        below = ring.base_ring()
    elif _is_fraction_field(ring):
        if hasattr(ring, "ring"):
            return ring_variables(ring.ring())
        below = ring.constant_base_field()
    elif hasattr(ring, "is_sparse") and isinstance(ring.zero(), Polynomial):
        below = ring.base_ring()
    else:
        return None
    inner = ring_variables(below)
    return None if inner is None else (*ring.variable_names(), *inner)


def variables_of(value: Any) -> tuple[str, ...]:
    """Return the sorted names that occur in an element of ``rational_functions``."""
    if parent(value) is QQ:
        return ()
    used = {*value.numerator().variables(), *value.denominator().variables()}
    return tuple(sorted(map(str, used)))


def embed(value: Any, field: Any) -> Any:
    """Return ``value`` in ``field``, which comes from ``rational_functions``, matching names."""
    ring = parent(value)
    if ring is field:
        return value
    if ring is int or QQ.has_coerce_map_from(ring):
        return field(QQ(value))
    if _is_fraction_field(ring):
        return embed(value.numerator(), field) / embed(value.denominator(), field)
    names = ring.variable_names()
    target = () if field is QQ else field.variable_names()
    if isinstance(ring, MPolynomialRing_base) and ring.base_ring() is QQ and target:
        return field(rename(value, field.ring()))
    total = field.zero()
    for exponents, coefficient in value.dict().items():
        term = embed(coefficient, field)
        powers = [exponents] if isinstance(exponents, numbers.Integral) else exponents
        for name, power in zip(names, powers):
            if power:
                term *= generator(field, name) ** power
        total += term
    return total


def rename(polynomial: Any, ring: Any) -> Any:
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


def generator(ring: Any, name: str) -> Any:
    """Return the variable of ``ring`` that has this name."""
    names = () if ring is QQ else ring.variable_names()
    if name not in names:
        raise TypeError(f"the variable {name} is not one of ({', '.join(names)})")
    return ring.gen(names.index(name))


def unused_name(name: str, taken: Collection[str]) -> str:
    """Return ``name``, doubled until it is not taken."""
    return unused_name(name * 2, taken) if name in taken else name


def normal_parts(value: Any) -> tuple[Any, Any]:
    """Return a numerator and a monic denominator. Sage's own are fixed only up to a scalar."""
    numerator, denominator = value.numerator(), value.denominator()
    scale = ~denominator.lc()
    return (numerator, denominator) if scale == 1 else (numerator * scale, denominator * scale)


def scalar(value: Any, name: str) -> Any:
    """Return a user's number, rational function or text in the field of just its variables."""
    if isinstance(value, str):
        value = parse(value, name)
    elif isinstance(value, Expression):
        known = set(map(str, value.variables()))
        value = parse(str(value), name)
        for constant in set(variables_of(value)) - known:
            raise ValueError(f"{name} must have rational coefficients, but contains {constant}")
    elif not isinstance(value, (Element, bool)) and isinstance(value, numbers.Rational):
        value = QQ((int(value.numerator), int(value.denominator)))
    names = ring_variables(value.parent()) if isinstance(value, Element) else None
    if names is None:
        raise TypeError(
            f"{name} must be exact: a rational number or a rational function over QQ, "
            f"not {shown(value)}"
        )
    value = embed(value, rational_functions(sorted(set(names))))
    return embed(value, rational_functions(variables_of(value)))


def parse(text: str, name: str) -> Any:
    """Read a rational function written with integers, names, ``+ - * / ^`` and brackets."""
    problem = f"cannot read {name} from {shown(text)}"
    try:
        tree = ast.parse(text.replace("^", "**").replace("\u2212", "-").strip(), mode="eval")
        names = sorted({node.id for node in ast.walk(tree) if isinstance(node, ast.Name)})
        if not all(map(NAME.match, names)):
            raise ValueError("a variable starts with a letter and has only letters, digits and _")
        return _read(tree.body, rational_functions(names), _MAX_TEXT_POWER)
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"{problem}: it is not a formula") from None
    except ZeroDivisionError:
        raise ValueError(f"{problem}: it divides by zero") from None
    except ValueError as error:
        raise ValueError(f"{problem}: {error}") from None


def _read(node: ast.expr, field: Any, max_power: int) -> Any:
    if isinstance(node, ast.Constant) and type(node.value) is int:
        return field(node.value)
    if isinstance(node, ast.Name):
        return generator(field, node.id)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, (ast.UAdd, ast.USub)):
        operand = _read(node.operand, field, max_power)
        return -operand if isinstance(node.op, ast.USub) else operand
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        power = _read(node.right, field, max_power)
        if variables_of(power) or embed(power, QQ).denominator() != 1:
            raise ValueError("a power must be an integer")
        exponent = int(embed(power, QQ))
        if abs(exponent) > max_power:
            raise ValueError(f"powers in text are limited to {_MAX_TEXT_POWER}")
        return _read(node.left, field, max_power // max(abs(exponent), 1)) ** exponent
    if isinstance(node, ast.BinOp) and isinstance(node.op, (ast.Add, ast.Sub, ast.Mult, ast.Div)):
        left, right = _read(node.left, field, max_power), _read(node.right, field, max_power)
        if isinstance(node.op, (ast.Add, ast.Sub)):
            return left + right if isinstance(node.op, ast.Add) else left - right
        return left * right if isinstance(node.op, ast.Mult) else left / right
    raise ValueError("only integers, variables, + - * / ^ and brackets are allowed")
