"""The modular driver: it hands out primes, and lifts each degree as soon as it is confirmed."""

from __future__ import annotations

import time
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from math import lcm, log2, prod

import numpy as np

from ..arithmetic.digits import Digits
from ..arithmetic.keys import order_of
from ..arithmetic.lifting import CONFIRMATION_BITS, confirmed_fraction
from ..arithmetic.residues import reduce
from ..arithmetic.types import Integers, Number
from ..engines.interface import ModularProblem, Report, Table, concatenated, stacked
from ..geometry.columns import Columns
from ..kernels.backend import kernel
from ..runtime import limits
from ..runtime.parallel import Task, run_tasks
from .prime_supply import PrimeSupply
from .runs import Run, Unfinished


class ContradictionError(ValueError):
    """The numbers show that the data of the geometry does not fit together."""


def complete(run: Run, problem: ModularProblem, task: str, executor: Executor | None) -> None:
    """Fill a run for the problem's region. If this is interrupted, the run stays valid."""
    if run.degree < problem.region.degree:
        limits.require(task, problem.operations, problem.memory)
        driver = _Driver(run, problem, task, executor)
        with driver.supply:
            run_tasks(driver.next_task, driver.accept, executor)
        if driver.spares:
            _object(problem, concatenated(driver.lifted), concatenated(driver.spares))
            run.is_checked = True
    check(run, problem)
    run.is_checked = True


def check(run: Run, problem: ModularProblem) -> None:
    """Raise if the problem's spare prime objects to the values of a run."""
    if problem.spare_prime and not run.is_checked:
        values = _modulo_spare(run.values, problem)
        _object(problem, values, problem.residues([problem.spare_prime]))


def _object(problem: ModularProblem, values: Table, spare: Table) -> None:
    if beta := problem.objection(values, spare):
        raise ContradictionError(
            f"the invariant of the class {beta} depends on the divisor with which it is computed"
        )


def _modulo_spare(values: Columns, problem: ModularProblem) -> Table:
    """Return the values of a run modulo the spare prime. A problem that has one is integral."""
    prime, rank = problem.spare_prime or 1, len(problem.region.curves.grading)
    classes, columns, _ = values
    table = np.array([[int(value) % prime for value in own] for own in columns or [[]]], float)
    return Table(kernel().rows_of(classes, rank), reduce(table.T[None], prime))


def _timed_residues(
    problem: ModularProblem, primes: list[int], report: Report | None
) -> tuple[Table, float]:
    start = time.thread_time()
    return problem.residues(primes, report), time.thread_time() - start


class _Driver:
    def __init__(
        self, run: Run, problem: ModularProblem, task: str, executor: Executor | None
    ) -> None:
        self.run, self.problem, self.goal = run, problem, problem.region.degree
        self.grading, self.is_here = np.array(problem.region.curves.grading), executor is None
        # A checkpoint may put another process's work into the run, so these are the driver's own.
        self.degree, self.known = run.degree, self._finished_values()
        self.residues = run.unfinished and run.unfinished._replace(
            table=self._in_order(run.unfinished.table)
        )
        self.digits = Digits(0)
        self.supply = PrimeSupply(
            task, problem, run.unfinished.primes if run.unfinished else (), executor
        )
        # The spare prime shares the tables of the first batch, and has no part in the lifting.
        self.waiting = [problem.spare_prime] if problem.spare_prime else []
        #: Its residues, and the numbers modulo it.
        self.spares: list[Table] = []
        self.lifted = [_modulo_spare(self.known, problem)] if problem.spare_prime else []
        #: What the batch under way has reported, and could not be lifted yet.
        self.early: list[Table] = []
        self.reported = 0

    def _finished_values(self) -> Columns:
        """A saved run may have some values of a degree that it has not finished."""
        values, degree_of = self.run.values, self.problem.region.curves.degree
        if values.grading:
            return values
        rows = values.rows().items()
        return Columns.of({beta: own for beta, own in rows if degree_of(beta) <= self.run.degree})

    def next_task(self) -> Task[list[int], tuple[Table, float]] | None:
        if not (primes := self.supply.take()):
            return None
        batch, self.waiting = primes + self.waiting, []
        report = partial(self._accept_early, primes) if self.is_here else None
        return Task(primes, partial(_timed_residues, self.problem, batch, report))

    def _take_in(self, primes: list[int], degree: int, table: Table) -> Table:
        """Return the classes of a batch up to a degree that are still open, in order."""
        if self.run.degree > self.degree:
            self.degree, self.known = self.run.degree, self._finished_values()
            self.lifted = [_modulo_spare(self.known, self.problem)] if self.lifted else []
        classes, values = self._in_order(table)
        if len(values) > len(primes):
            rows = np.flatnonzero(values[:-1].any(axis=(0, 2)) | values[-1].any(axis=1))
            self.spares.append(Table(classes.take(rows, axis=0), values[-1:].take(rows, axis=1)))
        new = Table(classes, values[: len(primes)])
        self._test_known(primes, new, range(self.reported + 1, degree + 1))
        self.reported = degree
        return self._between(new, self.degree, degree)

    def _between(self, table: Table, low: int, high: int) -> Table:
        """Return the classes above one degree and up to another, from a table in order."""
        rows = slice(*np.searchsorted(table.classes @ self.grading, [low, high], "right"))
        return Table(table.classes[rows], table.values[:, rows])

    def _accept_early(self, primes: list[int], degree: int, table: Table) -> None:
        """Keep the lower degrees of a long batch, so that an interruption does not lose them."""
        new = self._take_in(primes, degree, table)
        if not self.early and degree > self.degree:  # else these primes are known to be too few
            before, whole = self.residues, new
            if before:
                whole = self._stacked(self._between(before.table, self.degree, degree), new)
            everything = (*(before.primes if before else ()), *primes)
            digits = Digits(whole.values[0].size)
            digits.extend(everything, whole.values.reshape(len(everything), -1))
            self._lift(whole, digits, degree)
        if self.degree < degree:
            self.early.append(self._between(new, self.degree, degree))

    def accept(self, primes: list[int], result: tuple[Table, float]) -> bool:
        table, seconds = result
        new = concatenated([*self.early, self._take_in(primes, self.goal, table)])
        new = self._between(new, self.degree, self.goal)
        self.early, self.reported = [], 0
        self.residues = self.run.unfinished = self._merged(primes, new)
        self._lift(self.residues.table, self.digits, self.goal)
        if self.degree >= self.goal:
            self.run.unfinished = None
            return True
        self.supply.expected_bits = self._expected_bits(self.residues.table)
        self.supply.finish(len(primes), seconds)
        return False

    def _test_known(self, primes: list[int], table: Table, degrees: range) -> None:
        """Compare new residues with the first value that is known, if they have its degree."""
        for beta, values in islice(zip(self.known.classes, zip(*self.known.numbers)), 1):
            if self.problem.region.curves.degree(beta) not in degrees:
                return
            row = table.values[:, np.all(table.classes == beta, axis=1)].sum(axis=1).astype(int)
            for prime, residues in zip(primes, row.tolist()):
                if any((r * v.denominator - v.numerator) % prime for r, v in zip(residues, values)):
                    raise ArithmeticError(
                        f"a modular computation disagrees with the known value in class {beta}, so "
                        "nothing of it was kept; check the workers, or start from a new object"
                    )

    def _stacked(self, old: Table, new: Table) -> Table:
        """Return the residues of two tables in order, in the same order."""
        table = stacked([old, new])
        return table if table.classes is old.classes else self._in_order(table)

    def _in_order(self, table: Table) -> Table:
        order = order_of(table.classes, table.classes @ self.grading)
        return Table(table.classes.take(order, axis=0), table.values.take(order, axis=1))

    def _merged(self, primes: list[int], table: Table) -> Unfinished:
        """Return the residues of the open classes by degree, and bring their digits up to date."""
        before = self.residues
        if before:
            old = self._between(before.table, self.degree, self.goal)
            table = self._stacked(old, table)
        size, everything = table.values[0].size, (*(before.primes if before else ()), *primes)
        if before and self.digits.primes and len(old.classes) == len(table.classes):
            self.digits.keep_last(size)
        else:
            self.digits = Digits(size)
        rest = table.values[len(self.digits.primes) :]
        self.digits.extend(everything[len(self.digits.primes) :], rest.reshape(len(rest), size))
        return Unfinished(everything, table)

    def _fractions(self, table: Table, digits: Digits, rows: Integers) -> dict[int, list[Number]]:
        """Lift the rows that are no confirmed integers, as far as they are confirmed fractions."""
        width, cut = table.values.shape[2], digits.confirmed_length()
        finding, confirming = prod(digits.primes[:cut]), prod(digits.primes[cut:])
        found: dict[int, list[Number]] = {}
        # The denominators of the latest numbers, and the covers, hint at the next one.
        latest = [value for own in self.known.numbers for value in own[-2:]]
        for row in rows.tolist():
            hint = lcm(*(v.denominator for v in latest[-2 * width :]))
            hint *= int(np.gcd.reduce(table.classes[row])) ** 3
            positions = np.arange(row * width, (row + 1) * width)
            for residue in digits.integers(positions, len(digits.primes)):
                if (value := confirmed_fraction(residue, finding, confirming, hint)) is None:
                    return found
                latest.append(int(value) if value.denominator == 1 else value)
            found[row] = latest[-width:]
            worst = max(found[row], key=lambda value: value.denominator)
            if self.problem.is_integral and worst.denominator > 1:
                raise ContradictionError(
                    f"the invariant of the class {tuple(table.classes[row].tolist())} comes out as "
                    f"{worst}, which is no integer"
                )
        return found

    @limits.without_collection()
    def _lift(self, table: Table, digits: Digits, top: int) -> None:
        """Put the confirmed degrees of a table, which is complete up to ``top``, into the run."""
        if (confirmed := digits.confirmed_length()) < 0:
            return
        width, degrees = table.values.shape[2], table.classes @ self.grading
        lengths = digits.lengths().reshape(-1, width).max(axis=1)
        unconfirmed = np.flatnonzero(lengths > confirmed)
        fractions = self._fractions(table, digits, unconfirmed)
        degree = int(degrees[unconfirmed[len(fractions) :]].min(initial=top + 1)) - 1
        rows = np.flatnonzero((degrees <= degree) & (lengths > 0))
        positions, classes = (rows[:, None] * width + np.arange(width)).ravel(), table.classes[rows]
        longest = min(int(lengths[rows].max(initial=0)), confirmed)
        integers = digits.integers(positions, longest)
        columns: list[list[Number]] = [list(integers[k::width]) for k in range(width)]
        for row in (row for row in fractions if degrees[row] <= degree):
            for own, value in zip(columns, fractions[row]):
                own[rows.searchsorted(row)] = value
        if prime := self.problem.spare_prime:
            residues = digits.modulo(positions, longest, prime).reshape(1, -1, width)
            for row in (row for row in fractions if degrees[row] <= degree):
                residues[0, rows.searchsorted(row)] = [int(n) % prime for n in fractions[row]]
            self.lifted.append(Table(classes, reduce(residues, prime)))
        new = Columns(kernel().tuples_of(classes), columns, self.problem.region.curves.grading)
        self.degree, self.known = max(self.degree, degree), self.known.followed_by(new)
        self.run.reach(self.degree, self.known)

    def _expected_bits(self, table: Table) -> float:
        """Guess the size of the largest number from the smaller ones. A miss costs only time."""
        width, degrees = table.values.shape[2], table.classes @ self.grading
        lengths = self.digits.lengths().reshape(-1, width).max(axis=1)
        count, prime_bits = len(self.digits.primes), log2(self.problem.allowed_primes.stop)
        # An integer with fewer digits than there are primes is likely to have all of them.
        reach = max(int(degrees[lengths >= count].min(initial=self.goal + 1)) - 1, self.run.degree)
        sizes, rows = np.zeros(self.goal + 1), (lengths < count) & (degrees <= reach)
        np.maximum.at(
            sizes, degrees[rows], self.digits.sizes().reshape(-1, width).max(axis=1)[rows]
        )
        known = kernel().rows_of(self.known.classes, len(self.grading)) @ self.grading
        for own in self.known.numbers:
            heights = [value.numerator.bit_length() for value in own]
            np.maximum.at(sizes, known.clip(max=self.goal), heights)
        sizes, bits = np.maximum.accumulate(sizes), 2 * count * prime_bits
        if reach > 1 and sizes[reach]:
            slope = (sizes[reach] - sizes[reach // 2]) / (reach - reach // 2)
            bits = sizes[reach] + 1.04 * slope * (self.goal - reach) + CONFIRMATION_BITS + 12
        return float(max(bits, (count + 0.5) * prime_bits))
