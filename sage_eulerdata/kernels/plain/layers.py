"""Sums of products of terms in one degree, with one large integer for all residues of a term."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

#: The terms of one degree, by the additive keys of their classes.
Layer: TypeAlias = dict[int, int]
#: The layers that are not empty, by degree.
Layers: TypeAlias = dict[int, Layer]


def pairs_in_degree(a: Layers, b: Layers, degree: int) -> Iterator[tuple[Layer, Layer]]:
    """Yield the layers whose products make up one degree of `ab`."""
    return ((layer, b[degree - s]) for s, layer in a.items() if degree - s in b)


@dataclass
class Arithmetic:
    """Terms modulo ``modulus``, on the keys of a ``region`` or on all."""

    modulus: int
    region: set[int] | None
    poll: Callable[[], None]

    def sum_of_products(self, pairs: Iterable[tuple[Layer, Layer]], scalar: int = 1) -> Layer:
        total: Layer = defaultdict(int)
        for a, b in pairs:
            for key, value in a.items():
                for other_key, other_value in b.items():
                    total[key + other_key] += value * other_value
        self.poll()
        keys = total if self.region is None else total.keys() & self.region
        return {key: value for key in keys if (value := total[key] * scalar % self.modulus)}

    def recur(self, weights: Layers, known: Layers, t: int, scalar: int) -> None:
        r"""Add `y_t = c \sum_{s > 0} w_s y_{t-s}` to the ``known`` layers of `y`."""
        if layer := self.sum_of_products(pairs_in_degree(weights, known, t), scalar):
            known[t] = layer
