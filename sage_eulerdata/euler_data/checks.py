"""The identities of section 2 of the paper, tested at the fixed points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import Any

from sage.structure.sage_object import SageObject

from ..arithmetic.scalars import embed, generator, rational_functions, substituted
from ..classes.graded import GradedClass
from ..cohomology.weights import ALPHA, KAPPA, Weights
from ..geometry.bundles import ConcavexBundle, moduli_dimension
from ..runtime.interrupts import safe_interrupts
from ..storage import saving
from .solver import special_roots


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

    def __init__(self, text: str, location: dict[str, int] | None) -> None:
        self._text, self.location = text, location

    def __reduce__(self) -> tuple[Any, ...]:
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


_Failures = Iterator[tuple[str, dict[str, int]]]


saving.register("check", lambda data: CheckResult(*data))


@safe_interrupts()
def _outcome(subject: str, degree: int, failures: _Failures) -> CheckResult:
    for name, location in failures:
        where = ", ".join(f"{index} = {value}" for index, value in location.items())
        return CheckResult(f"{name or subject} fails at {where}", location)
    return CheckResult(f"{subject} holds up to degree {degree}", None)


class _Checker:
    """Compares restrictions of terms, up to the degree ``accuracy`` unless that is None."""

    def __init__(self, term: Callable[[int], Any], weights: Weights, accuracy: int | None) -> None:
        self.term, self.weights, self.accuracy = term, weights, accuracy
        self.indices = range(weights.n + 1)
        if accuracy is not None:
            weights.require_graded()
        self.at = cache(lambda d, i, r=0: term(d)._restriction(i, r))

    def _common(self, *values: Any) -> list[Any]:
        """Return the values, alpha and then the weights in one field."""
        known = (KAPPA, ALPHA, *self.weights.names)
        others = {name for value in values for name in value.parent().variable_names()}
        field = rational_functions((*known, *sorted(others - set(known))))
        return [embed(v, field) for v in (*values, generator(field, ALPHA), *self.weights.values)]

    def _product(self, *values: Any) -> Any:
        first, second = self._common(*values)[:2]
        return first * second

    def _differ(self, left: Any, right: Any) -> bool:
        if left is None or right is None:
            return True
        left, right = self._common(left, right)[:2]
        difference = left - right
        if not difference or self.accuracy is None:
            return bool(difference)
        graded = 2 + len(self.weights.names)
        top, bottom = (
            min(sum(tuple(exponents)[:graded]) for exponents in part.exponents())
            for part in (difference.numerator(), difference.denominator())
        )
        return bool(top - bottom <= self.accuracy)

    def _with_alpha(self, value: Any, new: Callable[[Any, list[Any]], Any]) -> Any:
        """Return the value at ``alpha = new(alpha, weights)``, or None at a pole."""
        value, alpha, *weights = self._common(value)
        kappa, _, *others = alpha.parent().gens()
        return substituted(value, [kappa, new(alpha, weights), *others])

    def _bar(self, value: Any) -> Any:
        return self._with_alpha(value, lambda alpha, weights: -alpha)

    def on_cover(self, value: Any, i: int, j: int, d: int) -> Any:
        r"""Return the value at `\alpha = (\lambda_i - \lambda_j)/d`, or None at a pole."""
        return self._with_alpha(value, lambda alpha, weights: (weights[i] - weights[j]) / d)

    def gluing(self, degree: int) -> _Failures:
        """Definition 2.1."""
        for d in range(degree + 1):
            for i, r in ((i, r) for i in self.indices for r in range(d + 1)):
                glued = self._product(self._bar(self.at(r, i)), self.at(d - r, i))
                if self._differ(self._product(self.at(0, i), self.at(d, i, r)), glued):
                    yield "", {"d": d, "i": i, "r": r}

    def reciprocity(self, degree: int) -> _Failures:
        """Fact 2.2."""
        at = self.at
        for d in range(1, degree + 1):
            for i in self.indices:
                if self._differ(at(d, i, d), self._bar(at(d, i))):
                    yield "Reciprocity (1)", {"d": d, "i": i}
            for i, j in permutations(self.indices, 2):
                if self._differ(self.on_cover(at(d, i), i, j, d), self.on_cover(at(d, j), j, i, d)):
                    yield "Reciprocity (2)", {"d": d, "i": i, "j": j}
                for r in range(1, d + 1):
                    left = self.on_cover(self._product(at(0, i), at(d, j)), j, i, r)
                    right = self.on_cover(self._product(at(r, j), at(d - r, i)), j, i, r)
                    if self._differ(left, right):
                        yield "Reciprocity (3)", {"d": d, "i": i, "j": j, "r": r}

    def special_values(self, degree: int, expected: Callable[[int, int, int], Any]) -> _Failures:
        """Fact 2.6, with the values that ``expected(d, i, j)`` gives."""
        for d in range(1, degree + 1):
            for i, j in permutations(self.indices, 2):
                if self._differ(self.on_cover(self.at(d, i), i, j, d), expected(d, i, j)):
                    yield "", {"d": d, "i": i, "j": j}

    def is_linked(self, other: _Checker, degree: int) -> bool:
        """Return whether Omega and the special values agree."""
        if any(self._differ(self.at(0, i), other.at(0, i)) for i in self.indices):
            return False
        failures = self.special_values(
            degree, lambda d, i, j: self.on_cover(other.at(d, i), i, j, d)
        )
        return next(failures, None) is None

    def special_value(
        self, sources: Sequence[tuple[ConcavexBundle, GradedClass]], d: int, i: int, j: int
    ) -> Any:
        """Return the product of the classes of the `U_d` on the cover of a line."""
        names = {name for _, graded in sources for name in graded.variables}
        field = rational_functions((ALPHA, *self.weights.names, *sorted(names)))
        weights, total = [embed(weight, field) for weight in self.weights.values], field.one()
        for bundle, graded in sources:
            order = None if graded.degree is not None else graded.order(0, self.accuracy)
            roots = special_roots(bundle, d, weights, i, j)
            total *= graded.of_roots(roots, lambda c: embed(c, field), order)
        return total

    def degree_bounds(self, degree: int) -> _Failures:
        """Fact 2.6 and Remark 2.7."""
        n = self.weights.n
        for d in range(1, degree + 1):
            term = self.term(d)
            restricted = term.pullback(0)._parts()
            top, bottom = (part.degrees()[1] for part in restricted)
            if restricted[0] and top - bottom > (n + 1) * d - 2:
                yield "The bound on the degree in alpha", {"d": d}
            numerator, denominator = term._parts()
            total = max((e[0] + e[1] for e in numerator.exponents()), default=0)
            if total - denominator.degrees()[1] > moduli_dimension(n, d):
                yield "The bound on the total degree", {"d": d}
