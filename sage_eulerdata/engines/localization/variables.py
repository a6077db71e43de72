"""The formal variables by which an integrand enters the series."""

from __future__ import annotations

from collections import Counter
from math import factorial, prod

import numpy as np

from ...geometry.integrand import Integrand
from ...theory.splittings import Monomials


def highest_powers(term: Integrand, twist_degree: int) -> list[int]:
    """Return the power of each variable in the monomial that stands for an integrand."""
    counts = [*Counter(term.marks).values(), *Counter(term.incidences).values()]
    return [twist_degree, term.hodge.count(1), *(i for i in term.hodge if i > 1), *counts]


class Variables:
    r"""
    The variables, in this order, with the factors that they bring into the integrand:

    - `z`, which counts the degree in the twist;
    - `\exp(s \lambda_1)`;
    - `\sum s^j \lambda_j`, for each other Hodge class;
    - `\exp(t \psi^k \gamma)`, for each kind of mark;
    - `\exp(t\, \mathrm{incidence}(\gamma))`, for each kind of incidence.
    """

    def __init__(self, term: Integrand, twist_degree: int) -> None:
        self.twist_degree, self._highest = twist_degree, highest_powers(term, twist_degree)
        self.monomials = Monomials(self._highest)
        self._others = range(2, 2 + sum(i > 1 for i in term.hodge))
        later = (self.monomials.powers(k)[1] for k in range(self._others.stop, len(self._highest)))
        #: The position of the variable of each mark and incidence among the monomials.
        self.marks = {mark: int(next(later)) for mark in Counter(term.marks)}
        self.incidences = {i: int(next(later)) for i in Counter(term.incidences)}
        self.mark_count = len(term.marks)
        #: The integral is this multiple of the coefficient.
        self.symmetry = prod(
            map(factorial, [self._highest[1], *self._highest[self._others.stop :]])
        )

    def hodge_terms(self, n: int) -> list[int]:
        r"""Return the monomials that multiply `(n-1)!\, \mathrm{ch}_n(E)` in the logarithm."""
        own = [1] * (n == 1) + list(self._others)
        return [int(self.monomials.powers(k)[n]) for k in own if n <= self._highest[k]]

    def position(self, twist_degree: int) -> int:
        """Return the monomial of the whole integrand, with a part of the twist."""
        return int(self.monomials.find(np.array([twist_degree, *self._highest[1:]])))
