"""The total space of `V^-` over the zero locus of `V^+`, for a bundle of slope 0."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product

from ...arithmetic.types import Form, Json, Loaded
from ...runtime import limits
from ...runtime.progress import steps
from ...storage.saving import read_form
from ..bundle import Bundle
from ..complete_intersection import Triples, equations_of
from ..curves import Curves
from ..gradings import Listed
from ..polytopes import gale_dual, reflexive, resolution
from ..toric import Toric
from ..triangulations import Simplex
from . import bott, lefschetz
from .chern_numbers import ChernNumbers
from .components import is_ample, is_empty, is_of_type_a, is_toric, least_components
from .manifold import Manifold


def charges_and_cones(bundle: Bundle) -> tuple[list[Form], list[Simplex]]:
    """Return those of the total space of `V^-`, whose own divisors come last."""
    columns, concave, start = bundle.space.toric_divisors(), bundle.part(-1), 0
    if not concave.is_split:
        raise ValueError(f"the total space of {concave} is not toric, so it has no charges")
    limits.require_items("the cones", bundle.space.point_count * len(columns))
    choices = []
    for factor in bundle.space.factors:
        places = range(start, start := start + factor.torus_rank)
        if not isinstance(factor, Toric):
            choices.append([[j for j in places if j != i] for i in places])
        else:
            choices.append([[places[j] for j in cone] for cone in factor.cones])
    columns += map(tuple, equations_of(concave).tolist())
    cones = (sum(own, []) + list(range(start, len(columns))) for own in product(*choices))
    return list(zip(*columns)), sorted(map(tuple, cones))


@dataclass(frozen=True)
class ZeroLocus(Manifold):
    """The space's rays are the ``points``, if it was made from some."""

    bundle: Bundle
    points: tuple[Form, ...] = ()

    def __post_init__(self) -> None:
        bundle, is_compact = self.bundle, not self.bundle.part(-1).summands
        grading = bundle.space.curves.grading
        vars(self).update(dimension=bundle.locus_dimension, is_compact=is_compact, grading=grading)

    @cached_property
    def _base(self) -> ChernNumbers:
        return ChernNumbers(self.bundle.part(1))

    def require_connected(self) -> None:
        """Raise if the zero locus is empty, or is known to have several components."""
        convex, base = self.bundle.part(1), f"the zero locus of {self.bundle.part(1)}"
        if is_empty(convex):
            raise ValueError(f"{base} is empty")
        if not convex.locus_dimension:
            raise ValueError(f"{base} is a set of points")
        if (count := least_components(convex)) > 1:
            raise ValueError(f"{base} is not connected: it has at least {count} components")

    @cached_property
    def generators(self) -> Listed:
        return Listed(self.bundle.space.curves.matrix)

    def curves(self, grading: Form, degree: int) -> Curves:
        return self.bundle.space.graded_curves(None if grading == self.grading else grading)

    def toric_data(self) -> tuple[Sequence[Form], Sequence[Simplex], Sequence[Form]]:
        charges, cones = charges_and_cones(self.bundle)
        return self.points or gale_dual(charges), cones, charges

    @cached_property
    def euler_characteristic(self) -> int:
        return self._base.number(self._base.chern[-1])

    @cached_property
    def intersection_numbers(self) -> Triples:
        keys = combinations_with_replacement(range(self.picard_rank), self.dimension)
        count = limits.binomial(self.picard_rank + self.dimension - 1, self.dimension)
        numbers = (
            (key, self._base.number(*(self._base.divisors[a] for a in key)))
            for key in steps("the intersection numbers", keys, count)
        )
        return {key: number for key, number in numbers if number}

    @property
    def penultimate_chern_class(self) -> Form:
        """Its product with each divisor."""
        return tuple(self._base.number(self._base.chern[-2], own) for own in self._base.divisors)

    @property
    def second_chern_class(self) -> Form:
        return self.penultimate_chern_class

    @cached_property
    def h11(self) -> int | None:
        bundle, space = self.bundle, self.bundle.space
        if not self.is_compact or self.dimension != 3:
            return None
        if is_ample(bundle):
            return self.picard_rank  # by Lefschetz and Sommese
        if is_of_type_a(space) and bundle.is_split:
            return lefschetz.low_hodge_numbers(bundle).h11
        if is_of_type_a(space):
            return self.ambient_rank if bott.h11_bound(bundle) == self.ambient_rank else None
        if bundle.rank == 1 and is_toric(space) and (polar := resolution(self.toric_data()[0])):
            return reflexive(tuple(polar)).h11
        return None

    def text(self) -> str:
        convex, concave = self.bundle.part(1), self.bundle.part(-1)
        base = f"the zero locus of {convex}" if convex.summands else self.bundle.space.text()
        if not concave.summands:
            return f"cut out by {convex}"
        return f"that is the total space of {concave.text()} over {base}"

    def formula(self) -> str:
        convex, concave, base = self.bundle.part(1), self.bundle.part(-1), self.bundle.space.latex()
        base = rf"Z({convex.formula()}) \subset {base}" if convex.summands else base
        return rf"{concave.formula()} \to {base}" if concave.summands else base

    def data(self) -> Json:
        return {"bundle": self.bundle.data(), "points": self.points}

    @staticmethod
    def from_data(data: Loaded) -> ZeroLocus:
        return ZeroLocus(Bundle.from_data(data["bundle"]), tuple(map(read_form, data["points"])))
