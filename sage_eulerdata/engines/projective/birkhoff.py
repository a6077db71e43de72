r"""
The general mirror transformation modulo a prime, arranged as matrix products.

With `H = hz` and `u = h + d`, the factor `\exp(f/z)` splits into a polynomial in `z` and the
exponential of a change of variables `\tau`, whose coefficients are plain numbers:

    e^{\tau_0/z} J = \sum_j P_j(q, z) F_j,
    F_j = \sum_d q^d u^j I_d \exp(\sum_{i \geq 1} \tau_i(q) u^i z^{i-1}).

At each order in `q`, `\tau` cancels the known terms `H^j/z`, and `P` cancels the higher ones.
"""

from __future__ import annotations

from functools import lru_cache
from math import comb, prod

import numpy as np
from flint import fmpq_poly
from numpy.lib.stride_tricks import as_strided

from ...arithmetic.lattice import to_sage
from ...arithmetic.residues import IntegerTable, balanced, prime_bound, reduce, tuned_numpy
from ...arithmetic.types import Floats
from ...geometry.columns import Columns
from ...geometry.selection import Region
from ...theory.twisted_terms import TwistedTerms
from ..interface import ModularEngine, ModularProblem, Report, Table
from ..request import Numbers
from .line_twist import LineTwist, has_one_mark_on_projective_space


def window(twist: LineTwist, degree: int, order: int) -> tuple[int, int]:
    """Return the lowest and highest power of `z` at `q^{order}` that can reach the answer."""
    bottom = max(-(twist.n + 1) * order, -2 - twist.growth * (degree - order))
    top = min(twist.n - 2 + (twist.n + 1) * (degree - order), twist.growth * order)
    return bottom, top


@lru_cache(maxsize=1)
def _tables(twist: LineTwist, degree: int) -> tuple[list[IntegerTable], IntegerTable]:
    """Return the windows of the `I_d`, each with its denominator, and the powers of `u`."""
    size, terms = twist.n + 1, []
    i_function = TwistedTerms(twist.twist, twist.n)
    for order in range(1, degree + 1):
        bottom, top = window(twist, degree, order)
        term = i_function.term((order,), bottom + size * order)
        packed, stride = term.series[0] if term else fmpq_poly(), i_function.packing.stride
        numerator = packed.numer()
        rows = range(0, (top - bottom + 1) * stride, stride)
        entries = [int(numerator[row + j]) for row in rows for j in range(size)]
        terms.append(IntegerTable([*entries, int(packed.denom())]))
    powers = [
        comb(j, b - a) * d ** (j - b + a) if 0 <= b - a <= j else 0
        for d in range(degree + 1)
        for j in range(size)
        for a in range(size)
        for b in range(size)
    ]
    return terms, IntegerTable(powers)


class BirkhoffProblem(ModularProblem):
    r"""`\int H^a b(U_d)` in each degree, or with ``per_degree`` that divided by `d`."""

    def __init__(self, twist: LineTwist, region: Region, per_degree: bool) -> None:
        self.twist, self.region, self.per_degree = twist, region, per_degree
        self.degree = degree = region.degree // region.curves.lowest_degree
        size = twist.n + 1
        self.allowed_primes = range(degree + 1, prime_bound((max(degree, twist.n) + 1) * size))
        self.denominator = prod(int(f.denominator()) for f in twist.series.values())
        width = min(twist.growth, size) * degree + size
        self.memory = 8 * degree * size * (width * (degree + size) + 6 * size**2)

    def residues(self, prime_list: list[int], report: Report | None = None) -> Table:
        twist, degree, size = self.twist, self.degree, self.twist.n + 1
        primes = np.array(prime_list, float)[:, None]
        windows = [window(twist, degree, order) for order in range(degree + 1)]
        tables, power_table = _tables(twist, degree)
        rest, values = twist.n - twist.h_power, []
        with tuned_numpy():
            residues = [table.modulo(primes) for table in tables]
            powers = power_table.modulo(primes).reshape(-1, degree + 1, size, size, size)
            for row, prime in enumerate(prime_list):
                terms = [
                    reduce(r[row, :-1] * pow(int(r[row, -1]), -1, prime), prime) for r in residues
                ]
                transformation = _Transformation(windows, powers[row], prime)
                j = transformation.run([term.reshape(-1, size) for term in terms])
                omega = [balanced(twist.omega[rest - k], prime) for k in range(rest + 1)]
                own = reduce(j[1:, : rest + 1] @ np.array(omega, float), prime)
                values.append(
                    reduce(own * transformation.reciprocals, prime) if self.per_degree else own
                )
        return Table(np.arange(1, degree + 1)[:, None], np.array(values)[..., None])


class Birkhoff(ModularEngine):
    """Every twist on `P^n`, with at most one mark."""

    is_numerical = True

    def applies(self) -> bool:
        return has_one_mark_on_projective_space(self.request)

    def pays(self) -> bool:
        # In low degree, rational arithmetic beats primes.
        return max(self.request.pairs) > (7,) and LineTwist.of(self.request).growth >= 0

    def problem(self, region: Region) -> BirkhoffProblem:
        return BirkhoffProblem(LineTwist.of(self.request), region, not self.subject().incidences)

    def read(self, values: Columns) -> Numbers:
        return {self.subject(): {beta: to_sage(n) for beta, (n,) in values.rows().items()}}


class _Transformation:
    """The unknowns modulo one prime. Powers of `z` are stored from ``-origin`` upwards."""

    def __init__(self, windows: list[tuple[int, int]], powers: Floats, prime: int) -> None:
        orders, size = powers.shape[:2]
        self.windows, self.prime, self.size = windows, prime, size
        highest = max(top for _, top in windows)
        self.origin = max(highest, size) - min(bottom for bottom, _ in windows)
        width = self.origin + max(highest, size) + 1
        self.reciprocals = reduce(np.array([pow(k, -1, prime) for k in range(1, orders)]), prime)
        # powers[d, j, a, b] is the coefficient of h^b in h^a u^j.
        self.apply_powers = powers[:, 1:].reshape(orders, -1, size)
        self.sum_powers = powers.transpose(0, 2, 1, 3).reshape(orders * size, size * size)
        self.summands = np.zeros((width, orders, orders * size))  # by z, q, (d, h)
        self.f = np.zeros((orders * size, width * size))  # by (q, j), (z, h)
        self.p = np.zeros((orders * size, highest + 1))  # by (q backwards, j), z
        self.tau_derivative = np.zeros((size - 1, orders))  # by j - 1, q backwards
        self.p_length = 1

    def run(self, terms: list[Floats]) -> Floats:
        """Return the coefficients of `q^d H^j z^{-2}` in `J`, from the windows of the `I_d`."""
        size, degree, prime = self.size, len(terms), self.prime
        result, string = np.zeros((degree + 1, size)), np.zeros(degree + 1)
        for order, term in enumerate(terms, 1):
            bottom, top = self.windows[order]
            rows = slice(self.origin + bottom, self.origin + top + 1)
            summands = self.summands[rows, order, : (order + 1) * size]
            summands[:, :-size], summands[:, -size:] = self._exponential_step(order), term
            f = reduce(summands @ self.sum_powers[: (order + 1) * size], prime)
            f = f.reshape(-1, size, size)
            known = reduce(f[:, 0] + self._polynomial_part(order), prime)

            string[order] = known[-1 - bottom, 0] if top >= -1 else 0
            for j in range(min(size, top + 3)):
                result[order, j] = known[j - 2 - bottom, j]
            for j in range(1, min(size, top + 2)):
                tau = -known[j - 1 - bottom, j]
                self.tau_derivative[j - 1, degree - order] = tau * order
                summands[j - 1 - bottom, j] += tau
                f[j - 1 - bottom, range(size - j), range(j, size)] += tau
            self._store(order, summands, f, known)
        square = reduce(np.convolve(string, string)[: degree + 1], prime)
        result[:, 0] = reduce(result[:, 0] + square * (prime // 2), prime)
        return result

    def _store(self, order: int, summands: Floats, f: Floats, known: Floats) -> None:
        size, prime, (bottom, top) = self.size, self.prime, self.windows[order]
        backwards = len(self.windows) - 1 - order
        self.tau_derivative[:, backwards] = reduce(self.tau_derivative[:, backwards], prime)
        summands[:, :size] = reduce(summands[:, :size], prime)
        columns = slice((self.origin + bottom) * size, (self.origin + top + 1) * size)
        f = reduce(f, prime).transpose(1, 0, 2).reshape(size, -1)
        self.f[order * size : (order + 1) * size, columns] = f
        if top >= 0:
            rows = slice(backwards * size, (backwards + 1) * size)
            self.p[rows, : top + 1] = np.triu(-known[-bottom:].T)
            self.p_length = max(self.p_length, top + 1)

    def _exponential_step(self, order: int) -> Floats:
        r"""Return the next term of each `I_d \exp(\ldots)`, from `qE' = qg'E` for `E = e^g`."""
        size, prime, (bottom, top) = self.size, self.prime, self.windows[order]
        degree, width, reach = len(self.windows) - 1, top - bottom + 1, size - 2
        start = self.origin + bottom - reach
        earlier = self.summands[start : start + reach + width, :order, : order * size]
        sums = reduce(self.tau_derivative[:, degree - order : degree] @ earlier, prime)
        # Sum number i is multiplied by z^i, which a skewed view does for free.
        by_z, by_i, item = sums.strides
        skewed = as_strided(
            sums[reach:], (order, width, size - 1, size), (size * item, by_z, by_i - by_z, item)
        )
        step = reduce(skewed.reshape(order, width, -1) @ self.apply_powers[:order], prime)
        step = reduce(step * self.reciprocals[order - 1 :: -1, None, None], prime)
        return step.transpose(1, 0, 2).reshape(width, -1)

    def _polynomial_part(self, order: int) -> Floats:
        r"""Return the terms of `\sum_j P_j F_j` in which both factors have positive order."""
        size, length, (bottom, top) = self.size, self.p_length, self.windows[order]
        degree, width = len(self.windows) - 1, top - bottom + 1
        p = self.p[(degree - order + 1) * size : degree * size, :length]
        start = self.origin + bottom - length + 1
        products = p.T @ self.f[size : order * size, start * size : (self.origin + top + 1) * size]
        by_row, item = products.strides
        band = as_strided(
            products[:, (length - 1) * size :], (length, width * size), (by_row - size * item, item)
        )
        return reduce(band, self.prime).sum(axis=0).reshape(width, size)
