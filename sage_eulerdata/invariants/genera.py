"""Between Gromov-Witten and Gopakumar-Vafa invariants, which takes all lower genera."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.covers import gopakumar_vafa, sine_powers, with_covers
from ..arithmetic.lattice import to_sage
from ..arithmetic.types import CurveClass, Scalar
from ..engines.request import Numbers, Request
from ..geometry.integrand import Integrand
from ..geometry.intersection import combination
from ..runtime import limits
from ..runtime.features import QQ

Values = Mapping[CurveClass, Scalar]


def _in_sage(values: Values) -> Values:
    return {b: to_sage(v) if isinstance(v, (int, Fraction)) else v for b, v in values.items()}


def _counts(request: Request, term: Integrand, by_genus: list[Values]) -> Values:
    listed = [{b: own.get(b, QQ.zero()) for b in request.selection.wanted} for own in by_genus]
    counts = gopakumar_vafa(listed, len(term.marks) + len(term.incidences))
    if request.manifold and request.manifold.dimension == 3 and term == Integrand():
        for beta in (beta for beta, value in counts.items() if value.denominator() != 1):
            raise ArithmeticError(
                f"the invariant of genus {request.genus} and class {beta} comes out as "
                f"{counts[beta]}, which is no integer; please report this"
            )
    return counts


def _integrals(request: Request, by_genus: list[Values]) -> Values:
    selection, genus = request.selection, request.genus
    total = combination((row[genus], own) for row, own in zip(sine_powers(genus + 1), by_genus))
    multiples = selection.curves.multiples(total, selection.degree) if total else set()
    return with_covers(total, 2 * genus, selection.selected({*total, *multiples}))


def converted(request: Request, numbers: Callable[[Request], Numbers]) -> Numbers:
    """Answer from the other kind of number. The highest genus is first, since it may be refused."""
    selection = request.selection
    limits.require(request.text(), operations=limits.power(3 * min(request.genus, 10**30), 3))
    if selection.tops and not selection.also:
        selection = replace(selection, also="roots")
    other = replace(request, selection=selection, without_covers=not request.without_covers)
    lower = (replace(other, genus=g, engine=None) for g in range(request.genus - 1, -1, -1))
    answers, found = [numbers(other), *map(numbers, lower)][::-1], Numbers()
    for term in request.integrands:
        columns = [_in_sage(own.get(term, {})) for own in answers]
        if request.without_covers:
            found[term] = request.selection.restricted(_counts(request, term, columns))
        else:
            found[term] = request.selection.restricted(_integrals(request, columns))
    return found
