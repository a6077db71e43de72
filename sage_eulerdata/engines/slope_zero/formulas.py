r"""
The invariants at slope 0, in any algebra of series modulo primes.

Here `I = I_0 + \sum_a I_a y_a / z + \cdots`, where the `y_a` are the Picard generators and the
variable `x` of the Chern polynomial. With `g_a = I_a / I_0`, the J-function is
`e^{-g \cdot y / z} I / I_0` in the flat coordinates `Q^\beta = q^\beta e^{\beta \cdot g}`.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...arithmetic.residues import RationalTable, matrix_products, modulo
from ...arithmetic.types import Floats, Form, Integers
from ..interface import Table

Series = TypeVar("Series")


class Expansion(NamedTuple):
    r"""
    The terms of `I` in `1/z`: `I_0`, that of order 1, and whatever a formula needs of the rest.

    The term of order 1 is the sum of the columns of the ``linear`` tables, each times its row of
    ``forms``, which is a combination of the `y_a`.
    """

    constant: Table
    linear: list[Table]
    higher: Table
    forms: Integers
    #: A further series, for a formula that takes one.
    given: Table | None = None

    def of_primes(self, rows: slice) -> Expansion:
        """Return the expansion modulo some of the primes."""
        tables = (self.constant, *self.linear, self.higher)
        constant, *linear, higher = (Table(own.classes, own.values[rows]) for own in tables)
        given = self.given and Table(self.given.classes, self.given.values[rows])
        return Expansion(constant, linear, higher, self.forms, given)


def between(forms: Integers, pairings: RationalTable, primes: Floats) -> Floats:
    """Return the values of some pairings on each two forms, by prime and pairing."""
    rows = RationalTable(forms).modulo(primes)
    tables = pairings.modulo(primes).swapaxes(0, 1)
    images = (matrix_products(primes, rows, pairing) for pairing in tables)
    return np.stack([matrix_products(primes, own, rows.swapaxes(1, 2)) for own in images], axis=1)


class Algebra(Protocol[Series]):
    """Series in the curve classes, with several columns of coefficients, modulo some primes."""

    primes: Floats

    def series(self, table: Table) -> Series: ...

    def table(self, series: Series) -> Table:
        """Return the terms that are not 0."""

    def columns(self, series: Series, span: slice) -> Series: ...

    def joined(self, parts: list[Series]) -> Series:
        """Return the columns of all the parts."""

    def combined(self, series: Series, matrices: Floats) -> Series:
        """Return the combinations of the columns that a matrix for each prime gives."""

    def sum(self, parts: list[Series]) -> Series: ...

    def product(self, a: Series, b: Series) -> Series:
        """Multiply column by column. A single column of ``a`` multiplies all of ``b``."""

    def quadratic(self, series: Series, matrices: Floats) -> Series:
        """Return quadratic forms in the columns, with symmetric matrices by prime and form."""

    def quotients(self, tables: list[Table], denominator: Table) -> list[Series]:
        """Divide each by one column whose constant term is 1."""

    def in_flat_coordinates(self, series: Series, g: Series, forms: Integers) -> Table:
        r"""
        Return the `c_\beta` that make the series `\sum c_\beta q^\beta e^{\beta \cdot g}`.

        Here `\beta \cdot g` is the sum of the columns, each times its form's degree on `\beta`.
        """


class Formula(Protocol):
    """Takes the terms of `I` to some columns of numbers."""

    @property
    def dot_length(self) -> int:
        """The most columns that are combined."""

    @property
    def width(self) -> int:
        """The number of columns of the answer."""

    @property
    def cover_powers(self) -> Form:
        """For all columns or for each, the power of `1/k` in a `k`-fold cover. None has none."""

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table: ...


def _normalized(algebra: Algebra[Series], expansion: Expansion) -> tuple[Series, Series]:
    """Return `g`, and the higher terms over `I_0`."""
    *linear, higher = algebra.quotients([*expansion.linear, expansion.higher], expansion.constant)
    return algebra.joined(linear), higher


class Primary(NamedTuple):
    r"""
    The invariants `\langle A \rangle_\beta` of one insertion, for each of some classes `A`.

    With the ``pairings`` `C_{ab} = \int A y_a y_b \Omega`,

        \frac12 \sum C_{ab} (I_{ab} / I_0 - g_a g_b) = \sum \langle A \rangle_\beta Q^\beta.

    The ``higher`` terms of the expansion are the `\frac12 \sum C_{ab} I_{ab}`.
    """

    pairings: RationalTable
    cover_powers: Form = (2,)

    @property
    def dot_length(self) -> int:
        return self.pairings.shape[1]

    @property
    def width(self) -> int:
        return self.pairings.shape[0]

    def series(
        self, algebra: Algebra[Series], g: Series, second: Series, forms: Integers
    ) -> Series:
        """Return the left side, given the higher terms over `I_0`."""
        primes = algebra.primes
        halves = between(forms, self.pairings, primes) * ((primes - 1) / 2)[..., None, None]
        return algebra.sum([second, algebra.quadratic(g, modulo(primes, halves))])

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table:
        (g, second), forms = _normalized(algebra, expansion), expansion.forms
        return algebra.in_flat_coordinates(self.series(algebra, g, second, forms), g, forms)


class Flat:
    """The one column of higher terms over `I_0`, in the flat coordinates."""

    dot_length = width = 1
    cover_powers: Form = ()

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table:
        g, series = _normalized(algebra, expansion)
        return algebra.in_flat_coordinates(series, g, expansion.forms)


class FromFlat(Flat):
    r"""The given series in `q` instead of `Q`. That is the same change, by `q = Q e^{-g(q(Q))}`."""

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table:
        g, _ = _normalized(algebra, expansion)
        classes, values = algebra.in_flat_coordinates(g, g, expansion.forms)
        assert expansion.given
        series, back = map(algebra.series, (expansion.given, Table(classes, -values)))
        return algebra.in_flat_coordinates(series, back, expansion.forms)


class Descendants(NamedTuple):
    r"""
    The invariants `\langle \psi^{k-2} \gamma \rangle_\beta = \int \gamma \Omega J_k`.

    ``divisors`` holds the Picard generators at the fixed points. The ``higher`` terms of the
    expansion are the coefficients of `z^{-1}, z^{-2}, \ldots` at those points. The ``weights``
    for each `k \geq 2` take the values of `J_k` there to the invariants.
    """

    divisors: RationalTable
    weights: list[RationalTable]
    cover_powers: Form = ()

    @property
    def dot_length(self) -> int:
        return max(self.divisors.shape)

    @property
    def width(self) -> int:
        return sum(own.shape[1] for own in self.weights)

    def __call__(self, algebra: Algebra[Series], expansion: Expansion) -> Table:
        primes, points = algebra.primes, self.divisors.shape[1]
        g, higher = _normalized(algebra, expansion)
        terms = [
            algebra.columns(higher, slice(k * points, (k + 1) * points))
            for k in range(len(self.weights) + 1)
        ]
        forms = RationalTable(expansion.forms).modulo(primes)
        step = algebra.combined(g, -matrix_products(primes, forms, self.divisors.modulo(primes)))
        results = []
        exponential: list[Series] = []
        for k in range(1, len(terms) + 1):
            # exponential[i] is (-g.y)^(i+1) / (i+1)!, and terms[i] belongs to z^-(i+1).
            scale = np.array([pow(k, -1, int(p)) for p in primes[:, 0]], float)[:, None, None]
            power = algebra.product(step, exponential[-1]) if exponential else step
            exponential.append(algebra.combined(power, modulo(primes, scale * np.eye(points))))
            if k > 1:
                mixed = [algebra.product(exponential[i], terms[k - 2 - i]) for i in range(k - 1)]
                j = algebra.sum([terms[k - 1], exponential[k - 1], *mixed])
                results.append(algebra.combined(j, self.weights[k - 2].modulo(primes)))
        return algebra.in_flat_coordinates(algebra.joined(results), g, expansion.forms)
