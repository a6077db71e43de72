"""
What the pipeline uses of Sage, which ``compute_gv`` does not need.

Without Sage each name is a stand-in: nothing is an instance of it, and any use says what to
install. The folders that only Sage's users reach import from Sage directly.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from .startup import SAGE_FAILURE

HAS_SAGE = SAGE_FAILURE is None


def missing_sage(subject: str) -> ImportError:
    """Return the error for something that needs Sage."""
    error = ImportError(
        f"{subject} needs SageMath; without it, sage_eulerdata has only compute_gv and compute_gw. "
        "Activate Sage's environment, or on Debian use sage -python; without Sage, run "
        "python -m pip install '.[passagemath]' in a clone"
    )
    error.__cause__ = SAGE_FAILURE
    return error


class _StandIn(type):
    def __call__(cls, *arguments: object, **options: object) -> NoReturn:
        raise missing_sage("this")

    def __getattr__(cls, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("_") else missing_sage("this")


if TYPE_CHECKING or HAS_SAGE:
    from sage.arith.functions import lcm
    from sage.arith.misc import bernoulli, factorial
    from sage.misc.misc_c import prod
    from sage.rings.fraction_field import FractionField_generic
    from sage.rings.fraction_field_element import FractionFieldElement
    from sage.rings.integer import Integer
    from sage.rings.polynomial.laurent_polynomial_ring import (
        LaurentPolynomialRing,
        LaurentPolynomialRing_generic,
    )
    from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
    from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
    from sage.rings.power_series_ring import PowerSeriesRing
    from sage.rings.rational import Rational as SageRational
    from sage.rings.rational_field import QQ
    from sage.structure.element import Element, Expression, Matrix, Vector, parent
    from sage.structure.parent import Parent
    from sage.structure.sage_object import SageObject

    try:
        from sage.rings.function_field.function_field_rational import RationalFunctionField
    except ImportError:  # Sage 9.5
        from sage.rings.function_field.function_field import RationalFunctionField

    ZERO, ONE, POLYNOMIALS_IN_Z = QQ.zero(), QQ.one(), PolynomialRing(QQ, "z")

__all__ = [
    "ONE",
    "POLYNOMIALS_IN_Z",
    "QQ",
    "ZERO",
    "Element",
    "Expression",
    "FractionFieldElement",
    "FractionField_generic",
    "Integer",
    "LaurentPolynomialRing",
    "LaurentPolynomialRing_generic",
    "MPolynomialRing_base",
    "Matrix",
    "Parent",
    "PolynomialRing",
    "PolynomialRing_commutative",
    "PowerSeriesRing",
    "RationalFunctionField",
    "SageObject",
    "SageRational",
    "Vector",
    "bernoulli",
    "factorial",
    "lcm",
    "parent",
    "prod",
]
if not HAS_SAGE:
    globals().update({name: _StandIn(name, (), {}) for name in __all__})
