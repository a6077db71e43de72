r"""
The logarithm of the discriminant of a hypersurface, in the classes with `k = -K \cdot \beta > 0`.

It is `-\sum_k \mathrm{tr}(W^k)/k`, over the critical points of `W = \sum b_i x^{v_i}`. A general
torus weight parts those among the maximal cones. In a cone with the rays `v_i`, write the others as
`v_j = \sum_i a_{ji} v_i`, and the weight as `\sum c_i v_i`. With

    y_i = c_i - \sum_j a_{ji} \epsilon_j,    W = \sum y_i + \sum \epsilon_j,

the cone adds its volume times `-\log W`, in the coordinates
`q^\beta = W^{-k} \prod_j \epsilon_j^{D_j \cdot \beta} \prod_i y_i^{D_i \cdot \beta}`.
That is a change to flat coordinates, as for the mirror map.

Where the `q` are ramified, the Jacobian in `F_1` has a zero `R` that is no singularity. To cancel
it, the discriminant is divided by `R^6`.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from math import gcd, prod

import numpy as np
from flint import fmpq, fmpq_mat

from ...arithmetic.keys import KeySet, keys_of
from ...arithmetic.residues import RationalTable, factorials, geometric, inverses, modulo
from ...arithmetic.types import Floats, Form, Integers
from ...geometry.curves import Curves
from ...geometry.manifolds.hypersurface import Hypersurface
from ...geometry.manifolds.ramification import ramification
from ...geometry.parts import below_in_orthant
from ...geometry.selection import Region
from ...geometry.triangulations import Simplex
from ..interface import Table
from .dense import Chart
from .formulas import Expansion, Flat
from .listed import ClassList
from .problem import Expander, Problem


class _Logarithms:
    r"""
    The `\log(1 - \sum_j \alpha_j \epsilon_j)` for some rows `\alpha`, as the terms of an expansion.

    The last one is that of `W`. Each has a form, and the factor that makes up for its scale.
    """

    denominator = dot_length = 1
    bits = 0.0

    def __init__(
        self, slopes: RationalTable, factors: RationalTable, forms: Integers, region: Region
    ):
        self._slopes, self._factors, self._forms = slopes, factors, forms
        self.classes = self.linear_classes = region.listed()
        self.largest_factor = region.degree

    def __call__(self, primes: Floats) -> Expansion:
        classes, factorial = self.classes[1:], factorials(self.largest_factor, primes)
        powers = geometric(self._slopes.modulo(primes), self.largest_factor + 1, primes)
        powers = modulo(primes, powers * factorial.inverses[:, None, None])
        values = -factorial.values[:, None, classes.sum(axis=1) - 1].repeat(
            len(self._forms), axis=1
        )
        for j, exponents in enumerate(classes.T):
            rows = np.flatnonzero(exponents)
            values[..., rows] = modulo(primes, values[..., rows] * powers[:, :, j, exponents[rows]])
        scaled = modulo(primes, values * self._factors.modulo(primes)[..., None]).swapaxes(1, 2)
        one = Table(self.classes[:1], np.ones((len(primes), 1, 1)))
        last = Table(classes, values[:, -1, :, None])
        return Expansion(one, [Table(classes, scaled)], last, self._forms)


class _OnBoxes(Problem):
    """Every class has a term in each logarithm, which is the worst case of sparse series."""

    def layout(self, forms: Sequence[Form]) -> Chart | ClassList:
        return super().layout(forms) or ClassList(self.expander.classes, self.grading)


class _Cone:
    """The share of one maximal cone, in the classes that are negative on no other ray."""

    def __init__(self, rays: Integers, cone: Simplex, weight: list[int], degrees: Integers) -> None:
        others = np.delete(np.arange(len(rays)), cone)
        self.rows = np.flatnonzero((degrees[:, others] >= 0).all(axis=1))
        degrees, basis = degrees[self.rows], fmpq_mat(rays[list(cone)].tolist())
        others = others[degrees[:, others].any(axis=0)]
        self._volume, self._tops = abs(int(basis.det())), degrees[:, others]
        #: The power of each `y_i` and of `W` in `q^\beta`.
        self._exponents = np.column_stack([degrees[:, cone], -degrees.sum(axis=1)])
        c, *a = (fmpq_mat([weight, *rays[others].tolist()]) * basis.inv()).tolist()
        constants = [*c, sum(c, fmpq())]
        self._constants = RationalTable(np.array(constants, object))
        self.denominator = self._volume * prod(int(own.p) for own in constants)
        self._slopes = [*zip(*a), tuple(sum(row) - 1 for row in a)], constants
        self.problem = self._problem() if len(self.rows) else None

    def _problem(self) -> Problem:
        kept = [(row, c) for row, c in zip(*self._slopes) if any(row)]
        slopes = RationalTable(np.array([[own / c for own in row] for row, c in kept], object))
        forms = np.array([[-int(own * self._volume) for own in row] for row, _ in kept])
        forms[-1] *= -1  # W divides
        divisors = [gcd(*form) for form in forms.tolist()]
        factors = RationalTable(np.array([fmpq(k, self._volume) for k in divisors], object))
        rank, forms = self._tops.shape[1], forms // np.array(divisors)[:, None]

        def expander(region: Region) -> Expander:
            return _Logarithms(slopes, factors, forms, region)

        orthant = Curves.of_rows(np.eye(rank, dtype=int), (1,) * rank)
        return _OnBoxes(Region.of(orthant, below_in_orthant(self._tops)), expander, Flat(), [])

    def terms(self, primes: Floats) -> Floats:
        """Return the coefficients by prime and row."""
        assert self.problem
        classes, values = self.problem.evaluated(primes)
        # A class that is not found has the index -1, and so the value 0.
        values = np.hstack([values[..., 0], np.zeros((len(primes), 1))])
        total = -self._volume * values[:, KeySet(keys_of(classes)).find(keys_of(self._tops))]
        constants, count = self._constants.modulo(primes), abs(self._exponents).max() + 1
        down, up = (
            geometric(own, count, primes) for own in (inverses(constants, primes), constants)
        )
        powers = np.dstack([down, up[..., :0:-1]])  # of the inverses
        for i, exponents in enumerate(self._exponents.T):
            total = modulo(primes, modulo(primes, total) * powers[:, i, exponents])
        return total


class Discriminant:
    """Its logarithm on a region."""

    def __init__(self, manifold: Hypersurface, region: Region) -> None:
        classes, rays = region.listed(), np.array(manifold.points)
        degrees = classes @ np.array(manifold.charges)
        has_term = (degrees.sum(axis=1) > 0) & ((degrees < 0).sum(axis=1) <= rays.shape[1])
        self._classes, draw = classes[has_term], random.Random(0).getrandbits
        degrees = degrees[has_term]
        weight = [draw(40) for _ in range(rays.shape[1])]
        cones = (_Cone(rays, own, weight, degrees) for own in manifold.simplices)
        self._cones = [cone for cone in cones if cone.problem]
        self.problems = [cone.problem for cone in self._cones if cone.problem]
        self.denominator = prod(cone.denominator for cone in self._cones)
        terms = ramification(manifold, degrees)
        self._ramified = list(terms)
        self._of_ramification = RationalTable(np.array([0, *terms.values()], object))

    def __call__(self, primes: Floats) -> Table:
        total = np.zeros((len(primes), len(self._classes)))
        total[:, self._ramified] = -6 * self._of_ramification.modulo(primes)[:, 1:]
        for cone in self._cones:
            total[:, cone.rows] += cone.terms(primes)
        total = modulo(primes, total)
        rows = total.any(axis=0)
        return Table(self._classes[rows], total[:, rows, None])
