"""
Sparse series as dictionaries.

A class is one integer with 32 bits for each entry, so that classes add as integers. The residues
of a term are one integer modulo the product of the primes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from ...arithmetic.lattice import dot
from ...arithmetic.types import Floats, Integers
from ...runtime.threads import Team
from ..contract import (
    OUTSIDE,
    Support,
    Terms,
    check_primes,
    check_support,
    checked_forms,
)
from .horner import Peeling
from .layers import Arithmetic, Layer, Layers, pairs_in_degree

_MIDDLE = 2**31


@dataclass
class Series:
    ring: Ring
    layers: Layers

    @property
    def size(self) -> int:
        return sum(map(len, self.layers.values()))

    def terms(self) -> Terms:
        layers = (self.layers[t] for t in sorted(self.layers))
        return self.ring.terms({key: value for own in layers for key, value in own.items()})


class Ring:
    r"""
    See ``contract.Ring``.

    EXAMPLES:

    Modulo 101, `1 / (1 - x - y)` has the binomial coefficients::

        sage: import numpy as np
        sage: from sage_eulerdata.kernels import contract, plain
        sage: from sage_eulerdata.runtime.threads import Team
        sage: support = contract.Support(np.ones(2, int), int(2), int(2))
        sage: ring = plain.Ring(np.array([101], int), support, Team("an example"))
        sage: terms = np.array([[0, 0], [1, 0], [0, 1]], int), np.array([[1], [-1], [-1]], float)
        sage: classes, residues = ring.inverse(ring.series(*terms)).terms()
        sage: sorted(zip(classes.tolist(), map(int, residues.ravel())))
        [([0, 0], 1), ([0, 1], 1), ([0, 2], 1), ([1, 0], 1), ([1, 1], 2), ([2, 0], 1)]
    """

    def __init__(self, primes: Integers, support: Support, team: Team) -> None:
        check_primes(primes, support.degree)
        check_support(support)
        self._primes: list[int] = primes.tolist()
        self._grading, self._degree, self._largest, region = support
        self._origin = sum(_MIDDLE << 32 * place for place in range(len(self._grading)))
        modulus = prod(self._primes)
        # Each of these is 1 modulo its prime, and 0 modulo the others.
        self._units = [modulus // p * pow(modulus // p, -1, p) for p in self._primes]
        keys = None if region is None else set(self._keys(region))
        self._arithmetic = Arithmetic(modulus, keys, team.poll)

    def _keys(self, classes: Integers) -> list[int]:
        rows = (classes.astype(np.int64) + _MIDDLE).astype("<u4")
        return [int.from_bytes(row.tobytes(), "little") - self._origin for row in rows]

    def _classes(self, keys: Iterable[int]) -> Integers:
        rank = len(self._grading)
        content = b"".join((key + self._origin).to_bytes(4 * rank, "little") for key in keys)
        return np.frombuffer(content, "<u4").reshape(-1, rank).astype(np.int64) - _MIDDLE

    def _values(self, residues: Floats) -> list[int]:
        rows = residues.astype(np.int64).tolist()
        return [dot(self._units, row) % self._arithmetic.modulus for row in rows]

    def terms(self, layer: Layer) -> Terms:
        """Return the classes and residues of some terms."""
        residues = [[value % p for p in self._primes] for value in layer.values()]
        return self._classes(layer), np.array(residues, float).reshape(-1, len(self._primes))

    def series(self, classes: Integers, residues: Floats) -> Series:
        degrees, sizes = classes @ self._grading, abs(classes).max(axis=1).clip(max=_MIDDLE)
        if (degrees > self._degree).any() or (sizes * self._degree > self._largest * degrees).any():
            raise ValueError(OUTSIDE)
        layers: Layers = {}
        region = self._arithmetic.region
        for t, key, value in zip(degrees.tolist(), self._keys(classes), self._values(residues)):
            if value and (region is None or key in region):
                layers.setdefault(t, {})[key] = value
        return Series(self, layers)

    def products(self, lefts: Sequence[Series], rights: Sequence[Series]) -> list[Series]:
        return [self._sum_of_products([pair]) for pair in zip(lefts, rights, strict=True)]

    def _sum_of_products(self, pairs: Sequence[tuple[Series, Series]]) -> Series:
        layers = {}
        for t in range(self._degree + 1):
            own = (pair for a, b in pairs for pair in pairs_in_degree(a.layers, b.layers, t))
            if layer := self._arithmetic.sum_of_products(own):
                layers[t] = layer
        return Series(self, layers)

    def combination(self, scalars: Floats, parts: Sequence[Series]) -> Series:
        constants = (Series(self, {0: {0: value}}) for value in self._values(scalars))
        return self._sum_of_products(list(zip(constants, parts)))

    def inverse(self, series: Series) -> Series:
        layers = {0: {0: 1}}
        for t in range(1, self._degree + 1):
            self._arithmetic.recur(series.layers, layers, t, -1)
        return Series(self, layers)

    def peeling(
        self, columns: Sequence[Series], logarithms: Sequence[Series], forms: Integers
    ) -> Columns:
        forms = checked_forms(forms, len(logarithms), len(self._grading))

        def exponents_of(layer: Layer) -> list[list[int]]:
            return list((self._classes(layer) @ forms.T).tolist())

        g = [own.layers for own in logarithms]
        return Columns(
            self, [Peeling(self._arithmetic, f.layers, g, exponents_of) for f in columns]
        )


@dataclass
class Columns:
    """Peels several series, one after another."""

    ring: Ring
    peelings: list[Peeling]

    def layer(self, t: int) -> Terms:
        layers = [own.layer(t) for own in self.peelings]
        keys = set().union(*layers)
        classes, residues = zip(*(self.ring.terms({k: a.get(k, 0) for k in keys}) for a in layers))
        return classes[0], np.hstack(residues)

    def subtract(self, first: int, high: int) -> None:
        for own in self.peelings:
            own.subtract(first, high)
