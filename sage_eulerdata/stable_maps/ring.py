"""Spaces of stable maps, and integrals over them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from math import pi, sqrt
from typing import Any

from sage.categories.algebras import Algebras
from sage.misc.misc_c import prod
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..arithmetic.coercion import ExtensibleRing, ScalarsFunctor
from ..arithmetic.interpolation import Support
from ..arithmetic.scalars import (
    embed,
    normal_parts,
    normalized,
    rational_functions,
    ring_variables,
    scalar,
    variable_names,
    variables_of,
)
from ..geometry.bundles import ConcavexBundle, _checked_bundle, moduli_dimension
from ..graph_sum import integrals as graph_sum
from ..runtime import limits
from ..runtime.arguments import base_dimension, choice, integer, shown
from ..runtime.parallel import checked_executor
from ..storage import saving
from . import integrands
from .element import StableMapsClass, _degree, _Monomial, _Symbol
from .integrands import CHARACTER, CHERN, Integrand

_ALGORITHMS = ("mirror", "graph_sum")


class StableMaps(UniqueRepresentation, ExtensibleRing):
    r"""
    The graded ring of polynomials in the classes of `\overline{M}_{0,m}(P^n, d)`.

    INPUT:

    - ``n``, ``d`` -- the dimension of the projective space, and the degree of the maps
    - ``marks`` -- the number `m` of marked points, which count from 1; at least 3 if `d = 0`
    - ``variables`` -- the names of further scalars; arithmetic with a variable adds it

    EXAMPLES:

    There are 92 conics in space that meet 8 lines, and 12 plane cubics through 8 points::

        sage: from sage_eulerdata import *
        sage: M = StableMaps(3, 2); M
        Stable maps of degree 2 to P^3 with 0 marks
        sage: M.integrate(M.incidence(2)^8)
        92
        sage: M = StableMaps(2, 3, marks=8)
        sage: M.integrate(prod(M.H(i)^2 for i in range(1, 9)))
        12

    A plane curve of degree `k` has `3k(k-2)` flexes::

        sage: M, k = StableMaps(2, 1, marks=1), QQ['k'].gen()
        sage: M.integrate(prod(k*M.H(1) + j*M.psi(1) for j in range(3)))
        3*k^2 - 6*k
    """

    Element = StableMapsClass

    @staticmethod
    def __classcall_private__(cls: Any, n: Any, d: Any, marks: Any = 0, variables: Any = ()) -> Any:
        n, d = base_dimension(n), integer(d, "the degree", 0)
        marks = integer(marks, "the number of marks", 0)
        if not d and marks < 3:
            raise ValueError("a map of degree 0 is stable only with at least 3 marks")
        return UniqueRepresentation.__classcall__(cls, n, d, marks, variable_names(variables))

    def __init__(self, n: Any, d: Any, marks: Any = 0, variables: Any = ()) -> None:
        self._n, self._d, self._marks, self._variables = n, d, marks, variables
        self._integrals: dict[Integrand, Any] = {}
        base = rational_functions(variables)
        Parent.__init__(self, base=base, category=Algebras(base).Commutative().Graded())

    def dimension(self) -> Integer:
        r"""
        Return the dimension of the space, `(n+1)d + n - 3 + m`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(4, 3).dimension()
            16
        """
        return Integer(moduli_dimension(self._n, self._d, self._marks))

    def _symbol(self, kind: str, number: int, bundle: ConcavexBundle | None = None) -> Any:
        symbol = _Symbol(kind, "" if bundle is None else bundle._text(), number)
        return self.element_class(self, {((symbol, 1),): self.base_ring().one()})

    def _mark(self, i: Any) -> int:
        i = integer(i, "the mark")
        if not 1 <= i <= self._marks:
            raise ValueError(f"there is no mark {i}: this space has {self._marks}, counted from 1")
        return int(i)

    def _bundle(self, bundle: Any) -> ConcavexBundle:
        if not isinstance(bundle, (str, list, tuple)):
            _checked_bundle(bundle)._require_base(self._n)
        return ConcavexBundle(self._n, bundle)

    def _is_vector_bundle(self, bundle: ConcavexBundle) -> bool:
        """Return False for `U_0 = V^+ - V^-` with a concave part, which is only virtual."""
        return bool(self._d or bundle._induced_rank(0) == bundle.rank())

    def H(self, i: Any) -> Any:
        r"""
        Return the hyperplane class at mark `i`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(2, 1, marks=2)
            sage: M.integrate(M.H(1)^2 * M.H(2)^2)
            1
        """
        return self._symbol("H", self._mark(i))

    def psi(self, i: Any) -> Any:
        r"""
        Return the first Chern class of the cotangent line at mark `i`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(2, 2, marks=1)
            sage: M.integrate(M.H(1)^2 * M.psi(1)^4)
            1/8
        """
        return self._symbol("psi", self._mark(i))

    def incidence(self, a: Any) -> Any:
        r"""
        Return the class of the curves that meet a linear subspace of codimension `a`.

        It is the push-forward of `\mathrm{ev}^* H^a` from the universal curve, of degree `a - 1`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(2, 4)
            sage: M.integrate(M.incidence(2)^11)
            620
        """
        a = integer(a, "the codimension", 0)
        return self(a * self._d) if a < 2 else self._symbol("incidence", a)

    def euler_class(self, bundle: Any) -> Any:
        r"""
        Return the Euler class of `U_d`, for a bundle or its summands.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(3, 1)
            sage: M.integrate(M.euler_class(ConcavexBundle(3, [3])))
            27
        """
        bundle = self._bundle(bundle)
        if not self._is_vector_bundle(bundle):
            raise ValueError("in degree 0, U is V+ - V-, which has no Euler class; use chern_class")
        return self.chern_class(bundle, bundle._induced_rank(self._d))

    def chern_class(self, bundle: Any, k: Any = None) -> Any:
        r"""
        Return `c_k(U_d)`, or the total Chern class if `k` is left out.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M, V = StableMaps(2, 2), ConcavexBundle(2, [2])
            sage: M.integrate(M.chern_class(V, 3) * M.chern_class(V, 2))
            91/16
        """
        bundle = self._bundle(bundle)
        if k is None:
            return self.sum(self.chern_class(bundle, i) for i in self._degrees())
        k = integer(k, "the index of a Chern class", 0)
        if self._is_vector_bundle(bundle) and k > bundle._induced_rank(self._d):
            return self.zero()
        return self._symbol(CHERN, k, bundle) if k else self.one()

    def chern_character(self, bundle: Any, k: Any = None) -> Any:
        r"""
        Return `\mathrm{ch}_k(U_d)`, or the whole Chern character if `k` is left out.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(2, 1).chern_character(ConcavexBundle(2, [2]))
            3 + ch_1(O(2)) + ch_2(O(2))
        """
        bundle = self._bundle(bundle)
        if k is None:
            return self.sum(self.chern_character(bundle, i) for i in self._degrees())
        k = integer(k, "the index of a Chern character", 0)
        return self._symbol(CHARACTER, k, bundle) if k else self(bundle._induced_rank(self._d))

    def _degrees(self) -> range:
        limits.require(
            "a class with a part in every degree", limits.size(self.dimension()) ** 2 * 1e-7
        )
        return range(self.dimension() + 1)

    def jet_class(self, order: Any, degree: Any, mark: Any = 1) -> Any:
        r"""
        Return `\prod_{j=0}^{order} (degree \cdot H + j\psi)`, the Euler class of the jets of
        `O(degree)` at a mark. It imposes contact of order ``order + 1`` with a hypersurface.

        EXAMPLES:

        A plane cubic has 9 flexes::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(2, 1, marks=1)
            sage: M.integrate(M.jet_class(2, 3))
            9
        """
        order, degree = integer(order, "the order", 0), integer(degree, "the degree of the jets")
        limits.require("this jet class", limits.size(order) ** 2 * 1e-5)
        return prod(degree * self.H(mark) + j * self.psi(mark) for j in range(order + 1))

    def contact_class(self) -> Any:
        r"""
        Return the class of the curves tangent to the contact structure of `P^n`, for odd `n`.

        It is the Euler class of `H^0(\omega_C \otimes O(2))`, the dual of `U_d` for `O(-2)`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(3, 2)
            sage: M.integrate(M.contact_class() * M.incidence(2)^5)
            40
        """
        if self._n % 2 == 0 or not self._d:
            raise ValueError("the contact class needs an odd n and a positive degree")
        return -self.euler_class([-2])

    def integrate(self, integrand: Any, algorithm: Any = None, *, executor: Any = None) -> Any:
        r"""
        Return the integral of a polynomial in the classes of this space.

        INPUT:

        - ``integrand`` -- only its part whose degree is the dimension counts
        - ``algorithm`` -- ``"mirror"`` (the default) or ``"graph_sum"``, the independent check
        - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask client, for the default

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: M = StableMaps(2, 1, marks=2)
            sage: M.integrate(M.psi(1)^2 * M.psi(2)^2, algorithm="graph_sum")
            6
            sage: M.integrate(M.psi(1))
            doctest:warning...
            UserWarning: the integral is 0: the integrand has degree 1,
            but the space has dimension 4
            0
        """
        return self._integrate(integrand, algorithm, executor)

    def _integrate(self, integrand: Any, algorithm: Any, executor: Any) -> Any:
        algorithm, executor = (
            choice(algorithm, "algorithm", _ALGORITHMS),
            checked_executor(executor),
        )
        if not isinstance(integrand, StableMapsClass) or not self._extended_by(integrand.parent()):
            integrand = self(integrand)
        top = integrand.part_of_degree(self.dimension())
        if integrand and not top:
            degrees = ", ".join(map(str, sorted(set(map(_degree, integrand._terms)))))
            warnings.warn(
                f"the integral is 0: the integrand has degree {degrees}, "
                f"but the space has dimension {self.dimension()}",
                stacklevel=3,
            )
        terms = [(self._integrand(monomial), c) for monomial, c in top._terms.items()]
        values = self._evaluate({term for term, _ in terms}, algorithm, executor)
        total = sum((c * values[term] for term, c in terms), integrand.base_ring().zero())
        if total.parent() is QQ or not total.denominator().is_constant():
            return normalized(total)
        return PolynomialRing(QQ, total.parent().variable_names())(normal_parts(total)[0])

    def _evaluate(
        self, terms: set[Integrand], algorithm: str, executor: Any
    ) -> dict[Integrand, Any]:
        if algorithm == "graph_sum":
            return graph_sum.integrals(self._n, self._d, list(terms)) if terms else {}
        if missing := [term for term in terms if term not in self._integrals]:
            self._integrals |= integrands.integrals(self._n, self._d, missing, executor)
        return self._integrals

    def _integrand(self, monomial: _Monomial) -> Integrand:
        incidences = sum(exponent for symbol, exponent in monomial if symbol.kind == "incidence")
        points = limits.size(self._marks + incidences)
        limits.require("an integral with so many marks", points**2 * 1e-7, points * 100)
        marks = [[0, 0] for _ in range(self._marks)]
        codimensions, classes = [], []
        for symbol, exponent in monomial:
            if symbol.bundle:
                bundle = ConcavexBundle(self._n, symbol.bundle)
                classes.append(((symbol.kind, bundle, symbol.number), exponent))
            elif symbol.kind == "incidence":
                codimensions += [symbol.number] * exponent
            else:
                marks[symbol.number - 1][symbol.kind == "H"] = exponent
        return Integrand(
            tuple(sorted((k, a) for k, a in marks)), tuple(codimensions), tuple(classes)
        )

    def chern_numbers(
        self, bundle: Any, algorithm: Any = None, *, executor: Any = None
    ) -> dict[tuple[int, ...], Any]:
        r"""
        Return `\int c_{k_1}(U_d) c_{k_2}(U_d) \cdots` for every partition of the dimension.

        The keys are the tuples `(k_1, k_2, \ldots)` in decreasing order.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(2, 1).chern_numbers(ConcavexBundle(2, [2]))
            {(1, 1): 9, (2,): 6}
        """
        bundle, top = self._bundle(bundle), int(self.dimension())
        algorithm, executor = (
            choice(algorithm, "algorithm", _ALGORITHMS),
            checked_executor(executor),
        )
        count = limits.power(2.72, pi * sqrt(2 * limits.size(top) / 3)) / (7 * limits.size(top) + 1)
        limits.require(
            f"the list of Chern numbers in dimension {top}", count**2 * 1e-6, count * 1000
        )
        products = {}
        for exponents in Support((tuple(range(2, top + 1)),), top).exponents():
            parts = [k for k, e in enumerate(exponents, 2) for _ in range(e)][::-1]
            parts += [1] * (top - sum(parts))
            product = prod((self.chern_class(bundle, k) for k in parts), self.one())
            products[tuple(parts)] = list(map(self._integrand, product._terms))
        values = self._evaluate(
            {t for terms in products.values() for t in terms}, algorithm, executor
        )
        return {parts: QQ(sum(values[t] for t in products[parts])) for parts in sorted(products)}

    def _with_variables(self, names: Iterable[str]) -> Any:
        new = set(names) - set(self._variables)
        return StableMaps(self._n, self._d, self._marks, {*self._variables, *new}) if new else self

    def _extended_by(self, other: Any) -> Any:
        if isinstance(other, StableMaps):
            is_same = (other._n, other._d, other._marks) == (self._n, self._d, self._marks)
            return self._with_variables(other._variables) if is_same else None
        names = ring_variables(other)
        return None if names is None else self._with_variables(names)

    def _holding(self, values: Iterable[Any]) -> Any:
        return self._with_variables(name for value in values for name in variables_of(value))

    def _element_constructor_(self, value: Any = 0) -> Any:
        if isinstance(value, str):
            raise TypeError(f"{shown(value)} is text; build a class from H(), psi() and the like")
        if not isinstance(value, StableMapsClass):
            terms: dict[_Monomial, Any] = {(): scalar(value, "a constant class")}
        elif self._extended_by(value.parent()):
            terms = value._terms
        else:
            raise ValueError(f"{shown(value)} is a class on another space: {value.parent()}")
        return self.element_class(self, {m: embed(c, self.base_ring()) for m, c in terms.items()})

    def construction(self) -> tuple[Any, Any]:
        r"""
        Return the functor that makes this ring from its scalars, and the scalars.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(2, 1).construction()[0](QQ['k'])
            Stable maps of degree 1 to P^2 with 0 marks, with k
        """
        return ScalarsFunctor(StableMaps(self._n, self._d, self._marks)), self.base_ring()

    def _an_element_(self) -> Any:
        # Sage finds its coercions with this element, so building it must need none.
        return self.incidence(2) ** 2 - self.chern_character([1], 1) + self(1)

    def _repr_(self) -> str:
        marks = f"{self._marks} mark{'' if self._marks == 1 else 's'}"
        variables = f", with {', '.join(self._variables)}" if self._variables else ""
        return f"Stable maps of degree {self._d} to P^{self._n} with {marks}{variables}"

    def _latex_(self) -> str:
        base = rf"\mathbb{{P}}^{{{self._n}}}"
        return rf"\overline{{\mathcal{{M}}}}_{{0,{self._marks}}}({base}, {self._d})"

    def _data(self) -> dict[str, Any]:
        space = {"base": [self._n], "curve_class": [self._d], "marks": self._marks}
        return {**space, "variables": list(self._variables)}

    def __reduce__(self) -> tuple[Any, ...]:
        return saving.reduction("stable maps", self._data())


def _read_space(data: dict[str, Any]) -> Any:
    return StableMaps(data["base"][0], data["curve_class"][0], data["marks"], data["variables"])


def _read_class(data: dict[str, Any]) -> Any:
    space = _read_space(data)
    terms = {
        tuple((_Symbol(*symbol), exponent) for symbol, exponent in monomial): saving.read_scalar(c)
        for monomial, c in data["terms"]
    }
    return space.element_class(space, {m: embed(c, space.base_ring()) for m, c in terms.items()})


saving.register("stable maps", _read_space)
saving.register("stable maps class", _read_class)
