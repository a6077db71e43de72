"""
Additive keys for integer vectors, so that sums of many vectors are sorted and found as integers.

A key is a pair of random linear forms modulo `2^{64}`. The first finds equal vectors, and the
second confirms them.
"""

from __future__ import annotations

import random
from functools import cache
from typing import NamedTuple

import numpy as np

from .types import Integers


@cache
def key_forms(length: int) -> Integers:
    """Return the two forms as columns."""
    bits = random.Random(length).getrandbits
    return np.array([[bits(64) | 1, bits(64) | 1] for _ in range(length)], np.uint64).view(np.int64)


def keys_of(vectors: Integers) -> Integers:
    """Return one row of two integers for each vector."""
    return vectors.astype(np.int64, copy=False) @ key_forms(vectors.shape[1])


class Groups(NamedTuple):
    """``order`` lists the rows with equal ones together, and ``starts`` begins each group."""

    order: Integers
    starts: Integers

    @property
    def representatives(self) -> Integers:
        """One row of each group."""
        return self.order[self.starts]

    @property
    def firsts(self) -> Integers:
        """The earliest row of each group, in the order of the rows."""
        return np.sort(np.minimum.reduceat(self.order, self.starts))


def groups_of(keys: Integers) -> Groups:
    """Group equal keys, in increasing order."""
    # Sorting is much quicker than finding the order, so the last bits of a key carry its row.
    mask = (1 << len(keys).bit_length()) - 1
    order = keys[:, 0] & ~mask
    order |= np.arange(len(keys))
    order.sort()
    order &= mask
    ordered = keys.take(order, axis=0)
    if np.any(ordered[1:, 0] < ordered[:-1, 0]):  # two keys differ only in those bits
        order = order[np.argsort(ordered[:, 0], kind="stable")]
        ordered = keys.take(order, axis=0)
    is_new = np.ones(len(keys), bool)
    is_new[1:] = ordered[1:, 0] != ordered[:-1, 0]
    if np.any((ordered[1:, 1] != ordered[:-1, 1]) > is_new[1:]):
        raise ArithmeticError(
            "two curve classes have the same hash; change the basis, and report this"
        )
    return Groups(order, np.flatnonzero(is_new))


class KeySet:
    """Different keys, and where to find each."""

    def __init__(self, keys: Integers) -> None:
        self._order = np.argsort(keys[:, 0])
        self._first, self._second = keys.take(self._order, axis=0).T.copy()

    def find(self, keys: Integers) -> Integers:
        """Return the row of each key, or -1."""
        if not len(self._order):
            return np.full(len(keys), -1)
        places = np.searchsorted(self._first, keys[:, 0]).clip(max=len(self._order) - 1)
        is_found = (self._first[places] == keys[:, 0]) & (self._second[places] == keys[:, 1])
        return np.where(is_found, self._order[places], -1)


def order_of(vectors: Integers, degrees: Integers) -> Integers:
    """Return the order of the rows by their degrees, and then by their entries."""
    columns = np.empty((vectors.shape[1] + 1, len(vectors)), np.int64)
    columns[0], columns[1:] = degrees, vectors.T
    # As many entries as fit are the digits of one word, so that there is little to sort by.
    lows, highs = columns.min(axis=1, initial=0).tolist(), columns.max(axis=1, initial=0).tolist()
    words: list[Integers] = []
    room = 0
    for column, low, high in zip(columns, lows, highs):
        if (size := high - low + 1) > room:
            words.append(column)
            room = 2**62
        else:
            words[-1] *= size
            words[-1] += column
        room //= size
    return np.lexsort(words[::-1]) if words[1:] else np.argsort(words[0])


def prefix_pairs(counts: Integers) -> tuple[Integers, Integers]:
    """Return all `(i, j)` with ``j < counts[i]``, as two arrays."""
    left = np.repeat(np.arange(len(counts)), counts)
    return left, np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts, counts)
