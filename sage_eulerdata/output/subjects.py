"""What a table or a plot can show, behind one interface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

from sage.misc.latex import latex

from ..arithmetic.types import Genera, Json, Key, Scalar, VectorLike
from ..calabi_yau.manifold import CalabiYau
from ..classes.multiplicative import MultiplicativeClass
from ..engines.request import ALGORITHMS, LINEAR_SYSTEM
from ..euler_data.euler_data import EulerData
from ..geometry.bundle import Bundle
from ..geometry.manifolds.manifold import Manifold
from ..geometry.manifolds.recognition import manifold_of
from ..geometry.manifolds.zero_locus import ZeroLocus
from ..geometry.selection import Selection
from ..geometry.space import Space
from ..invariants.bundle_numbers import BundleNumbers
from ..runtime.arguments import choice, integer, sequence, shown
from ..targets.bundles import ConcavexBundle
from ..targets.cohomology import Insertions, read_insertions
from .layout import Cell

One = EulerData | ConcavexBundle | CalabiYau
Subjects = One | Iterable[One]


def cell_of(value: object) -> Cell:
    return Cell(str(value), str(latex(value)))


class Run(NamedTuple):
    """How to compute."""

    algorithm: str | None = None
    executor: Executor | None = None
    checkpoint: str | Path | None = None


class Subject(ABC):
    """Something with numbers `K_d`. Its insertions are classes of ``space``, if it has one."""

    label: Cell
    picard_rank: int
    space: Space | None
    #: What names it in JSON.
    record: dict[str, Json]
    multiplicative_class = MultiplicativeClass.euler()
    #: The Calabi-Yau manifold whose invariants the numbers are, if there is one.
    geometry: Manifold | None = None

    def genera(self, genus: Genera, selection: Selection, run: Run) -> Genera:
        """Spell out ``"all"``."""
        return genus

    def has_instantons(self, genus: int) -> bool:
        return False

    @abstractmethod
    def listing(self, degree: int, grading: VectorLike | None) -> Selection: ...

    @abstractmethod
    def numbers(
        self,
        selection: Selection,
        insertions: Insertions,
        run: Run,
        formal: bool | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> dict[Key, Scalar]:
        """Return the `K_d`, or the `n_d` if ``formal`` says how to take them."""


class OfEulerData(Subject):
    def __init__(self, data: EulerData) -> None:
        bundle, self.data, self.label = data._bundle, data, cell_of(data.bundle())
        self.space, self.picard_rank = bundle.space, bundle.space.picard_rank
        self.multiplicative_class = b = data.multiplicative_class()
        self.record = {"base": bundle.space.text(), "bundle": bundle.text(), "class": str(b)}
        self.geometry = manifold_of(bundle) if b._as_graded.is_euler else None

    def genera(self, genus: Genera, selection: Selection, run: Run) -> Genera:
        return self.data._genera(genus, selection, *run[1:])

    def has_instantons(self, genus: int) -> bool:
        return self.data._numbers.has_covers(genus)

    def listing(self, degree: int, grading: VectorLike | None) -> Selection:
        return self.data._listing(degree, grading)

    def numbers(
        self,
        selection: Selection,
        insertions: Insertions,
        run: Run,
        formal: bool | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> dict[Key, Scalar]:
        return self.data._ask(selection, insertions, *run, formal, warns, genus)


class OfManifold(Subject):
    def __init__(self, manifold: CalabiYau) -> None:
        own, self.manifold, self.label = manifold._as_manifold, manifold, cell_of(manifold)
        self.space = own.bundle.space if isinstance(own, ZeroLocus) else None
        self.geometry = own
        self.picard_rank, self.record = own.picard_rank, {"manifold": str(manifold)}
        if self.space is None:  # without these, its classes would mean nothing to a reader
            self.record |= {"points": own.toric_data()[0], "charges": own.toric_data()[2]}

    def genera(self, genus: Genera, selection: Selection, run: Run) -> Genera:
        return self.manifold._genera(genus, selection, *run[1:])

    def has_instantons(self, genus: int) -> bool:
        return not genus or self.manifold.dimension() == 3

    def listing(self, degree: int, grading: VectorLike | None) -> Selection:
        return self.manifold._counts.selection(degree, grading)

    def numbers(
        self,
        selection: Selection,
        insertions: Insertions,
        run: Run,
        formal: bool | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> dict[Key, Scalar]:
        if run.algorithm is not None:
            raise ValueError("only Euler data have a choice of algorithm; give a bundle instead")
        is_count = formal is not None
        return self.manifold._ask(
            selection, insertions, is_count, *run[1:], warns=warns, genus=genus
        )


class OfTarget(Subject):
    """The invariants of a space itself, which only the command line puts into a table."""

    def __init__(self, space: Space) -> None:
        space.require_smooth("a count of curves without a bundle")
        self.space, self.picard_rank = space, space.picard_rank
        self.label, self.record = Cell(space.text(), space.latex()), {"base": space.text()}
        self.own = BundleNumbers(Bundle(space), self.multiplicative_class._as_graded)

    def listing(self, degree: int, grading: VectorLike | None) -> Selection:
        return Selection(self.own.space.graded_curves(grading), integer(degree, "the degree", 1))

    def numbers(
        self,
        selection: Selection,
        insertions: Insertions,
        run: Run,
        formal: bool | None = None,
        warns: bool = True,
        genus: int = 0,
    ) -> dict[Key, Scalar]:
        algorithm = choice(run.algorithm, "algorithm", ALGORITHMS)
        if algorithm == LINEAR_SYSTEM or run.checkpoint is not None:
            raise ValueError("the linear system and checkpoints need a bundle")
        classes = read_insertions(self.own.space, insertions)
        request = self.own.request(selection, algorithm, genus=genus)
        return self.own.numbers(request, classes, run.executor)


def is_one(data: Subjects) -> bool:
    return isinstance(data, One)


def subjects_of(
    data: Subjects, multiplicative_class: MultiplicativeClass | str | None
) -> list[Subject]:
    """Return one or several subjects. The class is that of the bundles among them."""
    b, found = "euler" if multiplicative_class is None else multiplicative_class, list[Subject]()
    for item in [data] if is_one(data) else sequence(data, "the bundles or Euler data"):
        if not isinstance(item, One):
            raise TypeError(
                f"expected a ConcavexBundle or an EulerData, or a CalabiYau, not {shown(item)}"
            )
        if not isinstance(item, ConcavexBundle) and multiplicative_class is not None:
            kind = "an EulerData" if isinstance(item, EulerData) else "a CalabiYau"
            raise ValueError(f"{kind} has its class already; pass a class with bundles only")
        if isinstance(item, CalabiYau):
            found.append(OfManifold(item))
        else:
            found.append(OfEulerData(item if isinstance(item, EulerData) else EulerData(item, b)))
    if not found:
        raise ValueError("give at least one bundle or Euler data")
    return found


def labels(subjects: list[Subject]) -> list[Cell]:
    """Name each subject, and its class too if the classes differ."""
    if len({own.multiplicative_class for own in subjects}) == 1:
        return [own.label for own in subjects]
    pairs = [(own.label, cell_of(own.multiplicative_class)) for own in subjects]
    return [Cell(f"{v.text}, {b.text}", rf"{v.formula},\ {b.formula}") for v, b in pairs]
