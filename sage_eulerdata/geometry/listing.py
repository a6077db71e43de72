"""
The sums of some generators by degree, without those that can grow into no wanted class.

Generators are added in a fixed order. So a sum is given up once the generators that may still
come cannot make up for its negative entries, and most of a large semigroup is never seen.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..arithmetic.keys import keys_of
from ..arithmetic.types import Flags, Integers
from ..kernels.backend import kernel
from ..kernels.contract import Layer
from ..runtime import limits
from ..runtime.progress import Pace

LARGEST_VALUE = 2**31


class Signs(NamedTuple):
    """
    Wants the classes on which ``offsets`` plus the columns of ``forms`` are not negative.

    Entries `i` and `j`, or only one with `i = j`, may be negative if ``tolerated[i, j]``.
    Each entry of a tolerated pair must be tolerated alone.
    """

    forms: Integers
    offsets: Integers
    tolerated: Flags

    @staticmethod
    def of_any(rank: int) -> Signs:
        """Return the condition that every class meets."""
        return Signs(np.zeros((rank, 0), int), np.zeros(0, int), np.zeros((0, 0), bool))


def task_of(degree: int) -> str:
    """Return the subject of a message."""
    return f"listing the curve classes up to degree {degree}"


def _helpful_order(values: Integers) -> Integers:
    """Order the generators so that one entry after another soon has none that raises it."""
    raises, order = values > 0, np.full(len(values), len(values) + values.shape[1])
    counts = raises.sum(axis=0)
    for rank in range(values.shape[1]):
        if not counts.any():
            break
        rows = raises[:, np.where(counts > 0, counts, len(values) + 1).argmin()].copy()
        order[rows] = rank
        counts -= raises[rows].sum(axis=0)
        raises[rows] = False
    return np.argsort(order, kind="stable")


def layers(
    generators: Integers, degrees: Integers, degree: int, signs: Signs, paced: bool
) -> Iterator[tuple[int, Integers]]:
    """Yield each degree up to the given one that has wanted classes, with those as rows."""
    generators, degrees = generators[degrees <= degree], degrees[degrees <= degree]
    values, count = generators @ signs.forms, len(signs.offsets)
    growth = (abs(values) / degrees[:, None]).max(axis=0, initial=0)
    if (growth * degree + abs(signs.offsets) >= LARGEST_VALUE).any():
        raise OverflowError(
            f"the divisors have degrees above 2^31 on the classes of degree {degree}"
        )
    order = _helpful_order(values)
    steps = np.hstack([values, generators])[order].astype(np.int32)
    step_keys, degrees, gains = keys_of(generators[order]), degrees[order], values[order].clip(0)
    numbered, usable = list(enumerate(degrees.tolist())), set(degrees.tolist())
    zero = np.append(signs.offsets, np.zeros(generators.shape[1], int))[None].astype(np.int32)
    found = {0: Layer(zero, np.zeros((1, 2), np.int64), np.ones(len(steps), int))}
    waiting, task, loops, longest = [0], task_of(degree), kernel(), max(usable, default=0)
    with Pace(task, degree if paced else 0) as pace:
        while waiting and (t := heappop(waiting)) <= degree:
            if t in found and t:
                continue
            if t:
                earlier = [(k, own) for k, step in numbered if (own := found.get(t - step))]
                sources = [(k, a[: ends[k]], keys[: ends[k]]) for k, (a, keys, ends) in earlier]
                largest = max(len(rows) for _, rows, _ in sources)
                limits.require_memory(task, largest * (96 + 2 * zero.nbytes))
                # What this generator and the later ones can still add to each entry.
                reach = gains * (degree - t) // degrees[:, None] * (degrees <= degree - t)[:, None]
                floors = -np.maximum.accumulate(reach[::-1])[::-1].astype(np.int32, order="C")
                new = loops.next_layer(sources, steps, step_keys, floors, signs.tolerated)
                found[t] = Layer(*new)
                while (oldest := next(iter(found))) <= t - longest:
                    del found[oldest]
            if len(rows := found[t].rows):
                for step in usable:
                    heappush(waiting, t + step)
                wanted = rows[loops.tolerated_rows(rows, signs.tolerated)] if count else rows
                if len(wanted):
                    yield t, wanted[:, count:]
            pace.reach(t)
