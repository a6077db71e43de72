r"""
Genus 1 of a compact threefold, by the formula of Bershadsky, Cecotti, Ooguri and Vafa:

    F_1 = -\frac12 (3 + h - \chi/12) \log I_0 - \frac12 \log \det(1 + \theta_b g_a)
          + c_2 \cdot g / 24 - (\log \Delta) / 12,

where `h` is the Picard rank, and `\Delta` the discriminant.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import NamedTuple

import numpy as np

from ...arithmetic.residues import RationalTable, factorials, modulo
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.manifolds.manifold import Manifold
from ...geometry.selection import Region
from ..interface import Table, concatenated
from .covers import Covers
from .formulas import Algebra, Expansion, Primary, Series
from .problem import Expander, Problem


def scaled(table: Table, factors: Floats | Integers, primes: Floats) -> Table:
    """Multiply by small integers or by residues, which broadcast against the values."""
    return Table(table.classes, modulo(primes, table.values * modulo(primes, factors)))


def residues_of(numbers: Sequence[Fraction], primes: Floats) -> Floats:
    """Return some numbers by prime, with an axis for the classes before theirs."""
    return RationalTable(np.array(numbers, object)).modulo(primes)[:, None]


class GenusOne(NamedTuple):
    r"""
    The numbers of ``primary``, and then those of genus 1.

    The expansion is ``given`` the term of `\Delta`. In the classes on which the form ``visible``
    vanishes, it is given all of `F_1` instead.
    """

    primary: Primary
    grading: Form
    #: The factor of `\log I_0`.
    of_period: Fraction
    c_2: Form
    visible: Form
    cover_powers: Form = (2, 1)

    @property
    def dot_length(self) -> int:
        return self.primary.dot_length

    @property
    def width(self) -> int:
        return 2

    def _theta(self, table: Table, primes: Floats) -> Table:
        return scaled(table, (table.classes @ self.grading)[None, :, None], primes)

    def _of_determinant(self, algebra: Algebra[Series], g: Series, forms: Integers) -> list[Series]:
        r"""Return `-\theta \log` of each pivot. The matrix may be taken in the ``forms``."""
        primes, terms, found = algebra.primes, algebra.table(g), []
        rows = [
            algebra.series(scaled(terms, own[None, :, None], primes))
            for own in forms @ terms.classes.T
        ]
        one = Table(np.zeros((1, forms.shape[1]), int), np.ones((len(primes), 1, 1)))
        while rows:
            classes, values = algebra.table(rows.pop(0))
            pivot = Table(classes, values[..., :1])
            rest = Table(classes, -np.dstack([self._theta(pivot, primes).values, values[..., 1:]]))
            (ratios,) = algebra.quotients([rest], concatenated([one, pivot]))
            found.append(algebra.columns(ratios, slice(1)))
            ratios = algebra.columns(ratios, slice(1, None))
            firsts = (algebra.product(algebra.columns(row, slice(1)), ratios) for row in rows)
            rows = [
                algebra.sum([algebra.columns(a, slice(1, None)), b]) for a, b in zip(rows, firsts)
            ]
        return found

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table:
        primes, forms, period = algebra.primes, expansion.forms, expansion.constant
        tables = [*expansion.linear, expansion.higher, self._theta(period, primes)]
        *linear, second, of_period = algebra.quotients(tables, period)
        g = algebra.joined(linear)
        of_determinant = algebra.sum(self._of_determinant(algebra, g, forms))
        classes, values = algebra.table(algebra.joined([of_period, of_determinant, g]))

        is_visible = classes @ self.visible != 0
        factors = [
            self.of_period,
            Fraction(1, 2),
            *(Fraction(int(n), 24) for n in forms @ self.c_2),
        ]
        terms = Table(classes[is_visible], values[:, is_visible])
        classes, values = scaled(terms, residues_of(factors, primes), primes)
        degrees = classes @ self.grading
        reciprocals = factorials(int(degrees.max(initial=1)), primes).reciprocals[:, degrees]
        total = modulo(
            primes, values[..., :2].sum(axis=2) * reciprocals + values[..., 2:].sum(axis=2)
        )
        assert expansion.given
        parts = Table(classes, total[..., None]), expansion.given
        both = [
            self.primary.series(algebra, g, second, forms),
            algebra.sum(list(map(algebra.series, parts))),
        ]
        return algebra.in_flat_coordinates(algebra.joined(both), g, forms)


class WithGiven:
    """An expander, with a further series."""

    def __init__(self, expander: Expander, given: Callable[[Floats], Table]) -> None:
        self._expander, self._given = expander, given
        self.classes, self.linear_classes = expander.classes, expander.linear_classes
        self.largest_factor, self.denominator = expander.largest_factor, expander.denominator
        self.dot_length, self.bits = expander.dot_length, expander.bits

    def __call__(self, primes: Floats) -> Expansion:
        return self._expander(primes)._replace(given=self._given(primes))


class GenusOneProblem(Problem):
    """
    The Gopakumar-Vafa invariants of genus 0 and 1.

    The expander solves the ``parts`` for the series that it gives, so the primes must suit those.
    """

    is_integral = True

    def __init__(
        self,
        manifold: Manifold,
        region: Region,
        expander: Callable[[Region], Expander],
        pairings: RationalTable,
        visible: Form,
        forms: Sequence[Form] = (),
        parts: Sequence[Problem] = (),
    ) -> None:
        of_period = Fraction(manifold.euler_characteristic, 24) - Fraction(
            3 + manifold.picard_rank, 2
        )
        grading, c_2 = region.curves.grading, manifold.second_chern_class
        formula = GenusOne(Primary(pairings), grading, of_period, c_2, visible)
        denominator = 6 * prod(own.denominator for own in parts)
        super().__init__(region, expander, formula, forms, denominator)
        ranges = [own.allowed_primes for own in (self, *parts)]
        self.allowed_primes = range(max(r.start for r in ranges), min(r.stop for r in ranges))

    def finished(self, covers: Covers, reached: int, table: Table) -> Table:
        r"""Without the covers, the columns are `(d \cdot \beta) n_0` and `n_1 + n_0/12`."""
        classes, values = super().finished(covers, reached, table)
        primes, (twelfth,) = covers.primes, residues_of([Fraction(1, 12)], covers.primes).T
        rational = modulo(primes, values[..., 0] * covers.reciprocals[:, classes @ self.grading])
        elliptic = modulo(primes, values[..., 1] - rational * twelfth.T)
        return Table(classes, np.dstack([rational, elliptic]))
