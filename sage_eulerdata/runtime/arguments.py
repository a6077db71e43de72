"""Validation of the arguments that many entry points share."""

from __future__ import annotations

import inspect
import operator
import re
import reprlib
import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from numbers import Rational, Real
from typing import SupportsIndex, SupportsInt, TypeVar, cast

import numpy as np
from flint import fmpz

from .features import Matrix, Vector

_MAX_BITS = 2000  # Python cannot print much longer ints
_MOST_GENERA = 1000
Result = TypeVar("Result")
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60


def shown(value: object) -> str:
    """Return ``value`` as one short line for an error message."""
    if type(value) is int:
        value = fmpz(value)  # Python refuses to print very long ints
    return " ".join(_SHORT.repr(value).split())


def warn(message: str) -> None:
    """Issue a warning at the line of the user's code that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("sage_eulerdata."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _exact_integer(value: object) -> int:
    if isinstance(value, str) and (digits := re.fullmatch(r"\s*(?:\+|(-))?([0-9]+)\s*", value)):
        return int(fmpz((digits[1] or "") + digits[2]))  # Python refuses to read very long ints
    if isinstance(value, Real) and not isinstance(value, Rational):
        own = cast(type[np.float64], type(value))
        bits = int(value.prec() if hasattr(value, "prec") else np.finfo(own).nmant + 1)
        # From there on, several integers round to the same float.
        is_exact = abs(float(value)) < 2 ** min(bits, 1023)
        if is_exact and value == (whole := int(cast(SupportsInt, value))):
            return whole
    if isinstance(value, (bool, np.bool_)):
        raise TypeError
    return operator.index(cast(SupportsIndex, value))


def integer(value: object, name: str, minimum: int | None = None) -> int:
    """Return an integer, its digits, or a float that is exactly one, as an ``int``."""
    try:
        result = _exact_integer(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an integer, not {shown(value)}") from None
    if minimum is not None and result < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {shown(result)}")
    if result.bit_length() > _MAX_BITS:
        raise ValueError(f"{name} is too large: it has {result.bit_length()} binary digits")
    return result


def is_all(genus: object) -> bool:
    """Return whether a user asks for every genus that has a curve."""
    return isinstance(genus, str) and genus.strip().lower() == "all"


def genera(value: object) -> list[int]:
    """Return a user's genus or list of them, as a list."""
    if is_all(value):
        raise ValueError(
            'genus="all" is for Gopakumar-Vafa invariants, since the Gromov-Witten invariants go '
            "on in every genus; give a list such as range(5)"
        )
    if not is_sequence(value):
        return [integer(value, "the genus", 0)]
    items = list(islice(cast(Iterable[object], value), _MOST_GENERA + 1))
    if not 0 < len(items) <= _MOST_GENERA:
        raise ValueError(f"a list of genera must have at least one, and at most {_MOST_GENERA}")
    return sorted({integer(item, "the genus", 0) for item in items})


def for_each_genus(value: object, compute: Callable[[int], Result]) -> dict[int, Result]:
    """Return the result of each of a user's genera. The highest is first, as it may be refused."""
    return dict(reversed([(genus, compute(genus)) for genus in reversed(genera(value))]))


def by_genus(value: object, compute: Callable[[int], Result]) -> Result | dict[int, Result]:
    """Return the result of one genus, or for a list the dictionary of them."""
    results = for_each_genus(value, compute)
    return results if is_sequence(value) else results.popitem()[1]


def flag(value: object, name: str) -> bool:
    """Return ``value`` as a ``bool``. Text is refused, since even "False" would be true."""
    if isinstance(value, str):
        raise TypeError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def choice(value: object, name: str, options: Sequence[str]) -> str:
    """Return ``value`` if it is one of ``options``, and the first option for ``None``."""
    if value is None:
        return options[0]
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"unknown {name} {shown(value)}; choose from {', '.join(options)}")
    return value


def is_sequence(value: object) -> bool:
    """Return whether ``value`` holds items, as lists, arrays and Sage's vectors do."""
    if isinstance(value, (str, bytes)) or getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, (Vector, Matrix)) or (
        isinstance(value, Iterable) and not hasattr(value, "parent")
    )


def sequence(value: object, name: str) -> list[object]:
    """Return the items of an ordered iterable."""
    if isinstance(value, (str, bytes, dict, set, frozenset)):
        raise TypeError(f"{name} must be a list, not {shown(value)}")
    try:
        items = iter(cast(Iterable[object], value))
    except TypeError:
        raise TypeError(f"{name} must be a list, not {shown(value)}") from None
    return list(items)


def integers(value: object, name: str) -> tuple[int, ...]:
    """Return a list of integers as a tuple."""
    return tuple(integer(item, f"an entry of {name}") for item in sequence(value, name))
