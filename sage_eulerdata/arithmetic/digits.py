"""Many integers from their residues at once, through their digits in a mixed radix."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import cast

import numpy as np

from .lifting import CONFIRMATION_BITS
from .residues import reduce, running_products
from .types import Floats, Integers

_DOT_LENGTH = 64  # exact for every prime that ``prime_bound`` allows


class Digits:
    """
    Integers of least size with given residues: `a_0 + a_1 p_0 + a_2 p_0 p_1 + \\cdots` (Garner).

    A number is confirmed by the last primes exactly if its digits there are 0.
    """

    def __init__(self, count: int) -> None:
        self.primes: list[int] = []
        self._digits = np.zeros((0, count))

    def extend(self, primes: Sequence[int], residues: Floats) -> None:
        """Take in further primes, with one row of residues for each."""
        start, everything = len(self.primes), [*self.primes, *primes]
        column = np.array(primes, float)[:, None]
        places = reduce(np.tile(np.array([1, *everything[:-1]], float), (len(primes), 1)), column)
        places = running_products(places, lambda a, b: reduce(a * b, column))
        rest = residues.astype(float)
        for low in range(0, start, _DOT_LENGTH):
            span = slice(low, min(low + _DOT_LENGTH, start))
            rest = reduce(rest - places[:, span] @ self._digits[span], column)
        for k, prime in enumerate(primes):
            for low in range(0, k, _DOT_LENGTH):
                span = slice(low, min(low + _DOT_LENGTH, k))
                rest[k] = reduce(rest[k] - places[k, start:][span] @ rest[span], prime)
            rest[k] = reduce(rest[k] * pow(int(places[k, start + k]), -1, prime), prime)
        self.primes, self._digits = everything, np.vstack([self._digits, rest])

    def keep_last(self, count: int) -> None:
        self._digits = self._digits[:, self._digits.shape[1] - count :]

    def lengths(self) -> Integers:
        """Return the number of digits of each integer."""
        is_used = self._digits[::-1] != 0
        return np.where(is_used.any(axis=0), len(self.primes) - is_used.argmax(axis=0), 0)

    def sizes(self) -> Floats:
        """Return about the number of bits of each integer."""
        tops = (self.lengths() - 1).clip(min=0)
        below = np.log2(np.array([1, *self.primes], float)).cumsum()
        return below[tops] + np.log2(1 + abs(self._digits[tops, np.arange(len(tops))]))

    def confirmed_length(self) -> int:
        """Return the most digits that an integer can have and be confirmed, or -1 if too few."""
        length, confirming = len(self.primes), 1
        while confirming.bit_length() <= CONFIRMATION_BITS and length >= 0:
            length -= 1
            confirming *= self.primes[length] if length >= 0 else 1
        return length

    def modulo(self, positions: Integers, length: int, prime: int) -> Floats:
        """Return the residues of the same numbers as :meth:`integers`."""
        places = np.array([prod(self.primes[:k]) % prime for k in range(length)], float)
        total, digits = np.zeros(self._digits.shape[1]), self._digits[:length]
        for low in range(0, length, _DOT_LENGTH):
            span = slice(low, low + _DOT_LENGTH)
            total = reduce(total + reduce(places[span], prime) @ digits[span], prime)
        return total[positions]

    def integers(self, positions: Integers, length: int) -> list[int]:
        """Return some of the integers, from their first digits."""
        digits = self._digits[:length].take(positions, axis=1).astype(np.int64)
        total, place = np.zeros(len(positions), object), 1
        for k in range(0, length, 2):  # two digits fit into a machine word
            pair = digits[k] + self.primes[k] * digits[k + 1] if k + 1 < length else digits[k]
            if k:
                long = np.flatnonzero(pair)
                total[long] += pair[long].astype(object) * place
            else:
                total = pair.astype(object)
            place *= prod(self.primes[k : k + 2])
        return cast(list[int], total.tolist())
