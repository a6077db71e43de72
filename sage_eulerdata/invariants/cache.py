"""What the engines have found, for later requests and for saving."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..arithmetic.interpolation import Point
from ..arithmetic.lattice import dot
from ..arithmetic.types import CurveClass, Form, Json, Loaded, Scalar
from ..engines.request import Request
from ..geometry.integrand import Integrand
from ..geometry.selection import Selection
from ..storage.saving import rational_data, read_form, read_rational, read_scalar, scalar_data
from ..theory.family import Classes, Variables
from .runs import Run


class Question(NamedTuple):
    """An integral, but for its curve class. A member of a family has a ``point``."""

    algorithm: str
    genus: int
    classes: Classes
    integrand: Integrand
    # A family whose classes are split into more factors has longer points, so those stay apart.
    point: Point | None = None
    variables: Variables = Variables()

    @staticmethod
    def of(request: Request, integrand: Integrand) -> Question:
        """Return the question of one integrand."""
        if request.member is None:
            return Question(request.algorithm, request.genus, request.classes, integrand)
        family, point = request.member
        return Question(
            request.algorithm, request.genus, request.classes, integrand, point, family.variables
        )


class Extent(NamedTuple):
    """The classes of a run: all up to a degree, or the parts of the ``tops``."""

    grading: Form
    degree: int
    tops: tuple[CurveClass, ...] = ()

    @staticmethod
    def of(selection: Selection) -> Extent:
        """Return the extent of a selection's own run."""
        curves, degree, classes = selection.region
        return Extent(curves.grading, degree, () if classes is None else selection.tops)

    def includes(self, selection: Selection, reached: int) -> bool:
        """Return whether the classes up to the degree ``reached`` include the selected ones."""
        if not selection.tops:
            listings = (selection, selection.region)
            fits = (
                own.curves.grading == self.grading and own.degree <= reached for own in listings
            )
            return not self.tops and any(fits)
        if self.tops == selection.tops and reached >= self.degree:  # a top need not be a class
            return True
        if any(dot(self.grading, top) > reached for top in selection.tops):
            return False
        if self.tops in ((), selection.tops):
            return True
        whole = Selection.of(selection.curves, self.tops)
        return len(self.tops) == 1 and set(selection.tops) <= set(whole.closure)


@dataclass
class Record:
    """The answers to one question: the values of exact engines, and the runs of modular ones."""

    values: dict[CurveClass, Scalar] = field(default_factory=dict)
    runs: dict[Extent, Run] = field(default_factory=dict)

    def run_with(self, selection: Selection) -> tuple[Extent, Run] | None:
        """Return a run that has all the selected classes."""
        return next((i for i in self.runs.items() if i[0].includes(selection, i[1].degree)), None)

    def run_for(self, extent: Extent) -> Run:
        """Return the run of an extent. A new listing starts from the values of a lower one."""
        if extent not in self.runs:
            best = max(
                map(self.runs.__getitem__, self.below(extent)),
                key=lambda run: run.degree,
                default=Run(),
            )
            self.runs[extent] = Run(best.values, best.degree)
        return self.runs[extent]

    def below(self, extent: Extent) -> list[Extent]:
        """Return the extents that differ only in a lower degree."""
        alike = (own for own in self.runs if own._replace(degree=extent.degree) == extent)
        return [own for own in alike if own.degree < extent.degree]


class Cache:
    """The records of one geometry. With ``keeps_work``, engines may keep their state too."""

    def __init__(self, keeps_work: bool = False) -> None:
        self.records: dict[Question, Record] = defaultdict(Record)
        self.keeps_work = keeps_work
        self.workspaces: dict[Point | None, dict[str, object]] = {}
        #: The degree after that of the last modular run, if that was a quick one.
        self.next_degree: int | None = None

    def record(self, request: Request, integrand: Integrand) -> Record:
        """Return the record of one integrand of a request."""
        return self.records[Question.of(request, integrand)]

    def reach(self, request: Request, integrands: Sequence[Integrand]) -> int:
        """Return the highest degree in which a number of one of the integrands is known."""
        subjects = {Question.of(request, term)[:4] for term in integrands}
        records = [record for question, record in self.records.items() if question[:4] in subjects]
        classes = [beta for record in records for beta in record.values]
        runs = (run for record in records for run in record.runs.values())
        classes += [beta for run in runs for beta in run.values.classes[-1:]]
        return max(map(request.selection.curves.degree, classes), default=0)

    def absorb(self, other: Cache) -> None:
        """Gain what another cache of the same geometry has finished."""
        for question, record in other.records.items() if other is not self else ():
            own = self.records[question]
            own.values |= record.values
            for extent, run in record.runs.items():
                own.runs.setdefault(extent, Run()).absorb(run, extent.degree)

    def data(self) -> Json:
        """Return the records of one class, whose integrands are incidences, as plain data."""
        return [
            {
                "algorithm": question.algorithm,
                "genus": question.genus,
                "insertions": question.integrand.incidences,
                "point": None
                if question.point is None
                else list(map(rational_data, question.point)),
                "values": [[beta, scalar_data(value)] for beta, value in record.values.items()],
                "runs": [
                    {**own._asdict(), "state": run.data()} for own, run in record.runs.items()
                ],
            }
            for question, record in self.records.items()
            if record.values or record.runs
        ]

    def restore(self, data: Loaded, classes: Classes) -> None:
        """Invert :meth:`data`."""
        for entry in data:
            point = None if entry["point"] is None else tuple(map(read_rational, entry["point"]))
            term = Integrand(incidences=read_form(entry["insertions"]))
            record = self.records[
                Question(str(entry["algorithm"]), int(entry["genus"]), classes, term, point)
            ]
            record.values |= {
                read_form(beta): read_scalar(value) for beta, value in entry["values"]
            }
            for own in entry["runs"]:
                tops = tuple(map(read_form, own["tops"]))
                extent = Extent(read_form(own["grading"]), int(own["degree"]), tops)
                record.runs[extent] = Run.from_data(own["state"])
