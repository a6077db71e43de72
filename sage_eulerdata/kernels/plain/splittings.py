"""Products of series on a list of classes, by a table of the ways to split each class in two."""

from __future__ import annotations

import numpy as np

from ...arithmetic.keys import KeySet
from ...arithmetic.residues import reduce
from ...arithmetic.types import Floats, Integers
from ..contract import Splittings, Strips, checked_spans

_PAIRS_AT_ONCE = 2**13


def splittings(keys: Integers, first: int, stop: int, spans: Integers) -> Splittings:
    spans = checked_spans(keys, first, stop, spans)
    blocks = [np.mgrid[a:b, c:d].reshape(2, -1).T for a, b, c, d in spans]
    pairs = np.vstack([np.zeros((0, 2), int), *blocks])
    places = KeySet(keys[first:stop]).find(keys[pairs[:, 0]] + keys[pairs[:, 1]])
    order = np.argsort(places, kind="stable")[np.count_nonzero(places < 0) :]
    ends = places[order].searchsorted(np.arange(stop - first + 1))
    return Splittings(first, ends, pairs[order].astype(np.int32))


def add_split_products(
    sums: Strips,
    table: Splittings,
    lefts: Strips,
    rights: Strips,
    choices: Integers | None,
    scales: Floats,
    primes: Floats,
) -> None:
    first, ends, pairs = table
    all_rows = np.flatnonzero(np.diff(ends) * rights.shape[1])
    parts = np.array_split(all_rows, len(pairs) // _PAIRS_AT_ONCE + 1)
    for rows in filter(len, parts):
        i, j = pairs[ends[rows[0]] : ends[rows[-1] + 1]].T
        chosen = np.zeros_like(i) if choices is None else choices[i]
        factors = rights[j, chosen.clip(min=0)] * np.where(chosen < 0, 0.0, 1.0)[:, None]
        for column, scale in enumerate(scales):
            products = reduce(lefts[i, column] * factors, primes)
            totals = reduce(np.add.reduceat(products, ends[rows] - ends[rows[0]]), primes)
            sums[first + rows, column] = reduce(sums[first + rows, column] + scale * totals, primes)
