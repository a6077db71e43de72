"""Maps of cohomology rings as Sage morphisms."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.categories.homset import Hom
from sage.categories.morphism import Morphism
from sage.categories.rings import Rings
from sage.rings.morphism import RingHomomorphism

from .._support import saving

# The ring, the name of its method that returns the map, and that method's plain arguments.
Origin = tuple[Any, str, list[Any]]


class _DefinedMap:
    _function: Callable[[Any], Any]
    _origin: Origin
    _definition: str

    def _call_(self, value: Any) -> Any:
        return self._function(value)

    def _repr_defn(self) -> str:
        return self._definition

    def _richcmp_(self, other: Any, op: int) -> Any:
        if isinstance(other, _DefinedMap) and self._origin == other._origin and op in (2, 3):
            return op == 2
        return Morphism._richcmp_(self, other, op)

    def __hash__(self) -> int:
        return hash(self._origin[:2])

    def __copy__(self) -> Any:
        ring, method, arguments = self._origin
        return operator.methodcaller(method, *arguments)(ring)

    def __reduce__(self) -> tuple[Any, ...]:
        ring, method, arguments = self._origin
        return saving.reduction("map", [ring._data(), method, arguments])


class _RingMap(_DefinedMap, RingHomomorphism):
    pass


class _AdditiveMap(_DefinedMap, Morphism):
    def _repr_type(self) -> str:
        return "Additive"


def morphism(
    origin: Origin,
    domain: Any,
    codomain: Any,
    function: Callable[[Any], Any],
    definition: str,
    multiplicative: bool = True,
) -> Any:
    """Return ``function`` as a morphism of rings, or only of additive groups."""
    category = Rings() if multiplicative else CommutativeAdditiveGroups()
    result = (_RingMap if multiplicative else _AdditiveMap)(Hom(domain, codomain, category))
    result._function, result._origin, result._definition = function, origin, definition
    return result
