"""Validation of the arguments that many entry points share."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Sequence
from typing import Any

from sage.rings.integer import Integer

_MAX_BITS = 2000  # Python cannot print much longer ints
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60


def shown(value: Any) -> str:
    """Return ``value`` as one short line for an error message."""
    if type(value) is int:
        value = Integer(value)  # Python refuses to print very long ints
    return " ".join(_SHORT.repr(value).split())


def integer(value: Any, name: str, minimum: int | None = None) -> int:
    """Return ``value`` as an ``int``. Floats and booleans are refused."""
    try:
        if isinstance(value, bool):
            raise TypeError
        result = operator.index(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an integer, not {shown(value)}") from None
    if minimum is not None and result < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {shown(result)}")
    if result.bit_length() > _MAX_BITS:
        raise ValueError(f"{name} is too large: it has {result.bit_length()} binary digits")
    return result


def base_dimension(value: Any) -> int:
    """Return the dimension of the base space."""
    return integer(value, "the dimension n of P^n", 1)


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    """Return ``value`` if it is one of ``options``, and the first option for ``None``."""
    if value is None:
        return options[0]
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"unknown {name} {shown(value)}; choose from {', '.join(options)}")
    return value


def sequence(value: Any, name: str) -> list[Any]:
    """Return the items of an ordered iterable."""
    if isinstance(value, (str, bytes, dict, set, frozenset)):
        raise TypeError(f"{name} must be a list, not {shown(value)}")
    try:
        items = iter(value)
    except TypeError:
        raise TypeError(f"{name} must be a list, not {shown(value)}") from None
    return list(items)
