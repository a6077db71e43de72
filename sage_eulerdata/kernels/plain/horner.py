r"""
The images `\sum c_\beta q^\beta \prod_r E_r^{D_r \cdot \beta}`, with `E_r = \exp g_r`.

Classes with the same first exponents share those factors, as in Horner's rule:

    \sum_a E_1^a \Big( \sum_b E_2^b \big( \sum_c \cdots \big) \Big).

Each power of an `E_r` is computed once, and only as far as the lowest class with it needs.

EXAMPLES:

If `Q = q e^q`, then `q = Q - Q^2 + \frac32 Q^3 - \cdots`. Modulo 101, with the key `k` for `q^k`::

    sage: from sage_eulerdata.kernels.plain.horner import Peeling
    sage: from sage_eulerdata.kernels.plain.layers import Arithmetic
    sage: q = {int(1): {int(1): int(1)}}
    sage: arithmetic = Arithmetic(int(101), region=None, poll=lambda: None)
    sage: peeling = Peeling(arithmetic, q, [q], lambda keys: [[k] for k in keys])
    sage: peeling.layer(1)
    {1: 1}
    sage: peeling.subtract(1, 3); peeling.layer(2)
    {2: 100}
    sage: peeling.subtract(2, 3); peeling.layer(3)
    {3: 52}
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from .layers import Arithmetic, Layer, Layers, pairs_in_degree

_ONE, _MINUS_ONE = {0: 1}, {0: -1}


@dataclass
class _Power:
    """`E^e` up to the degree ``reached``. ``slopes`` has the `s g_s`."""

    exponent: int
    slopes: Layers
    layers: Layers = field(default_factory=lambda: {0: _ONE})
    reached: int = 0

    def up_to(self, arithmetic: Arithmetic, degree: int) -> Layers:
        r"""Solve `t E_t = e \sum_s s g_s E_{t-s}`."""
        for t in range(self.reached + 1, degree + 1):
            scalar = self.exponent * pow(t, -1, arithmetic.modulus)
            arithmetic.recur(self.slopes, self.layers, t, scalar)
            self.reached = t
        return self.layers


class _Term(NamedTuple):
    """``path`` has the `(r, e)` of the powers by which the term is still to be multiplied."""

    degree: int
    key: int
    value: int
    path: list[tuple[int, int]]


class Peeling:
    r"""See ``contract.Peeling``. ``exponents_of`` gives the `D_r \cdot \beta` of a layer's keys."""

    def __init__(
        self,
        arithmetic: Arithmetic,
        series: Layers,
        logarithms: list[Layers],
        exponents_of: Callable[[Layer], list[list[int]]],
    ) -> None:
        self._arithmetic, self._exponents_of = arithmetic, exponents_of
        self._rest, self._known, self._reached = dict(series), Layers(), 0
        self._slopes = [
            {s: arithmetic.sum_of_products([(_ONE, layer)], s) for s, layer in g.items()}
            for g in logarithms
        ]
        self._powers: dict[tuple[int, int], _Power] = {}

    def layer(self, t: int) -> Layer:
        self._known[t], self._reached = self._rest.pop(t, {}), t
        return self._known[t]

    def _images(self, terms: list[_Term], low: int, high: int) -> Layers:
        """Return some degrees of the sum of the terms times their powers."""
        groups: dict[tuple[int, int], list[_Term]] = defaultdict(list)
        pairs: dict[int, list[tuple[Layer, Layer]]] = defaultdict(list)
        for term in terms:
            if term.path:
                groups[term.path[0]].append(term._replace(path=term.path[1:]))
            elif term.degree >= low:
                pairs[term.degree].append((_ONE, {term.key: term.value}))
        for (r, e), group in groups.items():
            lowest = min(term.degree for term in group)
            if (r, e) not in self._powers:
                self._powers[r, e] = _Power(e, self._slopes[r])
            power = self._powers[r, e].up_to(self._arithmetic, high - lowest)
            bracket = self._images(group, lowest, high)
            for t in range(max(low, lowest), high + 1):
                pairs[t] += pairs_in_degree(bracket, power, t)
        sums = {t: self._arithmetic.sum_of_products(own) for t, own in pairs.items() if own}
        return {t: layer for t, layer in sums.items() if layer}

    def subtract(self, first: int, high: int) -> None:
        lowest = [min(own, default=high) for own in self._slopes]
        terms = []
        for t in range(first, self._reached + 1):
            layer = self._known.get(t, {})
            for (key, value), own in zip(layer.items(), self._exponents_of(layer)):
                # The other factors are 1 up to the degree ``high``.
                path = [(r, e) for r, e in enumerate(own) if e and t + lowest[r] <= high]
                terms.append(_Term(t, key, value, path))
        for t, image in self._images(terms, self._reached + 1, high).items():
            pairs = [(_ONE, self._rest.get(t, {})), (_MINUS_ONE, image)]
            self._rest[t] = self._arithmetic.sum_of_products(pairs)
