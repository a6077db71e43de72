"""The numbers `K_d` and `n_d` of one bundle and class, as users get them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

from ..arithmetic.scalars import embed
from ..arithmetic.types import Key, Rational, Scalar
from ..classes.graded import GradedClass, in_value_ring
from ..engines.request import MIRROR, Request
from ..geometry.bundle import Bundle
from ..geometry.integrand import Integrand
from ..geometry.intersection import Coordinates, combination
from ..geometry.selection import Selection
from ..geometry.singularities import require_smooth_locus
from ..runtime.arguments import warn
from ..runtime.progress import steps
from .cache import Cache
from .fibre_weights import dependent_class
from .pipeline import answer
from .refusals import require_engine
from .zeros import why_zero


def _monomials(insertions: Sequence[Coordinates]) -> dict[Integrand, Rational]:
    """Expand the insertions, in each of which an invariant is linear, in the basis."""
    single = [item for own in insertions if len(own) == 1 for item in own.items()]
    terms = {tuple(sorted(i for i, _ in single)): QQ.prod(c for _, c in single)}
    for insertion in steps("so many insertions", [own for own in insertions if len(own) != 1]):
        longer: dict[tuple[int, ...], Rational] = defaultdict(QQ.zero)
        for classes, factor in terms.items():
            for i, c in insertion.items():
                longer[tuple(sorted((*classes, i)))] += factor * c
        terms = longer
    return {Integrand(incidences=classes): factor for classes, factor in terms.items()}


class BundleNumbers:
    r"""The integrals of `b(U_\beta)` with insertions, and what is known of them."""

    def __init__(self, bundle: Bundle, graded: GradedClass) -> None:
        self.bundle, self.graded, self.space = bundle, graded, bundle.space
        self.cache, self._trials = Cache(), Cache()

    def require_smooth(self) -> None:
        """Raise unless the formulas hold in spite of the singular points of the space."""
        if not self.graded.is_euler:
            self.space.require_smooth("a class other than the Euler class")
        require_smooth_locus(self.bundle)

    def has_covers(self, genus: int) -> bool:
        """Return whether there is a multiple-cover formula."""
        is_of_locus = self.graded.is_euler or not self.bundle.part(1).summands
        return self.bundle.is_critical and is_of_locus if genus else not any(self.bundle.slope)

    def require_covers(self, formal: bool, genus: int = 0) -> None:
        """Raise or warn unless the multiple-cover formula counts curves, or is only formal."""
        if genus and not formal and not self.has_covers(genus):
            raise ValueError(
                f"in genus {genus}, the formula of Gopakumar and Vafa needs a Calabi-Yau "
                f"threefold, which this class of {self.bundle} does not give; ask for the "
                "Gromov-Witten invariants, or pass formal=True to Euler data"
            )
        if any(self.bundle.slope) and not formal:
            raise ValueError(
                f"the multiple-cover formula does not hold for {self.bundle}: rank U_d - dim "
                "depends on d, and the n_d would not be integers (the paper's remark after "
                "Table 5-1); pass formal=True to convert anyway"
            )
        if self.graded.chern_variable is None and not formal:
            warn(
                "the n_d count curves only for the Euler class and the Chern polynomial; use one "
                "of them, or pass formal=True"
            )

    def request(
        self,
        selection: Selection,
        algorithm: str = MIRROR,
        without_covers: bool = False,
        genus: int = 0,
    ) -> Request:
        """Return the request for the numbers without insertions."""
        self.require_smooth()
        classes = ((self.bundle, self.graded),)
        request = Request(self.space, selection, classes, genus=genus, algorithm=algorithm)
        require_engine(request)
        return replace(request, without_covers=without_covers)

    def numbers(
        self,
        request: Request,
        insertions: Sequence[Coordinates] = (),
        executor: Executor | None = None,
        warns: bool = True,
    ) -> dict[Key, Scalar]:
        """Return the `K` or the `n`. A listing leaves out the zeros from Picard rank 2 on."""
        terms, selection = _monomials(insertions), request.selection
        found = answer(replace(request, integrands=tuple(terms)), self.cache, executor)
        totals = combination((terms[term], values) for term, values in found.items())
        is_whole = selection.tops or self.space.picard_rank == 1
        listed = selection.wanted if is_whole else selection.selected(totals)
        if warns and (reason := why_zero(request, insertions)):
            warn(reason)
        is_like_locus = bool(self.graded.chern_variable) and not any(self.bundle.slope)
        if warns and request.genus and is_like_locus and self.bundle.part(1).summands:
            warn(
                f"in genus {request.genus} these are twisted invariants of {self.space.text()}, "
                f"and not those of the zero locus of {self.bundle.part(1).text()}"
            )
        nonzero = list(filter(totals.__contains__, listed))
        if warns and (beta := dependent_class(request, terms, nonzero, self._trials)):
            warn(
                f"the number in class {self.space.key(beta)} depends on the weights on the concave "
                f"summands of {self.bundle}, since U_d is only a virtual bundle there; they are "
                "taken to be equal"
            )
        values = ((beta, totals.get(beta, QQ.zero())) for beta in steps("the values", listed))
        ring = self.graded.value_ring(bool(request.virtual_bundles))
        return {
            self.space.key(beta): self._shown(value, ring, request.without_covers)
            for beta, value in values
        }

    def _shown(self, value: Scalar, ring: Parent, is_count: bool) -> Scalar:
        if ring is not QQ:
            return in_value_ring(embed(value, self.graded.field), ring)
        return Integer(value) if is_count and value.denominator() == 1 else value
