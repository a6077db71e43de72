"""One degree of a list of curve classes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arithmetic.keys import groups_of
from ...arithmetic.types import Flags, Integers
from ..contract import Source, check_listing


def _passes(is_below: Flags, tolerated: Flags) -> Flags:
    if not len(tolerated):
        return np.ones(len(is_below), bool)
    count = is_below.sum(axis=1)
    first = is_below.argmax(axis=1)
    last = len(tolerated) - 1 - is_below[:, ::-1].argmax(axis=1)
    passes: Flags = (count == 0) | ((count <= 2) & tolerated[first, last])
    return passes


def tolerated_rows(rows: Integers, tolerated: Flags) -> Flags:
    return _passes(rows[:, : len(tolerated)] < 0, tolerated)


def next_layer(
    sources: Sequence[Source],
    steps: Integers,
    step_keys: Integers,
    floors: Integers,
    tolerated: Flags,
) -> tuple[Integers, Integers, Integers]:
    check_listing(sources, steps, step_keys, floors, tolerated)
    rows, keys, numbers = [steps[:0]], [step_keys[:0]], [np.zeros(0, int)]
    for k, old_rows, old_keys in sources:
        sums = old_rows + steps[k]
        kept = _passes(sums[:, : len(tolerated)] < floors[k], tolerated)
        rows.append(sums[kept])
        keys.append(old_keys[kept] + step_keys[k])
        numbers.append(np.full(kept.sum(), k))
    # Each class stays where it comes first, with the earliest generator that gives it.
    firsts = groups_of(all_keys := np.vstack(keys)).firsts
    ends = np.hstack(numbers)[firsts].searchsorted(np.arange(len(steps)), "right")
    return np.vstack(rows)[firsts], all_keys[firsts], ends
