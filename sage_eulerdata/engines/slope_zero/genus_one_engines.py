"""The threefolds whose discriminant is known."""

from __future__ import annotations

from ...geometry.integrand import Integrand
from ...geometry.manifolds.components import is_ample
from ...geometry.manifolds.hypersurface import Hypersurface
from ...geometry.manifolds.recognition import batyrev_model
from ...geometry.manifolds.zero_locus import ZeroLocus
from ...geometry.selection import Region
from ...theory.periods import presented
from ..interface import GenusEngine, ModularProblem
from .hypersurfaces import InSpace, hypersurface_problem
from .one_parameter import obstacle, one_parameter_problem

_WORTH_AN_OPERATOR = 24


class _GenusOne(GenusEngine):
    genera = range(1, 2)

    def subject(self) -> Integrand:
        return Integrand(incidences=(-4,))


class HypersurfaceDiscriminant(_GenusOne):
    """The hypersurface of a reflexive polytope, also as a zero locus."""

    def applies(self) -> bool:
        own = self.request.manifold
        return super().applies() and (isinstance(own, Hypersurface) or bool(batyrev_model(own)))

    def quick_degree(self) -> int:
        return 24 // self.request.geometry.picard_rank + 2

    def problem(self, region: Region) -> ModularProblem:
        own, ask = self.request.manifold, self.request.ask
        assert ask
        if isinstance(own, Hypersurface):
            return hypersurface_problem(own, region, ask)
        model = batyrev_model(own)
        assert model
        return InSpace(*model, region, ask)


class OperatorDiscriminant(_GenusOne):
    """A zero locus with `h^{1,1} = 1`."""

    @property
    def manifold(self) -> ZeroLocus:
        assert isinstance(self.request.manifold, ZeroLocus)
        return self.request.manifold

    def applies(self) -> bool:
        own = self.request.manifold
        if not (super().applies() and isinstance(own, ZeroLocus) and own.picard_rank == 1):
            return False
        return own.h11 == 1 and presented(own.bundle) is not None

    def pays(self) -> bool:
        """An ample bundle has the wall-crossing formula too, which is quicker in low degree."""
        bundle, (curves, degree, _) = self.manifold.bundle, self.request.selection.region
        if not (is_ample(bundle) and bundle.space.is_smooth):
            return True
        is_high = degree > _WORTH_AN_OPERATOR * curves.lowest_degree
        return is_high and not obstacle(self.manifold, self.request.j_function)

    def quick_degree(self) -> int:
        return 100

    def problem(self, region: Region) -> ModularProblem:
        if reason := obstacle(self.manifold, self.request.j_function):
            raise NotImplementedError(
                "no engine has the genus 1 invariants of the zero locus of "
                f"{self.manifold.bundle}: {reason}, so it has only genus 0 here"
            )
        return one_parameter_problem(self.manifold, region, self.request.j_function)
