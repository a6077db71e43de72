"""The results of every program in one form, so that they can be compared."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

#: A degree or a curve class, and then the exponents of the monomial if the value has variables.
Key = tuple[int, ...]
#: A key that is missing has the value 0.
Values = Mapping[Key, Fraction | int]
Label: TypeAlias = "int | tuple[Label, ...] | list[Label]"


def flat(label: Label) -> Key:
    """Return the integers of a nested label in their order."""
    if hasattr(label, "__index__"):
        return (int(label),)
    return tuple(entry for part in label for entry in flat(part))


def terms(label: Label, value: object) -> Iterator[tuple[Key, Fraction]]:
    """Yield a number, or each coefficient of one of Sage's polynomials, with its key."""
    if hasattr(value, "dict"):
        for exponents, coefficient in value.dict().items():
            yield from terms((label, flat(exponents)), coefficient)
    elif value:
        yield flat(label), Fraction(str(value))


def encoded(values: Values) -> list[tuple[Key, str, str]]:
    """Return the values for JSON. Python refuses to read long decimal numbers."""
    return [(key, hex(value.numerator), hex(value.denominator)) for key, value in values.items()]


def decoded(rows: list[tuple[Key, str, str]]) -> Values:
    """Invert :func:`encoded`."""
    return {tuple(key): Fraction(int(top, 16), int(bottom, 16)) for key, top, bottom in rows}
