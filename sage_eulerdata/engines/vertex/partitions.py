"""The partitions of each size, with their transposes and their border strips."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from ...arithmetic.types import Form, Integers


@cache
def _listed(size: int, largest: int) -> list[Form]:
    firsts = range(min(size, largest), 0, -1)
    return [(k, *rest) for k in firsts for rest in _listed(size - k, k)] if size else [()]


def partition_counts(last: int) -> list[int]:
    """Return the number of partitions of each size up to ``last``, without listing them."""
    counts = [1] + [0] * last
    for part in range(1, last + 1):
        for size in range(part, last + 1):
            counts[size] += counts[size - part]
    return counts


class Partitions:
    """
    Those of one size. Arrays have a row for each.

    EXAMPLES::

        sage: from sage_eulerdata.engines.vertex.partitions import Partitions
        sage: own = Partitions(3)
        sage: own.listed, own.kappa.tolist(), own.transposes.tolist()
        ([(3,), (2, 1), (1, 1, 1)], [6, 0, -6], [2, 1, 0])
    """

    def __init__(self, size: int) -> None:
        self.size, self.listed = size, _listed(size, size)
        self.positions = {own: k for k, own in enumerate(self.listed)}
        #: The parts, filled up with zeros.
        self.parts = np.array([own + (0,) * (size - len(own)) for own in self.listed], int)
        self.kappa = (self.parts * (self.parts - 2 * np.arange(size) - 1)).sum(axis=1)
        columns = (self.parts[..., None] > np.arange(size)).sum(axis=1).tolist()
        self.transposes = np.array([self.positions[tuple(filter(None, own))] for own in columns])

    @cached_property
    def strips(self) -> list[tuple[Integers, Integers]]:
        """
        For each length from 1 on, the partitions that are left without a border strip of it.

        Each row has their positions, and the signs of Murnaghan and Nakayama, or 0 to fill it up.
        """
        found: list[list[list[tuple[int, int]]]] = [[] for _ in range(self.size)]
        for own in self.listed:
            # A strip moves one of these numbers down to a free place.
            beads = [part - i for i, part in enumerate(own, 1)]
            for length, rows in enumerate(found, 1):
                rows.append([])
                for i, bead in enumerate(beads):
                    if (place := bead - length) >= -len(own) and place not in beads:
                        moved = sorted([*beads[:i], place, *beads[i + 1 :]], reverse=True)
                        rest = tuple(filter(None, (b + j for j, b in enumerate(moved, 1))))
                        position = partitions(self.size - length).positions[rest]
                        rows[-1].append((position, (-1) ** (moved.index(place) - i)))
        widths = [max(map(len, rows)) for rows in found]
        tables = ([r + [(0, 0)] * (n - len(r)) for r in rows] for rows, n in zip(found, widths))
        return [(own[..., 0], own[..., 1]) for own in map(np.array, tables)]


@cache
def partitions(size: int) -> Partitions:
    return Partitions(size)
