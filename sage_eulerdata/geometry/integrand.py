"""A monomial in the classes on a space of stable maps, as every engine receives it."""

from __future__ import annotations

from typing import NamedTuple

from .bundle import Bundle

CHERN, CHARACTER = "c", "ch"


class BundleClass(NamedTuple):
    r"""A power of the Chern class or Chern character of some degree of a bundle's `U_\beta`."""

    kind: str
    bundle: Bundle
    degree: int
    exponent: int


class Integrand(NamedTuple):
    r"""The power of `\psi` and the basis class at each mark, incidences, and bundles' classes."""

    marks: tuple[tuple[int, int], ...] = ()
    incidences: tuple[int, ...] = ()
    bundle_classes: tuple[BundleClass, ...] = ()
