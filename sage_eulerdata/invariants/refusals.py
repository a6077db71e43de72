"""What has no formula in positive genus, and what is known instead."""

from __future__ import annotations

from dataclasses import replace

from ..engines.request import MIRROR, Request
from ..geometry.integrand import Integrand
from ..geometry.manifolds.hypergeometric import hypergeometric
from ..geometry.manifolds.manifold import Manifold
from ..geometry.manifolds.zero_locus import ZeroLocus
from ..geometry.space import Space
from ..theory.periods import presented
from .table import has_formula


def _why_not_genus_one(manifold: Manifold) -> str:
    if not manifold.is_compact:
        return "a total space needs a toric diagram, or a bundle without a convex summand"
    if isinstance(manifold, ZeroLocus) and not presented(manifold.bundle):
        return "no formula gives the period of this bundle"
    if manifold.dimension != 3:
        return "outside dimension 3, genus 1 needs an ample bundle on a smooth space"
    return (
        "genus 1 needs an ample bundle on a smooth space, the hypersurface of a reflexive "
        "polytope, or that hodge_numbers() proves h11 = 1, and none of that holds"
    )


def _what_is_known(request: Request) -> str:
    manifold = request.manifold
    if manifold is None:
        return (
            "in positive genus the Euler class of a convex bundle does not give them, since U_d is "
            "only a virtual bundle, and the other formulas need a Calabi-Yau manifold; concave "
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
            "its highest genus here is 1; higher ones are known for toric threefolds, and for the "
            "thirteen smooth threefolds that are given in weighted projective spaces"
        )
    return f"it has only genus 0 here: {_why_not_genus_one(manifold)}"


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
