"""The one form in which every question about invariants reaches the engines."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from flint import fmpq

from ..arithmetic.interpolation import Point
from ..arithmetic.lattice import to_flint
from ..arithmetic.types import CurveClass, Scalar
from ..geometry.bundle import Bundle
from ..geometry.complete_intersection import CompleteIntersection
from ..geometry.integrand import EVERY, Integrand
from ..geometry.intersection import cohomology_of
from ..geometry.manifolds.manifold import Manifold
from ..geometry.manifolds.recognition import manifold_of
from ..geometry.selection import Selection
from ..geometry.space import Space
from ..runtime.features import QQ
from ..theory.family import Classes, Family
from ..theory.periods import JFunction
from ..theory.twist import Twist

ALGORITHMS = ("mirror", "linear_system", "graph_sum", "localization")
#: The first is the default. Where no mirror theorem applies, it means the last.
MIRROR, LINEAR_SYSTEM, GRAPH_SUM, LOCALIZATION = ALGORITHMS
#: For each integrand, its value in each curve class. One that is missing is 0.
Numbers = dict[Integrand, Mapping[CurveClass, Scalar]]
#: For each curve class, the integrands.
Pairs = Mapping[CurveClass, Sequence[Integrand]]
Item = TypeVar("Item")


class Member(NamedTuple):
    """One numerical twist, which takes the place of the classes of a request."""

    family: Family
    point: Point


@dataclass(frozen=True, eq=False)
class Request:
    r"""
    The integrals of each integrand times the ``classes``, over the stable maps of each curve class.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: from sage_eulerdata.engines.request import Request
        sage: from sage_eulerdata.geometry.selection import Selection
        sage: from sage_eulerdata.invariants.pipeline import answer
        sage: V, b = ConcavexBundle(4, [5])._as_bundle, MultiplicativeClass("euler")._as_graded
        sage: list(answer(Request(V.space, Selection(V.space.curves, 2), ((V, b),))).values())
        [{(1,): 2875, (2,): 4876875/8}]
    """

    geometry: Space | CompleteIntersection
    selection: Selection
    classes: Classes = ()
    integrands: tuple[Integrand, ...] = (Integrand(),)
    genus: int = 0
    algorithm: str = MIRROR
    #: Whether the multiple covers are taken out, which gives instanton numbers.
    without_covers: bool = False
    #: Reads `K_\beta` from a term of the Euler data, for the paper's own methods.
    from_terms: Callable[[CurveClass], Scalar] | None = None
    member: Member | None = None
    #: The :attr:`pairs`, if only some are wanted.
    chosen: Pairs | None = None
    #: The class of the only engine that may answer.
    engine: type | None = None
    #: Whether it stands for every genus in messages.
    is_for_all_genera: bool = False
    #: Answers another request, for an engine that builds on its numbers.
    ask: Callable[[Request], Numbers] | None = None

    @property
    def space(self) -> Space:
        """The geometry, for an engine that has made sure that it is a space."""
        assert isinstance(self.geometry, Space)
        return self.geometry

    @cached_property
    def manifold(self) -> Manifold | None:
        """The Calabi-Yau manifold whose invariants these are, if there is one."""
        if not isinstance(self.geometry, Space):
            return self.geometry.manifold
        is_euler = len(self.classes) == 1 and self.classes[0][1].is_euler and not self.member
        return manifold_of(self.classes[0][0]) if is_euler else None

    @property
    def j_function(self) -> JFunction:
        assert self.ask
        return JCoefficients(self.ask)

    @cached_property
    def twist(self) -> Twist:
        """The twist of the member."""
        assert self.member
        return self.member.family.twist(self.member.point)

    @cached_property
    def is_dual(self) -> bool:
        """Whether the integrands have a dual mark, which divides the classes by Omega."""
        return any(term.dual for term in self.integrands)

    @cached_property
    def euler_bundle(self) -> Bundle | None:
        """The convex bundle, if its Euler class is the only class."""
        if len(self.classes) != 1 or (self.member and self.member.family.variables.degrees):
            return None
        ((bundle, graded),) = self.classes
        return bundle if graded.is_euler and not bundle.part(-1).summands else None

    @property
    def is_localized(self) -> bool:
        """Whether it asks for the summed localization, or has no other way."""
        if not isinstance(self.geometry, Space):
            return False
        has_mirror = not self.genus and self.geometry.is_quotient
        return self.algorithm == LOCALIZATION or (self.algorithm == MIRROR and not has_mirror)

    @cached_property
    def virtual_bundles(self) -> set[Bundle]:
        r"""Those whose `U_\beta` may be no vector bundle."""
        bundles = (v for v, _ in self.classes if not self.is_dual)
        return {v for v in bundles if not v.induces_bundle(v.space.curves.grading, self.genus)}

    def factors(self, beta: CurveClass) -> Classes:
        """Return the classes, with the Euler class of a virtual bundle in its two factors."""
        virtual = self.virtual_bundles
        return tuple(
            (part, b)
            for v, b in self.classes
            for part in (v.euler_parts(beta) if b.euler_power and v in virtual else (v,))
        )

    def ranks(self, beta: CurveClass) -> list[int]:
        r"""Return the rank of `U_\beta` for each factor, or with a dual mark of `U_\beta - U_0`."""
        bundles = (v for v, _ in self.factors(beta))
        return [v.induced_rank(beta, self.genus) - self.is_dual * v.virtual_rank for v in bundles]

    def class_degree(self, term: Integrand, beta: CurveClass) -> int:
        """Return the degree of the part of the classes that fills up the dimension."""
        return term.room(self.space, beta, self.genus)

    def class_degrees(self, beta: CurveClass) -> range:
        """Return the degrees in which the product of the classes can have a part."""
        lowest = highest = 0
        for (_, b), rank in zip(self.factors(beta), self.ranks(beta)):
            if b.euler_power and rank < 0:
                return range(0)
            lowest += b.euler_power * rank
            is_bounded = b.degree == 0 or (b.degree and any(beta) and not self.virtual_bundles)
            highest += rank * (b.euler_power + (b.degree or 0)) if is_bounded else 2**2100
        return range(lowest, highest + 1)

    def has_part(self, term: Integrand, beta: CurveClass) -> bool:
        """Return whether an integral can be other than 0, by its degrees."""
        return self.class_degree(term, beta) in self.class_degrees(beta)

    def rank(self, beta: CurveClass) -> int:
        """Return about the number of Chern roots that the classes are multiplied from."""
        return sum(abs(v.induced_rank(beta)) for v, _ in self.classes)

    def _spelled_out(self, term: Integrand, beta: CurveClass) -> Iterator[Integrand]:
        """Yield the integrands that one with ``EVERY`` stands for."""
        if not term.dual or EVERY not in term.dual:
            yield term
            return
        (psi, index), degrees = term.dual, self.class_degrees(beta)
        room = self.class_degree(term._replace(dual=(0, 0)), beta)
        by_degree = cohomology_of(self.space).of_degree if index else [[0]]
        for degree, indices in enumerate(by_degree):
            powers = range(
                max(room + degree - degrees.stop + 1, 0), room + degree - degrees.start + 1
            )
            for k in powers if psi == EVERY else [psi] * (psi in powers):
                yield from (term._replace(dual=(k, i)) for i in indices if index in (i, EVERY))

    @cached_property
    def pairs(self) -> Pairs:
        """The integrands that are wanted in each curve class, in the order of the degrees."""
        if self.chosen is not None:
            return self.chosen
        pairs, alike = {}, dict[object, list[Integrand]]()
        for beta in self.selection.wanted:
            # A dual mark is spelled out by these degrees alone, which many curve classes share.
            key = self.is_dual and (self.space.moduli_dimension(beta), self.class_degrees(beta))
            if key not in alike:
                alike[key] = [t for term in self.integrands for t in self._spelled_out(term, beta)]
            pairs[beta] = alike[key]
        return pairs

    @cached_property
    def spelled_integrands(self) -> tuple[Integrand, ...]:
        """Those that occur in the :attr:`pairs`."""
        return tuple({term: None for terms in self.pairs.values() for term in terms})

    def grouped(self, terms: Iterable[Integrand]) -> Iterator[Request]:
        """Yield a request for each group of some integrands that one engine should take."""
        groups: dict[object, dict[Integrand, None]] = defaultdict(dict)
        for term in terms:
            kind: object = bool(term.bundle_classes)
            if not kind and (term.is_primary or self.is_localized):
                kind = term._replace(dual=None)
            groups[kind if self.algorithm in (MIRROR, LOCALIZATION) else None][term] = None
        for own in groups.values():
            if tuple(own) == self.integrands:
                yield self
            elif self.chosen is None:
                yield replace(self, integrands=tuple(own))
            else:
                pairs = ((b, list(filter(own.__contains__, ts))) for b, ts in self.chosen.items())
                yield self.only({beta: wanted for beta, wanted in pairs if wanted})

    def only(self, pairs: Pairs) -> Request:
        """Return the request for some pairs."""
        selection = self.selection
        # The engine of a dual mark computes lazily, and one selection lets it keep its work.
        if not self.is_dual and len(pairs) < len(selection.wanted):
            selection = Selection.of(selection.curves, pairs)
        integrands = tuple({term: None for terms in pairs.values() for term in terms})
        return replace(self, selection=selection, integrands=integrands, chosen=pairs)

    def shrunk(self, degree: int) -> Request | None:
        """Return a request of the same shape in a lower degree, for a trial of its cost."""
        selection = self.selection.scaled(degree)
        if selection is None:
            return None
        smaller = replace(self, selection=selection, without_covers=False)
        if not isinstance(self.geometry, Space) or self.is_dual or not self.selection.tops:
            return smaller
        (beta,), term = selection.tops, self.integrands[0]
        if term.excess(self.space) + term.bundle_degree > 2 * self.space.dimension:
            term = self._thinned(term, self.selection.wanted[-1], beta)
        lack = self.class_degree(term, beta) - self.class_degrees(beta).stop + 1
        # The basis class after the divisors has codimension 2.
        padding = (self.space.picard_rank + 1,) * (max(lack, 0) * (self.space.dimension > 1))
        return replace(smaller, integrands=(term._replace(incidences=term.incidences + padding),))

    def _thinned(self, term: Integrand, large: CurveClass, small: CurveClass) -> Integrand:
        """Return a monomial with as much of each factor as suits a smaller curve class."""
        top, own = (max(self.space.moduli_dimension(beta), 1) for beta in (large, small))

        def thinned(items: Sequence[Item]) -> tuple[Item, ...]:
            return tuple(x for x, n in Counter(items).items() for _ in range(n * own // top))

        classes = (
            c._replace(degree=c.bundle.induced_rank(small))
            if c.degree == c.bundle.induced_rank(large)
            else c._replace(degree=c.degree * own // top)
            for c in term.bundle_classes
        )
        kept = tuple(c for c in classes if c.degree > 0)
        return Integrand(thinned(term.marks), thinned(term.incidences), kept, hodge=term.hodge)

    def text(self) -> str:
        """Return the request as the subject of a message."""
        genus = f"genus {self.genus} and " if self.genus else ""
        genus = "every genus and " if self.is_for_all_genera else genus
        return f"{genus}{self.selection.text()} on {self.geometry.text()}"


@dataclass(frozen=True)
class JCoefficients:
    """Asks for the coefficient of a basis class in the J-function of a space."""

    ask: Callable[[Request], Numbers]

    def __call__(
        self, space: Space, classes: Sequence[CurveClass], index: int
    ) -> Mapping[CurveClass, fmpq]:
        selection, terms = Selection.of(space.curves, classes), (Integrand(dual=(EVERY, index)),)
        found = self.ask(Request(space, selection, integrands=terms)).values()
        return {beta: to_flint(QQ(value)) for own in found for beta, value in own.items()}
