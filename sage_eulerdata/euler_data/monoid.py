"""The monoid of Euler data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from sage.categories.monoids import Monoids
from sage.misc.misc_c import prod
from sage.structure.element import MonoidElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ..classes.multiplicative import MultiplicativeClass
from ..cohomology.ring import EquivariantCohomologyRing, _read_class
from ..cohomology.weights import Weights
from ..geometry.bundles import ConcavexBundle, _checked_bundle
from ..runtime.arguments import base_dimension, integer, shown
from ..storage import saving
from . import sequences
from .checks import CheckResult, _Checker, _outcome
from .sequences import Generator, Source


class EulerSequence(MonoidElement):
    r"""
    An element of an :class:`~sage_eulerdata.EulerDataMonoid`: a lazy sequence of classes.

    ``Q[d]`` is its term in the cohomology of `N_d`, and ``Q[0]`` is `\Omega`. Two elements are
    equal if they are products of the same sequences.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: Q = EulerData(ConcavexBundle(1, [-1, -1]))
        sage: (Q * Q)[2] == Q[2]^2
        True
        sage: (Q * Q).check_gluing(3)
        The gluing identity holds up to degree 3
    """

    def __init__(self, parent: Any, generators: Iterable[Generator]) -> None:
        MonoidElement.__init__(self, parent)
        self._generators = tuple(sorted(generators, key=lambda generator: generator.key))

    def __getitem__(self, d: Any) -> Any:
        if isinstance(d, slice):
            if d.stop is None:
                raise ValueError("the sequence is infinite, so a slice needs an end")
            ends = (integer(end, "the degree", 0) for end in (d.start or 0, d.stop))
            return [self[k] for k in range(*ends)[:: d.step]]
        d = integer(d, "the degree", 0)
        terms = [generator.term(d) for generator in self._generators]
        return prod(terms) if terms else self.parent().cohomology_ring(d).one()

    def __iter__(self) -> Iterator[Any]:
        raise TypeError("the sequence is infinite; take a slice, such as Q[:3]")

    def _checker(self, degree: int, *others: EulerSequence) -> _Checker:
        """Return a checker whose accuracy allows for the truncated classes among the factors."""
        self[degree]  # a refusal comes before any other work
        sources = [g.source for element in (self, *others) for g in element._generators if g.source]
        accuracy = min((s.max_degree for s in sources if s.max_degree is not None), default=None)
        if accuracy is not None:  # an Omega of negative degree lowers the errors of the terms
            for source in sources:
                power = source.multiplicative_class._graded.euler_power
                accuracy += min(0, power * source.bundle._induced_rank(0))
        return _Checker(self.__getitem__, self.parent()._weights, accuracy)

    def check_gluing(self, degree: Any) -> CheckResult:
        r"""
        Check the gluing identity of Definition 2.1 for all `d` up to ``degree``:

        .. MATH::

            \Omega(\lambda_i)\, Q_d(\lambda_i + r\alpha)
            = \overline{Q_r(\lambda_i)}\, Q_{d-r}(\lambda_i).

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).check_gluing(2)
            The gluing identity holds up to degree 2
        """
        degree = integer(degree, "the degree", 1)
        return _outcome("The gluing identity", degree, self._checker(degree).gluing(degree))

    def check_reciprocity(self, degree: Any) -> CheckResult:
        r"""
        Check the three identities of Fact 2.2 for all `d` up to ``degree``.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerData(ConcavexBundle(2, [-3])).check_reciprocity(2)
            Reciprocity holds up to degree 2
        """
        degree = integer(degree, "the degree", 1)
        return _outcome("Reciprocity", degree, self._checker(degree).reciprocity(degree))

    def check_special_values(
        self, degree: Any, bundle: Any = None, multiplicative_class: Any = "euler"
    ) -> CheckResult:
        r"""
        Check that `Q_d(\lambda_i)` at `\alpha = (\lambda_i - \lambda_j)/d` is the class of `U_d`
        on the `d`-fold cover of the line from `p_i` to `p_j` (Fact 2.6).

        For a sequence of your own, name the bundle and the class to compare with.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Q = EulerData(ConcavexBundle.tangent(2), "chern")
            sage: Q.check_special_values(2)
            The formula for the special values holds up to degree 2
            sage: Q.check_special_values(2, ConcavexBundle(2, [2, 1]), "chern")
            The formula for the special values fails at d = 1, i = 0, j = 1
        """
        degree = integer(degree, "the degree", 1)
        checker = self._checker(degree)
        sources = [generator.source for generator in self._generators]
        if bundle is not None:
            sources = [self.parent()._source(bundle, multiplicative_class, None)]
        if None in sources:
            raise ValueError("a sequence of your own has no bundle; pass one to compare with")
        pairs = [(s.bundle, s.multiplicative_class._graded) for s in sources if s]
        failures = checker.special_values(degree, partial(checker.special_value, pairs))
        return _outcome("The formula for the special values", degree, failures)

    def check_degree_bounds(self, degree: Any) -> CheckResult:
        r"""
        Check that `I_d^* Q_d` has degree at most `(n+1)d - 2` in `\alpha`, and `Q_d` at most
        `(n+1)d + n - 3` in `\kappa` and `\alpha` together, for all `d` up to ``degree``.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Q = EulerData(ConcavexBundle(2, [-3]))
            sage: Q.check_degree_bounds(2)
            Each degree bound holds up to degree 2
            sage: Q.hypergeometric_data().check_degree_bounds(2)
            The bound on the degree in alpha fails at d = 1
        """
        degree = integer(degree, "the degree", 1)
        return _outcome("Each degree bound", degree, self._checker(degree).degree_bounds(degree))

    def is_linked(self, other: Any, degree: Any) -> bool:
        r"""
        Return whether the two have the same `\Omega`, and the same special values up to ``degree``.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: Q = EulerData(ConcavexBundle(2, [-3]))
            sage: Q.is_linked(Q.hypergeometric_data(), 2), Q.is_linked(Q * Q, 2)
            (True, False)
        """
        degree, other = integer(degree, "the degree", 1), self.parent()(other)
        return self._checker(degree, other).is_linked(other._checker(degree, self), degree)

    def _mul_(self, other: EulerSequence) -> Any:
        return self.parent().element_class(self.parent(), self._generators + other._generators)

    def _keys(self) -> tuple[str, ...]:
        return tuple(generator.key for generator in self._generators)

    def _richcmp_(self, other: EulerSequence, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._keys() == other._keys()) == (op == op_EQ)

    def __hash__(self) -> int:
        return hash(self._keys())

    def __bool__(self) -> bool:
        return True

    def _repr_(self) -> str:
        texts = [generator.text for generator in self._generators] or ["Constant sequence 1"]
        product = texts[0] if len(texts) == 1 else " * ".join(f"({text})" for text in texts)
        return product + str(self.parent()._weights.text())

    def _latex_(self) -> str:
        return r" \cdot ".join(generator.formula for generator in self._generators) or "1"

    def __reduce__(self) -> tuple[Any, ...]:
        factors = [generator.data() for generator in self._generators]
        return saving.reduction("sequence", {**self.parent()._data(), "factors": factors})


class EulerDataMonoid(UniqueRepresentation, Parent):
    r"""
    Sequences of classes on the `N_d` under the termwise product.

    The product of an `\Omega`-Euler data and an `\Omega'`-Euler data is an
    `\Omega\Omega'`-Euler data. Calling the monoid wraps a sequence of your own: a function of
    the degree, or a list or iterator that starts with `\Omega`. Nothing is checked until you ask.

    INPUT:

    - ``n`` -- the dimension of the projective space
    - ``weights`` -- as for :class:`~sage_eulerdata.EquivariantCohomologyRing`

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: M = EulerDataMonoid(2); M
        Monoid of Euler data on P^2
        sage: def term(d):
        ....:     R = M.cohomology_ring(d)
        ....:     return prod(R.kappa() - m*R.alpha() for m in range(d + 1))
        sage: P = M(term)
        sage: P.check_gluing(3)
        The gluing identity holds up to degree 3
        sage: P.is_linked(EulerData(ConcavexBundle(2, [1])), 3)
        True
    """

    Element = EulerSequence

    @staticmethod
    def __classcall_private__(cls: Any, n: Any, weights: Any = None) -> Any:
        torus = Weights(base_dimension(n), weights)
        return UniqueRepresentation.__classcall__(cls, torus.n, torus)

    def __init__(self, n: Any, weights: Any = None) -> None:
        self._n, self._weights = n, weights
        Parent.__init__(self, category=Monoids().Commutative())

    def cohomology_ring(self, d: Any = 0) -> Any:
        r"""
        Return the ring of the terms of degree `d`, before any further variable extends it.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerDataMonoid(1, weights=[1, 2]).cohomology_ring(3)
            Equivariant cohomology ring of N_3 for P^1 with weights (1, 2)
        """
        return EquivariantCohomologyRing(self._n, d, self._weights)

    def one(self) -> Any:
        r"""
        Return the sequence whose terms are all 1.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerDataMonoid(2).one()[:3]
            [1, 1, 1]
        """
        return self.element_class(self, ())

    def some_elements(self) -> list[Any]:
        r"""
        Return a few elements, for Sage's ``TestSuite``.

        EXAMPLES::

            sage: from sage_eulerdata import *
            sage: EulerDataMonoid(1).some_elements()[1]
            Hypergeometric data of O(1) on P^1 for the Euler class
        """
        concave = self._hypergeometric(self._source(ConcavexBundle(self._n, [-1]), "euler", None))
        return [self.one(), self._an_element_(), concave]

    def _an_element_(self) -> Any:
        return self._hypergeometric(self._source(ConcavexBundle(self._n, [1]), "euler", None))

    def _source(self, bundle: Any, multiplicative_class: Any, max_degree: Any) -> Source:
        _checked_bundle(bundle)._require_base(self._n)
        b = MultiplicativeClass(multiplicative_class)
        self._weights.checked_variables(b._graded.variables)
        return Source(
            bundle, b, None if max_degree is None else integer(max_degree, "max_degree", 0)
        )

    def _hypergeometric(self, source: Source) -> Any:
        return self.element_class(self, [sequences.hypergeometric(source, self._weights)])

    def _element_constructor_(self, terms: Any) -> Any:
        if isinstance(terms, EulerSequence):
            raise ValueError(f"{shown(terms)} has another space or other weights than the {self}")
        return self.element_class(self, [sequences.wrapped(terms, self._weights)])

    def __contains__(self, value: Any) -> bool:
        return isinstance(value, EulerSequence) and value.parent() is self

    def _repr_(self) -> str:
        return f"Monoid of Euler data on P^{self._n}{self._weights.text()}"

    def _latex_(self) -> str:
        return rf"\mathcal{{E}}(\mathbb{{P}}^{{{self._n}}})"

    def _data(self) -> dict[str, Any]:
        return {"base": [self._n], "weights": self._weights.data()}

    def __reduce__(self) -> tuple[Any, ...]:
        return saving.reduction("monoid", self._data())


#: How each kind of factor is rebuilt in a monoid from its plain data.
_FACTOR_READERS: dict[str, Callable[[Any, dict[str, Any]], Any]] = {
    "hypergeometric": lambda monoid, data: monoid._hypergeometric(Source.from_data(data)),
    "terms": lambda monoid, data: monoid(list(map(_read_class, data["terms"]))),
}


def _read_monoid(data: dict[str, Any]) -> Any:
    (n,) = data["base"]
    return EulerDataMonoid(n, Weights.from_data(n, data["weights"]))


def _read_sequence(data: dict[str, Any]) -> Any:
    monoid = _read_monoid(data)
    factors = [_FACTOR_READERS[factor["kind"]](monoid, factor) for factor in data["factors"]]
    return prod(factors) if factors else monoid.one()


saving.register("monoid", _read_monoid)
saving.register("sequence", _read_sequence)
