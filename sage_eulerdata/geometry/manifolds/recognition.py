"""The manifold behind a bundle or behind intersection numbers, for the formulas that need it."""

from __future__ import annotations

from functools import lru_cache

from ..bundle import Bundle
from . import building
from .components import is_toric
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
