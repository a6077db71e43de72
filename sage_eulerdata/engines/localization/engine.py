"""
Graber and Pandharipande's formula with its trees and chains summed first, modulo primes.

It needs only the fixed points and the invariant curves, and its time is polynomial in the degree.
"""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator

from ...arithmetic.lattice import to_sage
from ...arithmetic.types import CurveClass, Scalar
from ...geometry.columns import Columns
from ...geometry.integrand import EVERY, Integrand
from ...geometry.manifolds.components import is_ample
from ...geometry.manifolds.diagram_graph import DiagramGraph
from ...geometry.manifolds.toric_threefold import ToricThreefold
from ...geometry.manifolds.zero_locus import ZeroLocus
from ...geometry.moment_graph import moment_graph
from ...geometry.selection import Region
from ...theory.family import Family
from ...theory.periods import presented
from ..interface import ANY_GENUS, ModularEngine
from ..request import LOCALIZATION, MIRROR, Numbers
from .problem import Entry, Integral, LocalizationProblem
from .wall_crossing import WallCrossingProblem


class _Localization(ModularEngine):
    """One integrand, or those that differ only in their dual marks. Each of these has a column."""

    algorithms = (MIRROR, LOCALIZATION)
    genera = ANY_GENUS

    def applies(self) -> bool:
        request = self.request
        if not request.is_localized or request.integrands[0].bundle_classes:
            return False
        if request.genus and request.euler_bundle and request.euler_bundle.summands:
            return False  # that would not be the zero locus
        request.space.require_smooth(f"genus {request.genus}" if request.genus else "localization")
        return True

    def subject(self) -> Integrand:
        term, duals = (
            self.request.integrands[0],
            [t.dual for t in self.request.integrands if t.dual],
        )
        if not duals:
            return term
        psi, index = (EVERY if any(own) else 0 for own in zip(*duals))
        return term._replace(dual=(psi, index))

    @abstractmethod
    def _twist_degree(self, term: Integrand, beta: CurveClass) -> int | None:
        """Return the degree that an integral takes from the twist, or None if it is 0 by degree."""

    @abstractmethod
    def _integral(self, twist_degree: int) -> Integral: ...

    def _index_count(self, subject: Integrand) -> int:
        return self.request.space.point_count if subject.dual and subject.dual[1] else 1

    def _entries(self, subject: Integrand, beta: CurveClass) -> Iterator[Entry]:
        request, count = self.request, self._index_count(subject)
        for i in range(count):
            term = subject._replace(dual=(0, i)) if subject.dual else subject
            room = request.class_degree(term, beta)
            for psi in range(room + 1 if subject.dual and subject.dual[0] else 1):
                own = term._replace(dual=(psi, i)) if subject.dual else term
                if (degree := self._twist_degree(own, beta)) is not None:
                    yield Entry(psi * count + i, own.dual, degree)

    def vanishes(self) -> bool:
        pairs = reversed(list(self.request.pairs.items()))
        return all(self._twist_degree(t, beta) is None for beta, terms in pairs for t in terms)

    def problem(self, region: Region) -> LocalizationProblem:
        classes = region.listed()
        subject, listed = self.subject(), region.curves.listed(classes)
        entries = {beta: own for beta in listed if (own := list(self._entries(subject, beta)))}
        top = max(entry.twist_degree for own in entries.values() for entry in own)
        return LocalizationProblem(self._integral(top), region, classes, entries)

    def read(self, values: Columns) -> Numbers:
        count = self._index_count(self.subject())
        found: dict[Integrand, dict[CurveClass, Scalar]] = defaultdict(dict)
        for term in self.request.spelled_integrands:
            psi, i = term.dual or (0, 0)
            if (column := psi * count + i) < len(values.numbers):
                pairs = zip(values.classes, values.numbers[column])
                found[term] = {beta: to_sage(value) for beta, value in pairs if value}
        return {term: found[term] for term in self.request.spelled_integrands}


class EulerLocalization(_Localization):
    r"""No class, or the Euler class where `U_\beta` is a bundle. It needs no variable."""

    def applies(self) -> bool:
        request = self.request
        classes = [(v, b) for v, b in request.classes if v.summands and b.factors]
        is_euler = not classes[1:] and all(b.is_euler for _, b in classes)
        return super().applies() and is_euler and not request.virtual_bundles

    def _twist_degree(self, term: Integrand, beta: CurveClass) -> int | None:
        return 0 if self.request.has_part(term, beta) else None

    def _integral(self, twist_degree: int) -> Integral:
        request, term = self.request, self.subject()._replace(dual=None)
        euler = [bundle for bundle, b in request.classes if b.factors]
        return Integral(moment_graph(request.space), request.genus, term, euler)


class Localization(_Localization):
    """Every twist."""

    is_numerical = True

    def _twist_degree(self, term: Integrand, beta: CurveClass) -> int | None:
        # If the rest of the integrand is above the dimension, the sum depends on the weights.
        degree = self.request.class_degree(term, beta)
        return degree if degree >= 0 else None

    def _integral(self, twist_degree: int) -> Integral:
        request, term = self.request, self.subject()._replace(dual=None)
        assert request.member
        # A part of a class may need more of the twist than the wanted classes do.
        own, point = request.member
        twist = Family(own.space, own.classes, own.variables, twist_degree).twist(point)
        return Integral(moment_graph(request.space), request.genus, term, twist=twist.parts)


class _OfManifold(ModularEngine):
    """The Gromov-Witten invariants of a Calabi-Yau manifold in positive genus."""

    algorithms = (MIRROR, LOCALIZATION)
    knows_manifold = True

    def applies(self) -> bool:
        return self.request.integrands == (Integrand(),)

    def read(self, values: Columns) -> Numbers:
        column = values.column(0)
        return {Integrand(): dict(zip(column.classes, map(to_sage, column.numbers)))}


class DiagramLocalization(_OfManifold):
    """A toric threefold that is given by its diagram, and not by a bundle."""

    genera = ANY_GENUS[1:]

    def applies(self) -> bool:
        is_diagram = isinstance(self.request.manifold, ToricThreefold) and not self.request.classes
        return super().applies() and is_diagram

    def problem(self, region: Region) -> LocalizationProblem:
        threefold, classes = self.request.manifold, region.listed()
        assert isinstance(threefold, ToricThreefold)
        integral = Integral(DiagramGraph(threefold, region.curves), self.request.genus, Integrand())
        entries = {beta: [Entry(0, None, 0)] for beta in region.curves.listed(classes)}
        return LocalizationProblem(integral, region, classes, entries)


class WallCrossing(_OfManifold):
    """Genus 1 of the zero locus of an ample bundle, in any dimension."""

    genera = range(1, 2)

    def applies(self) -> bool:
        own = self.request.manifold
        if not (super().applies() and isinstance(own, ZeroLocus) and own.bundle.space.is_smooth):
            return False
        return is_ample(own.bundle) and presented(own.bundle) is not None

    def quick_degree(self) -> int:
        return 3

    def problem(self, region: Region) -> LocalizationProblem:
        assert isinstance(self.request.manifold, ZeroLocus)
        return WallCrossingProblem(self.request.manifold, region, self.request.j_function)
