"""What has no formula in positive genus, and what is known instead."""

from __future__ import annotations

from dataclasses import replace

from ..engines.request import MIRROR, Request
from ..geometry.integrand import Integrand
from ..geometry.manifolds.hypergeometric import hypergeometric
from ..geometry.manifolds.zero_locus import ZeroLocus
from ..geometry.space import Space
from ..theory.periods import presented
from .table import has_formula

_OF_THE_EULER_CLASS = (
    "in positive genus the Euler class of a convex bundle does not give them, since U_d is only a "
    "virtual bundle"
)


def _what_is_known(request: Request) -> str:
    manifold = request.manifold
    if manifold is None:
        return (
            f"{_OF_THE_EULER_CLASS}, and the other formulas need a Calabi-Yau manifold; concave "
            "bundles and invertible classes are available, but are other invariants"
        )
    if has_formula(replace(request, integrands=(Integrand(),))):
        return "the formulas take no insertions but divisors"
    plain = replace(request, integrands=(Integrand(),), algorithm=MIRROR)
    if has_formula(plain):
        return f"the algorithm {request.algorithm} does not give them; leave it out"
    if own := hypergeometric(manifold):
        return f"the known boundary conditions fix them only up to genus {own.reach}"
    if has_formula(replace(plain, genus=1)):
        return (
            "it has genus 0 and 1 here; higher ones are known for toric threefolds, and for the "
            "thirteen smooth threefolds in weighted projective spaces"
        )
    if isinstance(manifold, ZeroLocus) and manifold.is_compact and not presented(manifold.bundle):
        return "it has only genus 0 here, because no formula gives the period of this bundle"
    return (
        f"it has only genus 0 here, because {_OF_THE_EULER_CLASS}; genus 1 is known for an ample "
        "bundle on a smooth space, and for a compact threefold that has h11 = 1 or is the "
        "hypersurface of a reflexive polytope"
    )


def require_engine(request: Request) -> None:
    """Raise for a manifold that no engine knows in this genus, before a number is 0 by degree."""
    if not request.genus:
        return
    convex = [v.part(1) for v, b in request.classes if b.euler_power and v.part(1).summands]
    if (convex or not isinstance(request.geometry, Space)) and not has_formula(request):
        subject = f"the zero locus of {convex[0]}" if convex else request.geometry.text()
        if isinstance(own := request.manifold, ZeroLocus) and not own.is_compact:
            subject = f"the total space of {own.bundle.part(-1).text()} over {subject}"
        raise NotImplementedError(
            f"no engine has the genus {request.genus} invariants of {subject}: "
            f"{_what_is_known(request)}"
        )
