"""
What an engine is. It holds mathematics only.

The driver in ``invariants`` chooses the primes, lifts the residues, keeps and saves the results,
runs executors, shows progress and refuses what is out of reach.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arithmetic.keys import KeySet, groups_of, keys_of
from ..arithmetic.lattice import to_sage
from ..arithmetic.types import CurveClass, Floats, Integers, Scalar
from ..geometry.columns import Column, Columns
from ..geometry.integrand import Integrand
from ..geometry.selection import Region
from .request import MIRROR, Numbers, Request

ANY_GENUS = range(2**2001)  # more than an argument can be
#: What one step of an exact engine has finished. That may be nothing.
Step = list[tuple[Integrand, CurveClass, Scalar]]


class Table(NamedTuple):
    """Curve classes as rows, and their values by prime, class and column."""

    classes: Integers
    values: Floats


#: Takes the degree up to which a batch of primes is finished, and its classes above the last one.
Report = Callable[[int, Table], None]


def concatenated(tables: list[Table]) -> Table:
    """Return the classes of some tables, which have the same primes."""
    tables = [table for table in tables if len(table.classes)] or tables[:1]
    if len(tables) == 1:
        return tables[0]
    return Table(np.vstack([t.classes for t in tables]), np.hstack([t.values for t in tables]))


def stacked(tables: list[Table]) -> Table:
    """Return the values for all the primes of some tables. A class that one lacks is 0 there."""
    if all(np.array_equal(table.classes, tables[0].classes) for table in tables[1:]):
        return Table(tables[0].classes, np.vstack([table.values for table in tables]))
    classes = np.vstack([table.classes for table in tables])
    classes = classes[groups_of(keys_of(classes)).representatives]
    index, blocks = KeySet(keys_of(classes)), []
    for table in tables:
        count, _, width = table.values.shape
        blocks.append(np.zeros((count, len(classes), width)))
        blocks[-1][:, index.find(keys_of(table.classes))] = table.values
    return Table(classes, np.vstack(blocks))


class Engine(ABC):
    """One way to answer one request."""

    algorithms: tuple[str, ...] = (MIRROR,)
    genera = range(1)
    #: Whether it takes the members of a family of twists, and not classes with variables.
    is_numerical = False
    #: Whether its numbers are the instanton numbers.
    is_without_covers = False
    #: Whether it has the invariants of the request's manifold in positive genus.
    knows_manifold = False

    def __init__(self, request: Request) -> None:
        self.request = request

    @abstractmethod
    def applies(self) -> bool:
        """Return whether the engine can answer."""

    def pays(self) -> bool:
        """Return whether it is quicker than the later engines in the table."""
        return True

    def quick_degree(self) -> int:
        """Return a degree that costs next to nothing, in units of the lowest."""
        return 1


class ExactEngine(Engine):
    """An engine that computes over the rationals."""

    def memory(self) -> float:
        """Return a lower bound in bytes."""
        return 0

    def size(self) -> int:
        """Return the number of its steps."""
        return len(self.request.pairs)

    @abstractmethod
    def steps(self, workspace: dict[str, object]) -> Iterator[Step]:
        """Compute each of the request's pairs. ``workspace`` may last until the next request."""


class ModularProblem(ABC):
    """Columns of rational numbers on the classes of a region, computed modulo primes."""

    region: Region
    allowed_primes: range
    #: No prime may divide this.
    denominator = 1
    #: A lower bound, in bytes.
    memory = 0.0
    #: The same for the work, in Python's operations.
    operations = 0
    #: Whether a fraction would show that the data is flawed.
    is_integral = False
    #: A prime whose residues serve only for :meth:`objection`.
    spare_prime: int | None = None

    @abstractmethod
    def residues(self, primes: list[int], report: Report | None = None) -> Table:
        """
        Return the classes whose numbers are not 0 modulo all of the primes.

        Long work may hand its lower degrees to ``report`` on the way, and return only the rest.
        """

    def bits(self) -> float:
        """Guess the size of the largest number. A miss costs only time."""
        return 0

    def batch_sizes(self, expected: int) -> tuple[int, int]:
        """Return how many primes to take at first, and at least, if so many may be needed."""
        return 2, 1

    def objection(self, values: Table, table: Table) -> CurveClass | None:
        """Return a class in which the spare prime's table contradicts the values modulo it."""
        return None


class ModularEngine(Engine):
    """An engine that computes modulo primes."""

    def subject(self) -> Integrand:
        """Return the name of the run. Requests with one name share their problem."""
        return self.request.integrands[0]

    def stored_genera(self) -> range:
        """Return the genus under which its run is kept, and then others whose runs serve too."""
        return range(self.request.genus, self.request.genus + 1)

    def vanishes(self) -> bool:
        """Return whether every number is 0 by its dimension."""
        return False

    @abstractmethod
    def problem(self, region: Region) -> ModularProblem:
        """Return what there is to compute."""

    @abstractmethod
    def read(self, values: Columns) -> Numbers:
        """Return at least the wanted numbers, from those of the problem."""


class GenusEngine(ModularEngine):
    """An engine for the Gopakumar-Vafa invariants of a threefold, with a column for each genus."""

    is_without_covers = knows_manifold = True

    def applies(self) -> bool:
        return self.request.integrands == (Integrand(),) and self.request.manifold is not None

    def read(self, values: Columns) -> Numbers:
        genus = self.request.genus
        column = values.column(genus) if genus < len(values.numbers) else Column([], [])
        return {Integrand(): dict(zip(column.classes, map(to_sage, column.numbers)))}
