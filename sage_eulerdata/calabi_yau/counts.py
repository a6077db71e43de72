"""The requests of a ``CalabiYau``, and what is known of them."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import cast

from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..arithmetic.lattice import dot, to_sage
from ..arithmetic.types import CurveClass, Form, Key, Number, Scalar
from ..classes.multiplicative import MultiplicativeClass
from ..engines.request import Request
from ..geometry.curves import Curves
from ..geometry.gradings import is_in_cone
from ..geometry.intersection import Coordinates
from ..geometry.manifolds.manifold import Manifold
from ..geometry.manifolds.triangulated import Triangulated
from ..geometry.manifolds.zero_locus import ZeroLocus
from ..geometry.selection import Selection
from ..invariants.bundle_numbers import BundleNumbers
from ..invariants.cache import Cache
from ..invariants.modular import ContradictionError
from ..invariants.pipeline import answer
from ..runtime import limits
from ..runtime.arguments import integer, integers, is_sequence, sequence, shown, warn
from ..targets.cohomology import read_insertions
from ..theory.family import Classes


class Counts:
    """A zero locus has the numbers of its bundle, and any other threefold has no fan to ask."""

    def __init__(self, manifold: Manifold) -> None:
        self.manifold, self.cache, self._of_bundle = manifold, Cache(), None
        self.classes: Classes = ()
        if isinstance(manifold, ZeroLocus):
            own = BundleNumbers(manifold.bundle, MultiplicativeClass.euler()._as_graded)
            self._of_bundle, self.cache, self.classes = own, own.cache, ((own.bundle, own.graded),)

    def key(self, beta: CurveClass) -> Key:
        return beta if beta[1:] else beta[0]

    @cached_property
    def _point_count(self) -> int:
        """The number of toric divisors, or the Picard rank if there are none."""
        try:
            return len(self.manifold.toric_data()[2][0])
        except ValueError:
            return self.manifold.picard_rank

    def _vector(self, value: object, name: str) -> Form:
        """Return a user's vector, with an entry for each Picard generator or for each point."""
        vector = integers(value, name) if is_sequence(value) else (integer(value, name),)
        rank = self.manifold.picard_rank
        if len(vector) != rank and len(vector) != (count := self._point_count):
            points = f", or {count} for the points" * (count > rank)
            raise ValueError(f"{name} {shown(value)} must have {rank} entries{points}")
        return vector

    def _grading(self, value: object) -> Form:
        manifold = self.manifold
        if value is None:
            return manifold.grading
        grading = self._vector(value, "the grading")
        if len(grading) > manifold.picard_rank:
            grading = tuple(dot(row, grading) for row in manifold.toric_data()[2])
        if max(map(abs, grading)) >= 2**31:
            raise ValueError("the entries of the grading must be below 2^31")
        Curves.checked([manifold.lowest_class(grading)[1]], grading)
        return grading

    def _without_equations(self, value: object) -> object:
        """Drop the degrees from the start of a charge vector, as the constructor takes it."""
        manifold = self.manifold
        if not manifold.is_compact or not is_sequence(value):
            return value
        vector = integers(value, "the curve class")
        if len(vector) > manifold.picard_rank and not sum(vector):
            count = self._point_count
            if len(vector) - count == count - manifold.picard_rank - manifold.dimension:
                return vector[-count:]
        return value

    def _curve_class(self, value: object) -> CurveClass:
        beta = self._vector(self._without_equations(value), "the curve class")
        if len(beta) > self.manifold.picard_rank:
            beta = self.manifold.class_with_degrees(beta)
        if max(map(abs, beta)) >= 2**31:
            raise ValueError(f"the entries of the curve class {shown(value)} must be below 2^31")
        if dot(self.manifold.grading, beta) <= 0:
            raise self._no_curve(beta)
        return beta

    def _no_curve(self, beta: CurveClass) -> ValueError:
        return ValueError(
            f"{self.key(beta)} is not the class of a curve: those are the points of mori_cone() "
            "other than 0"
        )

    def _chosen(self, tops: list[CurveClass], grading: Form) -> Selection:
        curves = self.manifold.curves(grading, max(dot(grading, beta) for beta in tops))
        # The few generators of low degree nearly always show that a class is in the cone.
        for beta in (own for own in tops if not is_in_cone(curves.matrix, own)):
            if not is_in_cone(self.manifold.all_generators(), beta):
                raise self._no_curve(beta)
        return Selection.of(curves, tops)

    def selection(self, degree: object, grading: object, classes: object = None) -> Selection:
        """Return the classes up to a degree, or the chosen ones."""
        if (degree is None) == (classes is None):
            raise TypeError("give either the highest degree, or classes=[...]")
        form = self._grading(grading)
        if classes is None:
            if is_sequence(degree):
                raise TypeError(
                    f"a listing takes the highest degree as an integer, not {shown(degree)}; for "
                    "one curve class, pass classes=[...]"
                )
            top = integer(degree, "the degree", 1)
            return Selection(self.manifold.curves(form, top), top)
        items = sorted(classes) if isinstance(classes, (set, dict)) else classes
        items = sequence(items, "the classes") if is_sequence(items) else [items]
        is_one = self.manifold.picard_rank > 1 and items and not any(map(is_sequence, items))
        if not (tops := list(map(self._curve_class, [items] if is_one else items))):
            raise ValueError("classes must list at least one curve class")
        return self._chosen(tops, form)

    def insertions(self, given: object, genus: int) -> list[Coordinates]:
        """Return the classes that the curves meet, if those leave finitely many."""
        manifold, excess = self.manifold, 0 if genus else self.manifold.dimension - 3
        if excess < 0:
            raise ValueError(
                f"a {manifold.kind} has no such invariants in genus 0: its spaces of rational "
                "curves have a negative virtual dimension"
            )
        if isinstance(manifold, ZeroLocus):
            classes = read_insertions(manifold.bundle.space, given)
        elif classes := [] if is_sequence(given) and not sequence(given, "insertions") else [{}]:
            raise ValueError("the curves on a threefold need no insertions")
        if excess and not classes:
            raise ValueError(
                f"the curves on a {manifold.kind} move in families of dimension {excess}; pass "
                f'insertions=["{"H1" if manifold.picard_rank > 1 else "H"}^{excess + 1}"] or '
                "other classes for them to meet"
            )
        return classes

    def request(self, selection: Selection, without_covers: bool, genus: int = 0) -> Request:
        if own := self._of_bundle:
            return own.request(selection, without_covers=without_covers, genus=genus)
        assert isinstance(self.manifold, Triangulated)
        geometry = self.manifold.for_engines(selection.curves)
        return Request(geometry, selection, genus=genus, without_covers=without_covers)

    def numbers(
        self,
        selection: Selection,
        insertions: Sequence[Coordinates],
        without_covers: bool,
        executor: Executor | None,
        genus: int,
    ) -> dict[Key, Scalar]:
        """Return the numbers. A listing leaves out the zeros from Picard rank 2 on."""
        request = self.request(selection, without_covers, genus)
        if own := self._of_bundle:
            if genus and without_covers:
                own.require_covers(False, genus)
            return own.numbers(request, insertions, executor)
        try:
            (found,) = answer(request, self.cache, executor).values()
        except ContradictionError as error:
            raise ArithmeticError(f"{error}; please report this") from None
        values = cast(dict[CurveClass, Number], found)
        if selection.tops or self.manifold.picard_rank == 1:
            listed = selection.selected(selection.tops) if selection.tops else selection.wanted
            values = {beta: values.get(beta, 0) for beta in listed}
        convert = Integer if without_covers else QQ if genus else to_sage
        with limits.without_collection():
            return {self.key(beta): convert(value) for beta, value in values.items()}

    def warn_of(self, numbers: dict[Key, Scalar]) -> None:
        """Say if these numbers are sums or conventions."""
        classes = [beta if isinstance(beta, tuple) else (beta,) for beta, n in numbers.items() if n]
        if caveat := self.manifold.caveat(classes):
            warn(caveat)
