"""
The saved form of every public object.

A pickle holds one call, ``sage_eulerdata._restore(kind, version, text, digest)``, where ``text``
is JSON and ``digest`` its SHA-256. It names no other module, neither of ours nor of Sage's.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable

from ..arithmetic.scalars import (
    embed,
    normal_parts,
    normalized,
    polynomials,
    rational_functions,
    variables_of,
)
from ..arithmetic.types import Form, Json, Loaded, Polynomial, Rational, Scalar
from ..runtime.arguments import shown
from ..runtime.features import HAS_SAGE, QQ, SageRational, missing_sage
from ..runtime.interrupts import guarded

#: A reader tells the versions of its kind apart by their fields.
FORMAT_VERSION = 4
Reduction = tuple[Callable[..., object], tuple[str, int, str, str]]
_readers: dict[str, Callable[[Loaded], object]] = {}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


@guarded
def _restore(kind: str, version: int, text: str, digest: str) -> object:
    if kind not in _readers and not HAS_SAGE:
        raise missing_sage(f"a saved {shown(kind)}")
    if version not in range(1, FORMAT_VERSION + 1) or kind not in _readers:
        raise ValueError(
            f"this sage_eulerdata reads formats 1 to {FORMAT_VERSION} and cannot read "
            f"{shown(kind)} in format {shown(version)}; upgrade the package"
        )
    if _digest(text) != digest:
        raise ValueError("the saved data is damaged: it does not match its checksum")
    return _readers[kind](json.loads(text))


_restore.__module__ = "sage_eulerdata"


def register(kind: str, reader: Callable[[Loaded], object]) -> None:
    """Name the function that rebuilds the objects saved as ``kind``."""
    _readers[kind] = reader


def reduction(kind: str, data: Json) -> Reduction:
    """Return the value of ``__reduce__`` for an object whose plain data is ``data``."""
    text = json.dumps(data, separators=(",", ":"))
    return _restore, (kind, FORMAT_VERSION, text, _digest(text))


def rational_data(value: Scalar | int) -> str:
    """Return a rational in hexadecimal, which has no length limit and converts in linear time."""
    return str(QQ(value).str(16))


def read_rational(data: Loaded | str) -> Rational:
    return SageRational(data, 16)


def read_form(data: Loaded) -> Form:
    return tuple(map(int, data))


def polynomial_data(polynomial: Polynomial) -> Json:
    terms = [(list(map(int, e)), rational_data(c)) for e, c in polynomial.dict().items()]
    return {"variables": list(polynomial.parent().variable_names()), "terms": sorted(terms)}


def read_polynomial(data: Loaded) -> Polynomial:
    ring = polynomials(tuple(map(str, data["variables"])))
    return ring({tuple(e): read_rational(c) for e, c in data["terms"]})


def scalar_data(value: Scalar) -> Json:
    """Return a rational function as plain data that is equal for equal functions."""
    value = embed(value, rational_functions(variables_of(value)))
    if value.parent() is QQ:
        return rational_data(value)
    return [polynomial_data(part) for part in normal_parts(value)]


def read_scalar(data: Loaded) -> Scalar:
    if isinstance(data, str):
        return read_rational(data)
    numerator, denominator = map(read_polynomial, data)
    return normalized(numerator.parent().fraction_field()(numerator) / denominator)
