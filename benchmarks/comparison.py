"""The comparison of a case's values with expected ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .formulas.modular import PRIME, residue
from .values import Key, Values


class Check(NamedTuple):
    """Expected values. Unless the check is partial, any other value must be 0."""

    source: str
    expected: Callable[[], Values]
    is_partial: bool = False
    is_modular: bool = False
    #: Turns all the values into those that are expected.
    summary: Callable[[Values], Values] | None = None


class Verdict(NamedTuple):
    is_right: bool
    text: str


def _agrees(check: Check, found: Values, expected: Values, key: Key) -> bool:
    difference = found.get(key, 0) - expected.get(key, 0)
    if check.is_modular and difference.denominator % PRIME:
        return not residue(difference)
    return not difference


def compare(found: Values, checks: Sequence[Check]) -> Verdict:
    """Apply every check, and say how many of the values that are not 0 each one reached."""
    own, reached, notes = {key for key, value in found.items() if value}, set(), []
    for check in checks:
        expected = check.expected()
        if check.summary:
            if not own or check.summary(found) != expected:
                return Verdict(False, f"THE VALUES DIFFER from {check.source}")
            reached |= own
            notes.append(f"{len(own)} with {check.source}")
            continue
        keys = set(expected) if check.is_partial else own | set(expected)
        if wrong := [key for key in keys if not _agrees(check, found, expected, key)]:
            return Verdict(
                False, f"{len(wrong)} VALUES DIFFER from {check.source}, first {min(wrong)}"
            )
        if not keys & own:
            return Verdict(False, f"NOTHING COMPARED with {check.source}")
        reached |= keys & own
        notes.append(f"{len(keys & own)} with {check.source}{' modulo a prime' * check.is_modular}")
    return Verdict(bool(reached), f"{len(reached)} of {len(own)} values agree: {'; '.join(notes)}")
