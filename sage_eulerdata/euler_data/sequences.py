"""The sequences whose products are the elements of a monoid of Euler data."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.structure.element import Element

from ..arithmetic.scalars import scalar
from ..classes.multiplicative import MultiplicativeClass
from ..cohomology.element import EquivariantCohomologyClass
from ..cohomology.ring import EquivariantCohomologyRing
from ..cohomology.weights import Weights
from ..geometry.bundles import ConcavexBundle
from ..runtime.arguments import shown
from .terms import hypergeometric_term


@dataclass(frozen=True)
class Source:
    """A bundle, a class, and the degree at which the class is cut off, if any."""

    bundle: ConcavexBundle
    multiplicative_class: MultiplicativeClass
    max_degree: int | None

    def data(self) -> dict[str, Any]:
        """Return the source as plain data."""
        return {
            "bundle": self.bundle._data(),
            "class": self.multiplicative_class._data(),
            "max_degree": self.max_degree,
        }

    @staticmethod
    def from_data(data: dict[str, Any]) -> Source:
        """Invert :meth:`data`."""
        bundle = ConcavexBundle._from_data(data["bundle"])
        return Source(bundle, MultiplicativeClass._from_data(data["class"]), data["max_degree"])


@dataclass(frozen=True, eq=False)
class Generator:
    """A lazy sequence. Two with the same ``key`` are the same sequence."""

    key: str
    text: str
    formula: str
    term: Callable[[int], Any]
    data: Callable[[], dict[str, Any]]
    source: Source | None = None


def of_source(
    letter: str, source: Source, term: Callable[[int], Any], data: Callable[[], dict[str, Any]]
) -> Generator:
    """Return the Euler data ``Q`` or the hypergeometric data ``P`` of a source."""
    title = {"Q": "Euler data", "P": "Hypergeometric data"}[letter]
    cut = "" if source.max_degree is None else f" up to degree {source.max_degree}"
    bundle, b = source.bundle, source.multiplicative_class
    return Generator(
        letter + repr((bundle._key(), b._key(), source.max_degree)),
        f"{title} of {bundle} for the {b}{cut}",
        rf"{letter}\left({latex(bundle)};\ {latex(b)}\right)",
        term,
        data,
        source,
    )


def hypergeometric(source: Source, weights: Weights) -> Generator:
    """Return the hypergeometric data of a source."""
    graded = source.multiplicative_class._graded

    @cache
    def term(d: int) -> Any:
        return hypergeometric_term(source.bundle, graded, weights, d, source.max_degree)

    return of_source("P", source, term, lambda: {"kind": "hypergeometric", **source.data()})


def _as_term(value: Any, weights: Weights, d: int) -> Any:
    ring = EquivariantCohomologyRing(weights.n, d, weights)
    if not isinstance(value, EquivariantCohomologyClass):
        value = scalar(value, f"term {d} of the sequence")
        return ring._holding([value])(value)
    if ring._extended_by(value.parent()) is None:
        raise ValueError(f"term {d} must lie in the {ring}, not in the {value.parent()}")
    return value


def wrapped(terms: Any, weights: Weights) -> Generator:
    """Return a user's function of the degree, or list, dictionary or iterator of terms."""
    if isinstance(terms, (list, tuple, Mapping)):
        if isinstance(terms, Mapping) and set(terms) != set(range(len(terms))):
            raise ValueError("the keys of the terms must be the degrees 0, 1, 2, ... without gaps")
        known = [_as_term(terms[d], weights, d) for d in range(len(terms))]
        data = {"kind": "terms", "terms": [term._data() for term in known]}
        return _user_sequence(json.dumps(data), lambda d: _listed(known, d), lambda: data)
    if isinstance(terms, (str, Element)) or not (callable(terms) or isinstance(terms, Iterable)):
        raise TypeError(f"expected a function of the degree or a list of terms, not {shown(terms)}")
    stream, seen = iter(()) if callable(terms) else iter(terms), []  # type: ignore[var-annotated]

    @cache
    def term(d: int) -> Any:
        if callable(terms):
            return _as_term(terms(Integer(d)), weights, d)
        seen.extend(islice(stream, max(d + 1 - len(seen), 0)))
        return _as_term(_listed(seen, d), weights, d)

    def unsaveable() -> dict[str, Any]:
        raise TypeError("a sequence given by a function or iterator cannot be saved; use a list")

    return _user_sequence(str(id(terms)), term, unsaveable)


def _listed(terms: list[Any], d: int) -> Any:
    if d >= len(terms):
        raise IndexError(f"the sequence was given only up to degree {len(terms) - 1}, not {d}")
    return terms[d]


def _user_sequence(key: str, term: Callable[[int], Any], data: Callable[[], Any]) -> Generator:
    return Generator("S" + key, "Sequence of classes", r"\{Q_d\}", term, data)
