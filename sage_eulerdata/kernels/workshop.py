"""The kernel as an engine uses it: with the threads, pace and limits of the current call."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..arithmetic.types import Integers
from ..runtime.progress import Pace
from ..runtime.threads import Team
from .backend import kernel
from .contract import Peeling, Ring, Series, Support, Terms

Item = TypeVar("Item")
Result = TypeVar("Result")
_SHARE_OF_THE_FIRST_PART = 0.75


def _solved(peeling: Peeling, degrees: list[int]) -> Iterator[tuple[int, Terms]]:
    """The more degrees are subtracted at once, the more factors their classes share."""
    if len(degrees) == 1:
        yield degrees[0], peeling.layer(degrees[0])
        return
    cut = int(len(degrees) * _SHARE_OF_THE_FIRST_PART)
    yield from _solved(peeling, degrees[:cut])
    peeling.subtract(degrees[0], degrees[-1])
    yield from _solved(peeling, degrees[cut:])


class Workshop(NamedTuple):
    """A ring of sparse series, and the degrees but 0 in which it can have terms."""

    ring: Ring
    support: Support
    degrees: list[int]
    team: Team

    def flat_layers(
        self, columns: Sequence[Series], logarithms: Sequence[Series], forms: Integers
    ) -> Iterator[tuple[int, Terms]]:
        """Yield each degree with its terms; see ``contract.Peeling``."""
        peeling = self.ring.peeling(columns, logarithms, forms)
        # Only at the end of a first part is the time so far that of a whole run to its degree.
        ends, count, done = set(), len(self.degrees), 0
        while count:
            ends.add(self.degrees[count - 1])
            count = int(count * _SHARE_OF_THE_FIRST_PART)
        with Pace(self.team.task, self.degrees[-1]) as pace:
            for t, terms in _solved(peeling, self.degrees):
                yield t, terms
                pace.reach(done := t if t in ends else done)


@contextmanager
def workshop(primes: Sequence[int], support: Support, unit: int) -> Iterator[Workshop]:
    """Provide a ring whose degrees are multiples of ``unit``."""
    grading, degree, _, region = support
    with Team(f"degree {degree}") as team:
        if region is None:
            degrees = list(range(unit, degree + 1, unit))
        else:
            degrees = np.unique(region @ grading)[1:].tolist()
        ring = kernel().Ring(np.array(primes), support, team)
        yield Workshop(ring, support, degrees or [degree], team)


def in_threads(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Apply a function that spends its time in NumPy to each item."""
    with Team("this") as team:
        return team.map(function, items)


def in_long_threads(
    task: str, function: Callable[[Callable[[], None], Item], Result], items: Sequence[Item]
) -> list[Result]:
    """The same, but the function first gets one to call often, which raises if it must stop."""
    with Team(task) as team:
        return team.map(partial(function, team.poll), items)
