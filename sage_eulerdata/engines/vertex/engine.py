"""Aganagic, Klemm, Mariño and Vafa's sum over partitions."""

from __future__ import annotations

from itertools import compress
from math import log

from ...geometry.columns import Columns
from ...geometry.integrand import Integrand
from ...geometry.manifolds.toric_threefold import ToricThreefold
from ...geometry.selection import Region
from ..interface import ANY_GENUS, GenusEngine
from ..request import Numbers
from .gluing import largest_sizes
from .problem import VertexProblem

_FAR = 10**9


class Vertex(GenusEngine):
    """One run has every genus."""

    genera = ANY_GENUS[1:]

    @property
    def threefold(self) -> ToricThreefold:
        assert isinstance(self.request.manifold, ToricThreefold)
        return self.request.manifold

    def applies(self) -> bool:
        return super().applies() and isinstance(self.request.manifold, ToricThreefold)

    def pays(self) -> bool:
        """Compare the logarithms of two rough times. Localization is polynomial in the degree."""
        curves, degree, classes = self.request.selection.region
        edges, genus = self.threefold.edges, min(self.request.genus, _FAR)
        if classes is None:
            size = min(degree // min(curves.degree(edge.curve_class) for edge in edges), _FAR)
            count = sum(log(1 + size / k) for k in range(1, len(curves.grading) + 1))
        else:
            size, count = (
                max(largest_sizes(edges, [*map(tuple, classes.tolist())])),
                log(len(classes)),
            )
        by_genus = (genus - 1) * log(len(self.threefold.simplices)) + max(genus - 4, 0)
        return 1 + 0.45 * size < count + max(count - 6, 0) + by_genus

    def quick_degree(self) -> int:
        return 5

    def subject(self) -> Integrand:
        return Integrand(incidences=(-3,))

    def stored_genera(self) -> range:
        return range(1)

    def problem(self, region: Region) -> VertexProblem:
        return VertexProblem(self.threefold, region)

    def read(self, values: Columns) -> Numbers:
        ((term, found),) = super().read(values).items()
        if not self.request.classes:
            return {term: found}
        # With a bundle the torus scales only the fibres, and then the curves on a side deform away.
        return {term: dict(compress(found.items(), ~self.threefold.on_a_side(list(found))))}
