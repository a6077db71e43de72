r"""
The expansion of `I` to second order modulo primes, when the group is a torus.

A factor `[L + mz]_e^\mu` is a factorial times
`\exp(\mu L\, h_1 / z \mp \mu L^2 h_2 / 2z^2 + \cdots)`
for harmonic sums `h_1` and `h_2`. If `e < 0` it also has the zero `L^{-\mu}`. So a class has a
term only with at most two zeros, and with two only if the product of those `L` has an integral.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from flint import fmpz_mat

from ...arithmetic.residues import (
    Products,
    RationalTable,
    alternating,
    factorials,
    matrix_products,
    modulo,
    powers,
    reduce,
)
from ...arithmetic.types import Flags, Floats, Integers
from ...geometry.listing import Signs
from ...geometry.selection import Region
from ...kernels.backend import kernel
from ...kernels.contract import PRIME_BOUND
from ...kernels.workshop import in_threads
from ...theory.i_function import LinearFactor
from .formulas import Expansion, Table, between

_ENTRIES_AT_ONCE = 2**16  # so that the arrays of a step stay in the cache


def _degrees(classes: Integers, forms: Integers) -> Integers:
    """Return the degree of each form on each class. BLAS is exact on integers this small."""
    largest = max(int(classes.max(initial=0)), -int(classes.min(initial=0)))
    bound = largest * int(abs(forms).sum(axis=0).max())
    kind = np.float32 if bound < 2**24 else np.float64
    degrees = classes.astype(kind) @ forms.astype(kind)
    if bound > 2**52 or (bound >= PRIME_BOUND and abs(degrees).max() >= PRIME_BOUND):
        raise OverflowError(
            "the degrees of the divisors on these curve classes may exceed 2^24, which is too "
            "large to compute exactly"
        )
    return degrees.astype(np.int32)


def _meet(forms: Integers, pairings: Sequence[RationalTable]) -> Flags:
    """Return for each two forms whether one of the pairings is not 0 on them."""
    meets = np.zeros((len(forms), len(forms)), bool)
    square = int(abs(forms).sum(axis=1).max()) ** 2
    for pairing in (own for table in pairings for own in table.entries):
        is_small = pairing.dtype != object and int(abs(pairing).max()) * square < 2**52
        own = forms.astype(float if is_small else object)
        meets |= own @ pairing.astype(own.dtype) @ own.T != 0
    return meets


def _with_terms(
    region: Region, forms: Integers, exponents: Integers, pairings: Sequence[RationalTable]
) -> Integers:
    """Return the classes of a region that can have a term."""
    if region.classes is not None:
        return region.classes
    curves, rank = region.curves, len(region.curves.grading)
    generators = curves.matrix[curves.degrees <= region.degree]
    can_vanish = (generators @ forms[:, :rank].T).min(axis=0, initial=0) < 0
    if can_vanish.sum() < 3:
        return curves.up_to(region.degree)
    forms, zeros = forms[can_vanish], -exponents[can_vanish]
    tolerated = _meet(forms, pairings) & (zeros[:, None] + zeros <= 2)
    np.fill_diagonal(tolerated, zeros <= 2)
    signs = Signs(forms[:, :rank].T, np.zeros(len(forms), int), tolerated)
    return curves.up_to(region.degree, signs)


class ToricExpansion:
    """The terms on a region. ``pairings`` is as for ``Primary``."""

    def __init__(self, factors: Sequence[LinearFactor], pairings: RationalTable, region: Region):
        self.pairings, self.exponents = pairings, np.array([f.exponent for f in factors])
        self.forms = np.array([(*f.form, f.shift) for f in factors])[:, : pairings.shape[1]]
        self.dot_length = len(factors)
        candidates = _with_terms(region, self.forms, self.exponents, pairings.variants())
        degrees = _degrees(candidates, self.forms[:, : candidates.shape[1]].T)
        is_negative = degrees < 0
        zeros = is_negative.view(np.int8) @ -self.exponents
        first, last = is_negative.argmax(axis=1), is_negative[:, ::-1].argmax(axis=1)
        # The classes without a zero come first, then those with one by its factor, then the rest.
        kinds = np.where(zeros == 1, first + 1, zeros.clip(0, 3) * len(factors))
        kinds = kinds.astype(np.min_scalar_type(3 * len(factors)))  # short ones sort by radix
        order = np.argsort(kinds, kind="stable")[: np.count_nonzero(zeros <= 2)]
        self.ends = kinds[order].searchsorted(np.arange(len(factors) + 1), "right").tolist()
        self.classes, self.degrees = candidates.take(order, axis=0), degrees.take(order, axis=0)
        self.linear_classes = self.classes[: self.ends[-1]]  # with a term of order 0 or 1
        self.first_zero, self.last_zero = first[order], len(factors) - 1 - last[order]
        self._deepest = -int(self.degrees.min())
        self.largest_factor = max(int(self.degrees.max()), self._deepest, 1)
        self._choose_columns()

    def _choose_columns(self) -> None:
        """
        Choose the factors whose forms get a series in the term of order 1.

        One with zeros has its own, which is short. The classes without zeros need a basis.
        """
        sizes = np.diff(self.ends)
        order = np.lexsort((self.exponents > 0, -sizes))
        is_chosen, self.denominator = sizes > 0, 1
        numerators = np.eye(len(sizes), dtype=int)
        if self.ends[0] > 1:
            echelon, denominator, rank = fmpz_mat(self.forms[order].T.tolist()).rref()
            rows = np.array([list(map(int, row)) for row in echelon.tolist()[:rank]], object)
            basis, self.denominator = order[(rows != 0).argmax(axis=1)], int(denominator)
            numerators = np.zeros(numerators.shape, object)
            numerators[order[:, None], basis] = rows.T
            is_chosen[basis] = True
        is_chosen[order[0]] = True
        self.columns = np.flatnonzero(is_chosen).tolist()
        is_small = abs(numerators).max() < 2**62
        self._numerators = RationalTable(
            numerators[:, is_chosen].astype(int if is_small else object)
        )

    @property
    def bits(self) -> float:
        """The size of the largest product of factorials, which is about that of the invariants."""
        logs = np.log2(np.arange(self.largest_factor + 1.0).clip(min=1)).cumsum()
        table = np.hstack([logs, -logs[-2::-1]])  # a negative index counts from the end
        step = len(self.degrees) // 2**14 + 1  # a sample is enough for a guess
        samples = np.vstack([self.degrees[: self.ends[0]], self.degrees[::step]])
        return float((table.take(samples) @ self.exponents).max(initial=0))

    def _factorial_table(self, factorial: Products, primes: Floats) -> tuple[Floats, Integers]:
        r"""
        Return the `e!^\mu` as rows, and for each factor the row of `e = 0`.

        If `e < 0`, then `e!` stands for `(-1)^{e+1} / (-e-1)!`.
        """
        tables, middles, size = [], np.zeros_like(self.exponents), self.largest_factor
        for k, mu in enumerate(set(self.exponents.tolist())):
            up = factorial.values if mu > 0 else factorial.inverses
            down = factorial.inverses if mu > 0 else factorial.values
            negative = down[:, : self._deepest] * alternating(self._deepest)
            tables.append(powers(np.hstack([negative[:, ::-1], up]), abs(mu), primes))
            middles[self.exponents == mu] = k * (self._deepest + size + 1) + self._deepest
        return np.hstack(tables).T, middles

    def _slopes(self, exponents: Floats, primes: Floats) -> Floats:
        r"""Return what takes the `h_1` of a class without zeros to each chosen form's term."""
        scale = np.array([[pow(self.denominator, -1, int(p))] for p in primes[:, 0]], float)
        scales = reduce(reduce(scale, primes) * exponents, primes)
        return modulo(primes, scales[:, None] * self._numerators.modulo(primes).swapaxes(1, 2))

    def __call__(self, primes: Floats) -> Expansion:
        factorial = factorials(self.largest_factor, primes)
        (table, middles), moduli = (
            self._factorial_table(factorial, primes),
            primes[:, 0].astype(int),
        )
        # The sums start at k = 1, and the entry at k = 0 is 1.
        h_1 = reduce(factorial.reciprocals.cumsum(axis=1) - 1, primes)
        h_2 = reduce(reduce(factorial.reciprocals**2, primes).cumsum(axis=1) - 1, primes)
        exponents = RationalTable(self.exponents[None]).modulo(primes)[:, 0]
        pairings = between(self.forms, self.pairings, primes)
        weighted = modulo(primes, pairings * exponents[:, None, None])
        second_order = _SecondOrder(weighted, exponents, primes)
        to_slopes, by_pair = (
            self._slopes(exponents, primes),
            pairings.reshape(*pairings.shape[:2], -1),
        )

        none, one = self.ends[0], self.ends[-1]  # of the classes with no zero, and with one
        # Here the classes run along the last axis.
        constants = np.empty((len(primes), 1, len(self.classes)))
        slopes = np.empty((len(primes), len(self.columns), none))
        higher = np.empty((len(primes), pairings.shape[1], len(self.classes)))

        def fill(span: tuple[int, int]) -> None:
            start, stop = span
            degrees = self.degrees[start:stop]
            constants[:, 0, start:stop] = kernel().table_products(moduli, table, middles, degrees).T
            cuts = np.clip([0, *self.ends, len(self.classes)], start, stop)
            for kind in np.flatnonzero(np.diff(cuts)).tolist():
                own = slice(cuts[kind], cuts[kind + 1])
                if own.start >= one:
                    places = self.first_zero[own] * len(self.forms) + self.last_zero[own]
                    terms = by_pair.take(places, axis=2)
                elif kind:
                    sizes = np.maximum(self.degrees[own], -1 - self.degrees[own]).T
                    terms = matrix_products(
                        primes, weighted[:, :, kind - 1], h_1.take(sizes, axis=1)
                    )
                else:
                    sums, squares = (h.take(self.degrees[own].T, axis=1) for h in (h_1, h_2))
                    terms = matrix_products(primes, to_slopes, sums)
                    reduce(terms * constants[..., own], primes[..., None], out=slopes[..., own])
                    terms = second_order(sums, squares)
                terms *= constants[..., own]
                reduce(terms, primes[..., None], out=higher[..., own])

        step = max(_ENTRIES_AT_ONCE // (len(primes) * second_order.width), len(table))
        # A class with zeros needs far fewer entries.
        starts = [*range(0, none, step), *range(none, len(self.classes), 16 * step)]
        in_threads(fill, list(pairwise([*starts, len(self.classes)])))
        linear = []
        for k, r in enumerate(self.columns):
            own = slice(self.ends[r], self.ends[r + 1])
            values = np.hstack([slopes[:, k], constants[:, 0, own]])[..., None]
            linear.append(Table(np.vstack([self.classes[:none], self.classes[own]]), values))
        return Expansion(
            Table(self.classes[:none], constants[..., :none].swapaxes(1, 2)),
            linear,
            Table(self.classes, higher.swapaxes(1, 2)),
            self.forms[self.columns],
        )


class _SecondOrder:
    r"""
    For the classes without zeros, `(\sum B_{ij} u_i u_j - \sum B_{ii} v_i) / 2` for each pairing.

    Here `u = \mu h_1` and `v = \mu h_2`, and ``weighted`` holds the `B_{ij} \mu_j`.
    """

    def __init__(self, weighted: Floats, exponents: Floats, primes: Floats) -> None:
        self.primes, (count, size) = primes, weighted.shape[1:3]
        halves = modulo(primes, weighted * ((primes[..., None, None] - 1) / -2))
        self._of_squares = -halves.diagonal(axis1=2, axis2=3)
        self._of_sums = modulo(primes, halves * exponents[:, None, :, None])
        #: Many pairings share the products of the sums.
        self._pairs = np.triu_indices(size) if 2 * count > size else None
        if self._pairs:
            i, j = self._pairs
            doubled = modulo(primes, self._of_sums[..., i, j] * np.where(i < j, 2, 1))
            self._of_sums = np.dstack([doubled, self._of_squares])
        #: The most entries that a class needs at once, for each prime.
        self.width = max(self._of_sums.shape[-1], count)

    def __call__(self, sums: Floats, squares: Floats) -> Floats:
        """Take the `h_1` and `h_2` by prime, factor and class."""
        primes = self.primes
        if self._pairs:
            i, j = self._pairs
            products = modulo(primes, sums.take(i, axis=1) * sums.take(j, axis=1))
            return matrix_products(primes, self._of_sums, np.hstack([products, squares]))
        images = (matrix_products(primes, own, sums) for own in self._of_sums.swapaxes(0, 1))
        total = np.stack([np.einsum("pjk,pjk->pk", own, sums) for own in images], axis=1)
        return modulo(primes, total + matrix_products(primes, self._of_squares, squares))
