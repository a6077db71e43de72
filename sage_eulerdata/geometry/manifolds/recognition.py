"""The manifold behind a bundle or behind intersection numbers, for the formulas that need it."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...arithmetic.types import Integers
from ..bundle import Bundle
from . import building
from .components import is_toric
from .hypersurface import Hypersurface
from .manifold import Manifold
from .zero_locus import ZeroLocus


@lru_cache(maxsize=64)
def manifold_of(bundle: Bundle) -> Manifold | None:
    """Return the Calabi-Yau manifold of a bundle, with the curve classes of its space."""
    space = bundle.space
    if any(bundle.slope) or bundle.locus_dimension < 1:
        return None
    is_local = bundle.is_critical and bundle.is_split and not bundle.part(1).summands
    if is_local and is_toric(space) and space.is_smooth:
        return building.of_bundle(bundle)
    return ZeroLocus(bundle)


@lru_cache(maxsize=64)
def batyrev_model(manifold: Manifold | None) -> tuple[Hypersurface, Integers] | None:
    """
    Return a zero locus as the hypersurface of a polytope, and its basic classes in the space's.

    The space can have further divisors, which miss the hypersurface.
    """
    if not isinstance(manifold, ZeroLocus) or not manifold.is_compact:
        return None
    if (manifold.dimension, manifold.bundle.rank) != (3, 1) or not is_toric(manifold.bundle.space):
        return None
    points, cones, _ = manifold.toric_data()
    try:
        model = building.of_polytope(points, cones)
    except ValueError:  # the rays of a singular space need not span a reflexive polytope
        return None
    assert isinstance(model, Hypersurface)
    degrees = (dict(zip(model.points, row)) for row in model.charges)
    rows = [manifold.class_with_degrees(tuple(own.get(p, 0) for p in points)) for own in degrees]
    return model, np.array(rows)
