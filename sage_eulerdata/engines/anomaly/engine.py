"""Yamaguchi and Yau's polynomials, with the boundary conditions of Huang, Klemm and Quackenbush."""

from __future__ import annotations

from ...geometry.integrand import Integrand
from ...geometry.manifolds.hypergeometric import Hypergeometric, hypergeometric
from ...geometry.selection import Region
from ..interface import ANY_GENUS, GenusEngine
from .problem import AnomalyProblem


class DirectIntegration(GenusEngine):
    """A run has every genus up to its own."""

    genera = ANY_GENUS[1:]

    @property
    def threefold(self) -> Hypergeometric:
        own = hypergeometric(self.request.manifold)
        assert own
        return own

    def applies(self) -> bool:
        own = hypergeometric(self.request.manifold)
        return super().applies() and own is not None and self.request.genus <= own.reach

    def quick_degree(self) -> int:
        return 100

    def subject(self) -> Integrand:
        return Integrand(incidences=(-2,))

    def stored_genera(self) -> range:
        return range(self.request.genus, self.threefold.reach + 1)

    def problem(self, region: Region) -> AnomalyProblem:
        return AnomalyProblem(self.threefold, self.request.genus, region)
