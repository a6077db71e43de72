"""The identities of section 2 of the paper, tested at the fixed points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product, takewhile

from sage.structure.sage_object import SageObject

from ..arithmetic.lattice import dot, minus, times, unit_vector
from ..arithmetic.scalars import embed, rational_functions
from ..arithmetic.types import CurveClass, Key, Scalar
from ..classes.graded import GradedClass
from ..geometry.bundle import Bundle
from ..geometry.parts import listed_parts
from ..runtime.progress import steps
from ..sigma_model.equivariant_class import EquivariantCohomologyClass
from ..sigma_model.weights import ALPHA, Point, Weights
from ..storage import saving
from .curve_classes import part_count, parts_of, rehearse_class
from .linearization import CoordinateLine, cover_roots
from .solver import bar, substitute


class CheckResult(SageObject):
    r"""
    The outcome of a check. It is true if the check passed, and otherwise says where it fails.

    The attribute ``location`` is None, or a dictionary with the indices of the first failure.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: result = EulerDataMonoid(1)(lambda d: d + 1).check_gluing(2); result
        The gluing identity fails at d = 2, i = 0, r = 1
        sage: bool(result), result.location
        (False, {'d': 2, 'i': 0, 'r': 1})
    """

    def __init__(self, text: str, location: dict[str, Key] | None) -> None:
        self._text, self.location = text, location

    def __reduce__(self) -> saving.Reduction:
        return saving.reduction("check", [self._text, self.location])

    def __bool__(self) -> bool:
        return self.location is None

    def __eq__(self, other: object) -> bool:
        return bool(self) is other if isinstance(other, bool) else self is other

    def __hash__(self) -> int:
        return hash(bool(self))

    def _repr_(self) -> str:
        return self._text

    def _latex_(self) -> str:
        return r"\text{" + self._text + "}"


saving.register("check", lambda data: CheckResult(*data))

#: The name of an identity, and the indices at which it fails.
Failures = Iterator[tuple[str, dict[str, tuple[int, ...]]]]


class Checker:
    """
    Compares restrictions of the terms up to a total degree, or in the parts of a curve class.

    Differences of a degree above ``accuracy`` do not count. A value is None at a pole.
    """

    def __init__(
        self,
        term: Callable[[CurveClass], EquivariantCohomologyClass],
        weights: Weights,
        degree: Key,
        accuracy: int | None,
    ) -> None:
        self.term, self.weights, self.degree, self.accuracy = cache(term), weights, degree, accuracy
        self.space = weights.space
        self.zero = (0,) * self.space.picard_rank
        curves = self.space.curves
        self.classes = (
            curves.classes(degree) if isinstance(degree, int) else listed_parts(curves, degree)
        )
        if accuracy is not None:
            weights.require_graded()
        self._restriction = cache(self._new_restriction)

    def _new_restriction(self, d: CurveClass, i: Point, r: CurveClass) -> Scalar:
        r"""Return `Q_d(\lambda_i + r\alpha)`."""
        return self.term(d)._at(self.term(d)._model.kappas_at(i, r))

    def _at(self, d: CurveClass, i: Point) -> Scalar:
        r"""Return `Q_d(\lambda_i)`."""
        return self._restriction(d, i, self.zero)

    def _on_cover(self, value: Scalar, line: CoordinateLine, d: int) -> Scalar | None:
        r"""Return the value at `\alpha = (\lambda_i - \lambda_j)/d`."""
        weight = dot(line.tangent_weight(self.weights), self.weights.values)
        try:
            return substitute(value, ALPHA, weight / d)
        except ZeroDivisionError:
            return None

    def special_value(self, d: CurveClass, line: CoordinateLine) -> Scalar | None:
        r"""Return `Q_d(\lambda_i)` at `\alpha = (\lambda_i - \lambda_j)/d`."""
        return self._on_cover(self._at(d, line.i), line, sum(d))

    def _in_one_field(self, *values: Scalar) -> list[Scalar]:
        known = (*self.weights.kappas, ALPHA, *self.weights.names)
        others = {name for value in values for name in value.parent().variable_names()}
        field = rational_functions((*known, *sorted(others - set(known))))
        return [embed(value, field) for value in values]

    def _product(self, first: Scalar, second: Scalar) -> Scalar:
        first, second = self._in_one_field(first, second)
        return first * second

    def _differ(self, left: Scalar | None, right: Scalar | None) -> bool:
        if left is None or right is None:
            return True
        left, right = self._in_one_field(left, right)
        difference = left - right
        if not difference or self.accuracy is None:
            return bool(difference)
        graded = len(self.zero) + 1 + len(self.weights.names)
        top, bottom = (
            min(sum(tuple(exponents)[:graded]) for exponents in part.exponents())
            for part in (difference.numerator(), difference.denominator())
        )
        return bool(top - bottom <= self.accuracy)

    def _lines(self) -> Iterator[CoordinateLine]:
        for i in self.weights.points():
            for a, block in enumerate(self.weights.blocks):
                ends = ((*i[:a], k, *i[a + 1 :]) for k in range(len(block)) if k != i[a])
                yield from (CoordinateLine(i, j, a) for j in ends)

    def _check(
        self,
        subject: str,
        failures: Callable[[CurveClass], Failures],
        classes: list[CurveClass],
        shifts: int = 0,
    ) -> CheckResult:
        r"""Return the first failure. The dearest class needs ``shifts`` values of `r \neq 0`."""
        first_failure = cache(lambda d: next(failures(d), None))
        p_0 = next(self.weights.points())

        def fails_below(top: CurveClass) -> bool:
            lower = takewhile(lambda d: sum(d) < sum(top), steps("this check", classes))
            return any(first_failure(d) for d in lower if max(d) < max(top))

        # A check that fails early is cheap, so each trial waits for the classes below it.
        rehearse_class(
            "this check",
            lambda d: fails_below(d) or self._restriction(d, p_0, d if shifts else self.zero),
            max(classes, key=part_count),
            repeats=self.space.point_count * max(shifts, 1),
            prepare=lambda d: fails_below(d) or self.term(d)._parts(),
        )
        for name, indices in filter(None, map(first_failure, steps("this check", classes))):
            location = {index: self.space.key(value) for index, value in indices.items()}
            where = ", ".join(f"{index} = {value}" for index, value in location.items())
            return CheckResult(f"{name or subject} fails at {where}", location)
        return CheckResult(f"{subject} holds up to degree {self.degree}", None)

    def gluing(self) -> CheckResult:
        """Check Definition 2.1."""

        def failures(d: CurveClass) -> Failures:
            for i, r in steps("this check", product(self.weights.points(), parts_of(d))):
                left = self._product(self._at(self.zero, i), self._restriction(d, i, r))
                right = self._product(bar(self._at(r, i)), self._at(minus(d, r), i))
                if self._differ(left, right):
                    yield "", {"d": d, "i": i, "r": r}

        shifts = max(map(part_count, self.classes)) - 1
        return self._check("The gluing identity", failures, [self.zero, *self.classes], shifts)

    def reciprocity(self) -> CheckResult:
        """Check Fact 2.2."""
        at, special = self._at, self.special_value

        def failures(d: CurveClass) -> Failures:
            for i in steps("this check", self.weights.points()):
                if self._differ(self._restriction(d, i, d), bar(at(d, i))):
                    yield "Reciprocity (1)", {"d": d, "i": i}
            for line in self._lines():
                i, j, a = line
                back = CoordinateLine(j, i, a)
                if d[a] == sum(d) and self._differ(special(d, line), special(d, back)):
                    yield "Reciprocity (2)", {"d": d, "i": i, "j": j}
                for k in range(1, d[a] + 1):
                    r = times(k, unit_vector(len(d), a))
                    left = self._product(at(self.zero, i), at(d, j))
                    right = self._product(at(r, j), at(minus(d, r), i))
                    if self._differ(self._on_cover(left, back, k), self._on_cover(right, back, k)):
                        yield "Reciprocity (3)", {"d": d, "i": i, "j": j, "r": r}

        return self._check("Reciprocity", failures, self.classes, shifts=1)

    def special_values(
        self, expected: Callable[[CurveClass, CoordinateLine], Scalar | None]
    ) -> CheckResult:
        """Check Fact 2.6, with the values that ``expected`` gives."""

        def failures(d: CurveClass) -> Failures:
            for line in steps("this check", (line for line in self._lines() if d[line.a])):
                if self._differ(self.special_value(d, line), expected(d, line)):
                    yield "", {"d": d, "i": line.i, "j": line.j}

        covers = [d for d in self.classes if sum(d) in d]
        return self._check("The formula for the special values", failures, covers)

    def is_linked(self, other: Checker) -> bool:
        """Return whether Omega and the special values agree."""
        omegas = ((self._at(self.zero, i), other._at(self.zero, i)) for i in self.weights.points())
        if any(self._differ(*pair) for pair in omegas):
            return False
        return bool(self.special_values(other.special_value))

    def class_on_cover(
        self, sources: Sequence[tuple[Bundle, GradedClass]], d: CurveClass, line: CoordinateLine
    ) -> Scalar:
        """Return the product of the classes of the `U_d` on the cover of a line."""
        names = {name for _, graded in sources for name in graded.variables}
        field = rational_functions((ALPHA, *self.weights.names, *sorted(names)))
        lift = partial(embed, field=field)
        total = field.one()
        for bundle, graded in sources:
            order = None if graded.degree is not None else graded.order(0, self.accuracy)
            roots = cover_roots(bundle, self.weights, line, sum(d))
            total *= graded.of_roots([(lift(root), count) for root, count in roots], lift, order)
        return total

    def degree_bounds(self) -> CheckResult:
        """Check the bounds of Fact 2.6 and Remark 2.7."""
        alpha = len(self.zero)

        def failures(d: CurveClass) -> Failures:
            numerator, denominator = self.term(d).pullback(0)._parts()
            degree = numerator.degrees()[alpha] - denominator.degrees()[alpha]
            if numerator and degree > dot(self.space.anticanonical, d) - 2:
                yield "The bound on the degree in alpha", {"d": d}
            numerator, denominator = self.term(d)._parts()
            total = max((sum(tuple(e)[: alpha + 1]) for e in numerator.exponents()), default=0)
            if total - denominator.degrees()[alpha] > self.space.moduli_dimension(d):
                yield "The bound on the total degree", {"d": d}

        return self._check("Each degree bound", failures, self.classes)
