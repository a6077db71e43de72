"""Calabi-Yau complete intersections in toric varieties, by their intersection numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from ..arithmetic.keys import groups_of, keys_of
from ..arithmetic.types import Integers
from .bundle import Bundle
from .curves import Curves
from .selection import Region

if TYPE_CHECKING:
    from .manifolds.manifold import Manifold

#: Below this, sums of products of entries fit into machine integers.
LARGEST_ENTRY = 2**20
#: Each triple of indices once. From dimension 4 on, the first numbers a reference surface.
Triples = dict[tuple[int, ...], int]


@dataclass(eq=False)
class CompleteIntersection:
    """A manifold without a fan. The rows of ``equations`` are their classes."""

    charges: Integers
    equations: Integers
    curves: Curves
    numbers: Triples
    #: Sees the classes of a region that have a term in `I`, and may object before the work starts.
    inspect: Callable[[Region, Integers], None] = lambda region, terms: None
    #: Where the numbers come from, if that is known.
    manifold: Manifold | None = None

    @property
    def picard_rank(self) -> int:
        """The number of rows of charges."""
        return len(self.charges)

    @property
    def dimension(self) -> int:
        """The complex dimension."""
        return int(self.charges.shape[1]) - self.picard_rank - len(self.equations)

    @cached_property
    def surfaces(self) -> list[int]:
        """The numbers of the reference surfaces. A threefold has one, a divisor."""
        return [0] if self.dimension == 3 else sorted({key[0] for key in self.numbers})

    @cached_property
    def _tensor(self) -> tuple[Integers, Integers]:
        """The three indices as rows, in every order that counts, and the numbers."""
        entries: Triples = {}
        for (a, b, c), value in self.numbers.items():
            if self.dimension == 3:
                entries |= dict.fromkeys(permutations((a, b, c)), value)
            else:
                surface = self.surfaces.index(a)
                entries[surface, b, c] = entries[surface, c, b] = value
        is_small = max(map(abs, self.numbers.values())) < LARGEST_ENTRY
        values = np.array(list(entries.values()), np.int64 if is_small else object)
        return np.array(list(entries)).T, values

    def pairings(self, divisor: Sequence[int]) -> Integers:
        """Return the matrix of each reference surface. That of a threefold is the divisor."""
        (a, b, c), values = self._tensor
        pairings = np.zeros((len(self.surfaces), self.picard_rank, self.picard_rank), values.dtype)
        if self.dimension == 3:
            np.add.at(pairings[0], (b, c), values * np.array(divisor, values.dtype)[a])
        else:
            pairings[a, b, c] = values
        return pairings

    @property
    def shifts(self) -> list[int]:
        """The weight of a torus on each toric divisor. A compact manifold needs none."""
        return [0] * self.charges.shape[1]

    @property
    def denominator(self) -> int:
        """A common one for the :meth:`pairings`."""
        return 1

    def text(self) -> str:
        """Return the name in a message."""
        return "this manifold"


def is_configuration(bundle: Bundle) -> bool:
    """Return whether line bundles cut a threefold out of a product of projective spaces."""
    is_convex = bundle.is_split and not bundle.part(-1).summands
    return is_convex and bundle.is_critical and bundle.space.is_projective_product


def cut_down(bundle: Bundle) -> Triples:
    """
    Return the intersection numbers of what line bundles cut out of a product of projective spaces.

    Its class is a sum of products of linear subspaces, which one equation after another cuts
    down. That needs no list of the fixed points, of which there can be millions.
    """
    space, equations = bundle.space, equations_of(bundle)
    dimensions = np.array([[factor.dimension for factor in space.factors]])
    counts, units = np.ones(1, object), np.eye(space.picard_rank, dtype=int)
    for done, degrees in enumerate(equations, 1):
        rows, factors = np.nonzero(dimensions * degrees)
        cut = dimensions[rows] - units[factors]
        # What the later equations cannot cut away must fit into the zero locus.
        left = (cut - (equations[done:] > 0).sum(axis=0)).clip(min=0).sum(axis=1)
        kept = left <= space.dimension - len(equations)
        groups = groups_of(keys_of(cut[kept]))
        terms = (counts[rows] * degrees[factors].astype(object))[kept]
        counts = np.add.reduceat(terms[groups.order], groups.starts) if kept.any() else terms
        dimensions = cut[kept][groups.representatives]
    indices = np.arange(space.picard_rank)
    return {tuple(np.repeat(indices, own).tolist()): n for own, n in zip(dimensions, counts)}


def equations_of(bundle: Bundle) -> Integers:
    """Return the degrees of a sum of line bundles, as rows."""
    return np.array([s.twist for s, copies in bundle.summands for _ in range(copies)])


def of_configuration(bundle: Bundle) -> CompleteIntersection:
    """Return the threefold that line bundles cut out of a product of projective spaces."""
    space, numbers = bundle.space, cut_down(bundle) or {(0, 0, 0): 0}
    charges = np.array(space.toric_divisors()).T
    return CompleteIntersection(charges, equations_of(bundle), space.curves, numbers)
