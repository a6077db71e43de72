"""The state of a computation modulo primes, which outlives an interruption."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arithmetic.types import Json, Loaded, Number, Scalar
from ..engines.interface import Table
from ..geometry.columns import Columns
from ..runtime.features import QQ
from ..storage.saving import read_form


class Unfinished(NamedTuple):
    """The residues modulo the primes so far, of at least the classes that are not yet lifted."""

    primes: tuple[int, ...]
    table: Table

    def data(self) -> Json:
        """Return the residues as plain data."""
        classes, values = self.table
        return {
            "primes": self.primes,
            "shape": [*classes.shape, values.shape[2]],
            "classes": classes.tolist(),
            "residues": base64.b64encode(values.astype("<i4").tobytes()).decode(),
        }

    @staticmethod
    def from_data(data: Loaded) -> Unfinished:
        """Invert :meth:`data`."""
        values = np.frombuffer(base64.b64decode(str(data["residues"])), "<i4").astype(float)
        count, rank, width = map(int, data["shape"])
        classes = np.array(data["classes"], int).reshape(count, rank)
        table = Table(classes, values.reshape(len(data["primes"]), count, width))
        return Unfinished(read_form(data["primes"]), table)


def as_number(value: Scalar) -> Number:
    """Return a Sage rational as an ``int`` or a ``Fraction``."""
    rational = QQ(value)
    numerator, denominator = int(rational.numerator()), int(rational.denominator())
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def _number(text: Loaded) -> Number:
    numerator, _, denominator = str(text).partition("/")
    if denominator in ("", "1"):
        return int(numerator, 16)
    return Fraction(int(numerator, 16), int(denominator, 16))


@dataclass
class Run:
    """The nonzero numbers, which are complete up to ``degree``, and the residues of more."""

    values: Columns = Columns()
    degree: int = 0
    unfinished: Unfinished | None = None
    #: Whether the problem's spare prime has had no objection to the whole run.
    is_checked: bool = False

    def reach(self, degree: int, values: Columns) -> None:
        """Take all the numbers up to a degree, if it is a higher one."""
        if degree > self.degree:
            # In one step, so that Ctrl-C cannot come between the two.
            vars(self).update(degree=degree, values=values)

    def absorb(self, other: Run, goal: int) -> None:
        """Gain what another run of the same problem, which ends in degree ``goal``, has found."""
        self.reach(other.degree, other.values)
        self.is_checked |= other.is_checked
        residues = filter(None, (self.unfinished, other.unfinished) if self.degree < goal else ())
        self.unfinished = max(residues, key=lambda own: len(own.primes), default=None)

    def data(self) -> Json:
        """Return the state as plain data."""
        values: Json = [
            [beta, [f"{v.numerator:x}/{v.denominator:x}" for v in own]]
            for beta, own in self.values.rows().items()
        ]
        rest = self.unfinished.data() if self.unfinished else None
        return {
            "values": values,
            "degree": self.degree,
            "unfinished": rest,
            "checked": self.is_checked,
        }

    @staticmethod
    def from_data(data: Loaded) -> Run:
        """Invert :meth:`data`."""
        values = {read_form(beta): tuple(map(_number, own)) for beta, own in data["values"]}
        rest = Unfinished.from_data(data["unfinished"]) if data["unfinished"] else None
        is_checked = "checked" in data and bool(data["checked"])
        return Run(Columns.of(values), int(data["degree"]), rest, is_checked)
