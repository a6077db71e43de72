r"""
The multiple covers modulo primes, one degree after another.

Möbius inversion of `\langle A \rangle_\beta = \sum_{k | \beta} k^{-2} n_{\beta/k}` gives
`n_\beta = \sum_{k | \beta} \mu(k) k^{-2} \langle A \rangle_{\beta/k}`. In genus 1 the
exponent is -1.
"""

from __future__ import annotations

import numpy as np

from ...arithmetic.keys import KeySet, groups_of, keys_of, prefix_pairs
from ...arithmetic.residues import factorials, modulo, powers, primes_below
from ...arithmetic.types import Floats, Form, Integers
from ..interface import Table, concatenated


def _moebius(last: int) -> Integers:
    signs = np.ones(last + 1, int)
    for prime in (2, *primes_below(last + 1)):
        signs[::prime] *= -1
        signs[:: prime**2] = 0
    return signs


class Covers:
    """Takes the invariants of the classes up to ``top`` in the order of their degrees."""

    def __init__(self, grading: Integers, top: int, primes: Floats, exponents: Form) -> None:
        self._exponents = exponents
        self.grading, self.top, self.primes, self.reached = grading, top, primes, 0
        self.reciprocals = factorials(top, primes).reciprocals
        self._low: list[Table] = []  # the classes that have a multiple

    def removed(self, table: Table, degree: int) -> Table:
        r"""Return the `n_\beta` up to a degree, from the invariants above the last such degree."""
        is_low = 2 * (table.classes @ self.grading) <= self.top
        self._low.append(Table(table.classes[is_low], table.values[:, is_low]))
        low, before, self.reached = concatenated(self._low), self.reached, degree
        degrees = low.classes @ self.grading
        firsts = (before // degrees).clip(min=1) + 1
        rows, k = prefix_pairs((degree // degrees - firsts + 1).clip(min=0))
        if not len(rows):
            return table
        k += firsts[rows]
        factors = np.dstack([powers(self.reciprocals, e, self.primes) for e in self._exponents])
        factors = factors[:, k] * _moebius(k.max())[k, None]
        terms = modulo(self.primes, low.values[:, rows] * factors)
        multiples = low.classes[rows] * k[:, None]
        groups = groups_of(keys := keys_of(multiples))
        sums = np.add.reduceat(terms[:, groups.order], groups.starts, axis=1)
        # Even a class whose own invariant is 0 can be a multiple of one that has some.
        places = KeySet(keys[groups.representatives]).find(keys_of(table.classes))
        own, is_new = np.flatnonzero(places >= 0), np.ones(len(groups.starts), bool)
        table.values[:, own] = modulo(self.primes, table.values[:, own] + sums[:, places[own]])
        is_new[places[own]] = False
        new = Table(multiples[groups.representatives[is_new]], modulo(self.primes, sums[:, is_new]))
        return concatenated([table, new])
