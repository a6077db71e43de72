"""The Euler class and the Chern polynomial at slope 0, modulo primes."""

from __future__ import annotations

from functools import cached_property
from typing import cast

from ...arithmetic.lattice import to_sage
from ...arithmetic.types import CurveClass, Rational, Scalar
from ...geometry.bundle import Bundle
from ...geometry.columns import Columns
from ...geometry.complete_intersection import CompleteIntersection
from ...geometry.integrand import Integrand
from ...geometry.selection import Region
from ...runtime.features import QQ
from ...theory.frobenius import Frobenius, euler_frobenius
from ...theory.i_function import polynomial_presentation
from ...theory.reconstruction import Insertion, euler_reconstruction
from ..interface import ModularEngine
from ..request import Numbers
from .problem import Problem
from .problems import descendant_columns, descendant_problem, primary_problem
from .witness import WitnessedProblem

#: The subject of the run whose descendants give every invariant with several marks.
DESCENDANTS = Integrand(incidences=(-1,))


def _quick_degree(rank: int) -> int:
    return 250 if rank == 1 else 48 // rank**2 + (5 if rank < 13 else 3)


class FromIntersectionNumbers(ModularEngine):
    """The instanton numbers of a manifold without a fan, with an integrand for each surface."""

    is_without_covers = True

    def applies(self) -> bool:
        return isinstance(self.request.geometry, CompleteIntersection)

    def quick_degree(self) -> int:
        return _quick_degree(self.request.geometry.picard_rank)

    def subject(self) -> Integrand:
        return Integrand()

    def problem(self, region: Region) -> Problem:
        geometry = self.request.geometry
        assert isinstance(geometry, CompleteIntersection)
        problem = WitnessedProblem(geometry, region)
        geometry.inspect(region, problem.expander.classes)
        return problem

    def read(self, values: Columns) -> Numbers:
        # These stay Python's integers, since the caller need not have Sage.
        terms = enumerate(self.request.integrands)
        return cast(Numbers, {term: values.column(k) for k, term in terms})


class _OfBundle(ModularEngine):
    """What the two engines for a bundle share."""

    @property
    def bundle(self) -> Bundle:
        return self.request.classes[0][0]

    @property
    def x(self) -> Scalar | None:
        """The variable of the Chern polynomial, which is 0 for the Euler class."""
        return self.request.classes[0][1].chern_variable

    @property
    def apart(self) -> bool:
        """Whether the Chern polynomial of the convex part is no substitute for its Euler class."""
        return not self.x and (
            len(self.bundle.euler_parts()) > 1 or not self.bundle.space.is_smooth
        )

    @cached_property
    def presented(self) -> Bundle | None:
        """The bundle on generators for which its mirror transformation is a change of variables."""
        return polynomial_presentation(self.bundle, self.apart)

    def excess(self, term: Integrand) -> int:
        """Return the power of `x` in an integral, which is the same in every curve class."""
        beta = self.bundle.space.curve_generators[0]
        return self.bundle.induced_rank(beta) - self.request.class_degree(term, beta)

    def applies(self) -> bool:
        request = self.request
        if len(request.classes) != 1 or not request.selection.degree:
            return False
        if any(self.bundle.slope) or any(term.bundle_classes for term in request.integrands):
            return False
        return self.x is not None and self.presented is not None

    def quick_degree(self) -> int:
        space = self.bundle.space
        return _quick_degree(space.picard_rank) if space.is_abelian else 6


class OneMark(_OfBundle):
    """At most one insertion, from the second order of `I`."""

    is_without_covers = True

    def applies(self) -> bool:
        return self.subject().is_primary and super().applies()

    def vanishes(self) -> bool:
        excess = self.excess(self.subject())
        return bool(excess) and (not self.x or (excess < 0 and not self.bundle.is_virtual()))

    def problem(self, region: Region) -> Problem:
        assert self.presented
        incidences = self.subject().incidences
        return primary_problem(self.bundle, self.presented, region, incidences, self.apart)

    def read(self, values: Columns) -> Numbers:
        scale = self.x ** self.excess(self.subject()) if self.x else QQ.one()
        return {self.subject(): {b: scale * to_sage(n) for b, (n,) in values.rows().items()}}


class SeveralMarks(_OfBundle):
    """Any marks on a compact Calabi-Yau manifold, by reconstruction from its descendants."""

    @cached_property
    def frobenius(self) -> Frobenius:
        return euler_frobenius(self.bundle)

    def applies(self) -> bool:
        terms, is_dual = self.request.integrands, self.request.is_dual
        if terms[0].is_primary or not super().applies():
            return False
        if self.bundle.part(-1).summands or self.bundle.locus_dimension < 3:
            return False
        if not is_dual and any(map(self.excess, terms)):
            return False
        if is_dual and not self._has_duals():
            return False
        # Divisors must generate the classes that the reconstruction takes apart.
        frobenius, half = self.frobenius, (self.bundle.locus_dimension + 1) // 2
        stop = None if any(term.marks for term in terms) else half + 1
        classes = (i for own in frobenius.cohomology.of_degree[2:stop] for i in own)
        return self.bundle.space.is_abelian or all(frobenius.factorization(i, 1) for i in classes)

    def _has_duals(self) -> bool:
        """Return whether the manifold sees all classes of the space in the dual marks' degrees."""
        frobenius, terms = self.frobenius, self.request.spelled_integrands
        degrees = {frobenius.cohomology.degrees[term.dual[1]] for term in terms if term.dual}
        classes = [i for degree in degrees for i in frobenius.cohomology.of_degree[degree]]
        return not self.x and bool(classes) and all(frobenius.inverse[i] for i in classes)

    def quick_degree(self) -> int:
        return min(super().quick_degree(), 25)

    def subject(self) -> Integrand:
        return DESCENDANTS

    def problem(self, region: Region) -> Problem:
        assert self.presented
        return descendant_problem(self.bundle, self.presented, region)

    def read(self, values: Columns) -> Numbers:
        rows = values.rows()
        classes, wanted = self.request.selection.closure, self.request.selection.wanted
        column = {i: k for k, i in enumerate(descendant_columns(self.bundle))}

        def seeds(beta: CurveClass, insertion: Insertion, marks: tuple[int, ...]) -> Rational:
            assert not marks
            return to_sage(rows[beta][column[insertion[1]]] if beta in rows else 0)

        integral = euler_reconstruction(self.bundle, self.frobenius, classes, seeds).integral
        terms = self.request.spelled_integrands
        return {term: {beta: integral(beta, term) for beta in wanted} for term in terms}
