"""The curve classes and the monomials of a series, with the pairs that multiply to each."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..arithmetic.keys import KeySet, keys_of
from ..arithmetic.types import Integers
from ..runtime import limits

_MOST_INNER_MONOMIALS = 64


class Splittings:
    """Vectors from 0 on, by degree, with all the ways in which each is a sum of two of them."""

    def __init__(self, vectors: Integers, grading: Sequence[int]) -> None:
        limits.require("the pairs of so many classes", operations=len(vectors) ** 2)
        self.vectors = vectors[np.argsort(vectors @ np.array(grading, int), kind="stable")]
        self.degrees = self.vectors @ np.array(grading, int)
        keys = keys_of(self.vectors)
        self._index = KeySet(keys)
        others = [self._index.find(key - keys[: k + 1]) for k, key in enumerate(keys)]
        self.pairs = [(np.flatnonzero(own >= 0), own[own >= 0]) for own in others]
        self.left, self.right = map(np.concatenate, zip(*self.pairs))
        self.starts = np.cumsum([0, *(len(left) for left, _ in self.pairs)])

    def __len__(self) -> int:
        return len(self.vectors)

    def find(self, vectors: Integers) -> Integers:
        """Return the position of each vector along the last axis, or -1."""
        rows = vectors.reshape(-1, vectors.shape[-1])
        return self._index.find(keys_of(rows)).reshape(vectors.shape[:-1])


def _box(highest: Sequence[int]) -> Integers:
    return np.array(list(product(*(range(k + 1) for k in highest))))


class Monomials(Splittings):
    """
    Those up to the ``highest`` power of each variable.

    Each is an ``outer`` one times an ``inner`` one. Products multiply every two inner monomials,
    which is quick, but wastes half of the work for each variable among them.
    """

    def __init__(self, highest: Sequence[int]) -> None:
        ones, inner, size = [1] * len(highest), [0] * len(highest), 1
        super().__init__(_box(highest), ones)
        for k in sorted(range(len(highest)), key=lambda k: -highest[k]):
            if size == 1 or size * (highest[k] + 1) <= _MOST_INNER_MONOMIALS:
                inner[k], size = highest[k], size * (highest[k] + 1)
        self.inner = Splittings(_box(inner), ones)
        self.outer = Splittings(_box([a - b for a, b in zip(highest, inner)]), ones)
        #: The position of each product of an outer and an inner monomial.
        self.grid = self.find(self.outer.vectors[:, None] + self.inner.vectors)

    def powers(self, variable: int) -> Integers:
        """Return the positions of the powers of a variable, from 0 on."""
        return np.flatnonzero(self.vectors[:, variable] == self.degrees)
