"""Whether the general zero locus of a bundle misses the singular points of a simplicial space."""

from __future__ import annotations

from functools import lru_cache
from math import prod

from ..arithmetic.lattice import dot
from .bundle import Bundle
from .intersection import cohomology_of
from .toric import Toric


@lru_cache(maxsize=64)
def require_smooth_locus(bundle: Bundle) -> None:
    """
    Raise unless the zero locus of `V^+` is smooth.

    It misses the stratum that an element of the torus fixes, if the summands on which that
    element acts trivially have product 0 on the stratum.
    """
    space, start = bundle.space, 0
    if space.is_smooth:
        return
    if not bundle.is_split:
        space.require_smooth("a bundle that is not a sum of line bundles")
    cohomology = cohomology_of(space)
    for factor in space.factors:
        end = start + len(factor.block_sizes)
        for element in factor.isotropy() if isinstance(factor, Toric) else ():
            assert isinstance(factor, Toric)
            moved = [j for j, column in enumerate(factor.columns) if dot(column, element).q != 1]
            padding = (0,) * start, (0,) * (space.picard_rank - end)
            divisors = [((*padding[0], *factor.columns[j], *padding[1]), 1) for j in moved]
            divisors += [
                (summand.twist, count)
                for summand, count in bundle.part(1).summands
                if dot(summand.twist[start:end], element).q == 1
            ]
            degree = sum(count for _, count in divisors)
            if degree > space.dimension:
                continue
            values = [
                prod(dot(space.form(divisor), point.generators) ** m for divisor, m in divisors)
                for point in cohomology.points
            ]
            if cohomology.project(values, degree):
                raise ValueError(
                    f"the zero locus of {bundle} meets the singular points where the toric "
                    f"divisors {moved} of {factor.text()} intersect; resolve them, and give the "
                    "resolution to Target.toric"
                )
        start = end
