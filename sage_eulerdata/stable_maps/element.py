"""Cohomology classes on a space of stable maps."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from sage.misc.repr import repr_lincomb
from sage.rings.integer import Integer
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.richcmp import op_EQ, op_NE

from ..arithmetic.exponential import exponential_parts
from ..arithmetic.scalars import normalized
from ..geometry.bundles import ConcavexBundle
from ..runtime import limits
from ..runtime.arguments import integer
from ..storage import saving

_MAX_PRINTED_TERMS = 200


class _Symbol(NamedTuple):
    """A generator: ``H``, ``psi`` or ``incidence``, or ``c`` or ``ch`` of a bundle as text."""

    kind: str
    bundle: str
    number: int

    def degree(self) -> int:
        return {"H": 1, "psi": 1, "incidence": self.number - 1}.get(self.kind, self.number)

    def text(self) -> str:
        if self.bundle:
            return f"{self.kind}_{self.number}({self.bundle})"
        return f"{self.kind}({self.number})"

    def latex(self, n: int) -> str:
        letter = {"psi": r"\psi", "incidence": r"\mathcal{H}", "ch": r"\mathrm{ch}"}
        argument = f"({ConcavexBundle(n, self.bundle)._formula()})" if self.bundle else ""
        return f"{letter.get(self.kind, self.kind)}_{{{self.number}}}{argument}"


_Monomial = tuple[tuple[_Symbol, int], ...]


def _degree(monomial: _Monomial) -> int:
    return sum(symbol.degree() * exponent for symbol, exponent in monomial)


class StableMapsClass(CommutativeAlgebraElement):
    r"""
    An element of :class:`~sage_eulerdata.StableMaps`: a polynomial in its classes.

    No relations are imposed, so two different polynomials may be the same cohomology class.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: M = StableMaps(2, 2, marks=1)
        sage: (M.H(1) + M.psi(1)/2)^2
        H(1)^2 + H(1)*psi(1) + 1/4*psi(1)^2
        sage: latex(M.psi(1)^2 * M.chern_class(ConcavexBundle(2, [2]), 3))
        c_{3}(\mathcal{O}(2)) \psi_{1}^{2}
    """

    def __init__(self, parent: Any, terms: dict[_Monomial, Any]) -> None:
        super().__init__(parent)
        self._terms = {monomial: normalized(c) for monomial, c in terms.items() if c}

    def _with(self, terms: dict[_Monomial, Any]) -> Any:
        return type(self)(self.parent(), terms)

    def degree(self) -> Integer:
        r"""
        Return the highest degree of a term, and `-1` for zero.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (StableMaps(3, 2).incidence(3)^2).degree()
            4
        """
        return Integer(max(map(_degree, self._terms), default=-1))

    def is_homogeneous(self) -> bool:
        r"""
        Return whether all terms have the same degree.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (1 + StableMaps(3, 2).incidence(2)).is_homogeneous()
            False
        """
        return len(set(map(_degree, self._terms))) <= 1

    def part_of_degree(self, degree: Any) -> Any:
        r"""
        Return the terms of this degree.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: ((1 + StableMaps(3, 2).incidence(2))^4).part_of_degree(2)
            6*incidence(2)^2
        """
        degree = integer(degree, "the degree")
        return self._with({m: c for m, c in self._terms.items() if _degree(m) == degree})

    def exp(self) -> Any:
        r"""
        Return the exponential of a class without constant term, up to the dimension of the space.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(2, 1).incidence(2).exp()
            1 + incidence(2) + 1/2*incidence(2)^2
        """
        if self.part_of_degree(0):
            raise ValueError("the exponential needs a class without a constant term")
        top = self.parent().dimension()
        limits.require("this exponential", limits.size(top) ** 2 * 1e-5)
        exponent = [k * self.part_of_degree(k) for k in range(1, top + 1)]
        return sum(exponential_parts(exponent, self.parent().one()))

    def integral(self, algorithm: Any = None, *, executor: Any = None) -> Any:
        r"""
        Return the integral; see :meth:`sage_eulerdata.StableMaps.integrate`.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: (StableMaps(3, 1).incidence(2)^4).integral()
            2
        """
        return self.parent()._integrate(self, algorithm, executor)

    def is_unit(self) -> bool:
        r"""
        Return whether the polynomial is a nonzero constant.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: StableMaps(3, 2).incidence(1).is_unit()
            True
        """
        return list(self._terms) == [()]

    def __invert__(self) -> Any:
        if not self.is_unit():
            raise ZeroDivisionError("only a nonzero constant can be inverted")
        return self._with({(): ~self._terms[()]})

    def _div_(self, other: Any) -> Any:
        return self * ~other

    def _add_(self, other: Any) -> Any:
        changed = {m: self._terms.get(m, 0) + c for m, c in other._terms.items()}
        return self._with(self._terms | changed)

    def _sub_(self, other: Any) -> Any:
        return self + -other

    def _neg_(self) -> Any:
        return self._with({monomial: -c for monomial, c in self._terms.items()})

    def _mul_(self, other: Any) -> Any:
        pairs = limits.size(len(self._terms) * len(other._terms))
        limits.require("this product of classes", pairs * 1e-5)
        terms: dict[_Monomial, Any] = defaultdict(self.base_ring().zero)
        for left, a in self._terms.items():
            for right, b in other._terms.items():
                powers = Counter(dict(left))
                powers.update(dict(right))
                terms[tuple(sorted(powers.items()))] += a * b
        return self._with(terms)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def _richcmp_(self, other: Any, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._terms == other._terms) == (op == op_EQ)

    def __hash__(self) -> int:
        if set(self._terms) <= {()}:
            return hash(self._terms.get((), 0))
        return hash(frozenset(self._terms.items()))

    def _written(self, is_latex: bool) -> str:
        def factor(symbol: _Symbol, exponent: int) -> str:
            if is_latex:
                return symbol.latex(self.parent()._n) + (f"^{{{exponent}}}" if exponent > 1 else "")
            return symbol.text() + (f"^{exponent}" if exponent > 1 else "")

        def product(monomial: _Monomial) -> str:
            return (" " if is_latex else "*").join(factor(*power) for power in monomial) or "1"

        ordered = sorted(self._terms, key=lambda m: (_degree(m), [(s, -e) for s, e in m]))
        terms = [(monomial, self._terms[monomial]) for monomial in ordered[:_MAX_PRINTED_TERMS]]
        text = str(repr_lincomb(terms, is_latex=is_latex, repr_monomial=product, strip_one=True))
        if len(ordered) > len(terms):
            text += r" + \cdots" if is_latex else f" + ... ({len(ordered)} terms)"
        return text

    def _repr_(self) -> str:
        return self._written(is_latex=False)

    def _latex_(self) -> str:
        return self._written(is_latex=True)

    def __reduce__(self) -> tuple[Any, ...]:
        terms = [[monomial, saving.scalar_data(c)] for monomial, c in self._terms.items()]
        return saving.reduction("stable maps class", {**self.parent()._data(), "terms": terms})
