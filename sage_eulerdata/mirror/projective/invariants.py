r"""The sequence `\int H^a b(U_d)`, `d = 1, 2, \ldots`, by the fastest engine that applies."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import islice
from math import prod
from typing import Any

from sage.rings.rational_field import QQ

from ...arithmetic import modular_series
from ...arithmetic.lifting import CONFIRMATION_BITS, Residues, confirmed_fraction
from ...arithmetic.residues import chinese_remainders, one_thread, prime_bound, primes_below
from ...runtime.parallel import Task, run_tasks
from ...runtime.progress import progress
from ..twist import Twist
from . import birkhoff, costs, exact, hypergeometric

_SEED_DEGREE = 3
_TASK_SECONDS = 0.25
_MAX_PRIMES_PER_TASK = 64


@dataclass
class Invariants:
    """The values found so far, from degree 1 on, and the residues of unfinished runs."""

    known: list[Any] = field(default_factory=list)
    unfinished: dict[int, Residues] = field(default_factory=dict)


def exact_invariants(twist: Twist, h_power: int, degree: int) -> list[Any]:
    """Return the values up to ``degree``, computed over the rationals."""
    # Further up, I_d has no term as high as z^-2.
    last = degree if twist.growth >= 0 else min(degree, 2 // -twist.growth)
    values = [exact.descendant(twist, term, 0, h_power) for term in exact.j_terms(twist, last)]
    return values + [QQ.zero()] * (degree - last)


def extend(
    state: Invariants, twist: Twist, h_power: int, degree: int, executor: Executor | None = None
) -> Invariants:
    """Extend ``state`` up to ``degree``. If this is interrupted, ``state`` stays valid."""
    if len(state.known) >= degree:
        return state
    if twist.growth < 0 or degree <= costs.exact_range(twist.growth):
        state.known = exact_invariants(twist, h_power, degree)
        return state
    if len(state.known) < _SEED_DEGREE:
        state.known = exact_invariants(twist, h_power, _SEED_DEGREE)
    with progress(f"degree {degree}") as report:
        run = _ModularRun(state, twist, h_power, degree)

        def accept(task: Task, residues: list[int]) -> bool:
            run.accept(task[3], task[5], residues)
            report(run.finished_fraction())
            return len(state.known) >= degree

        run_tasks(run.next_task, accept, executor)
    state.unfinished = {d: r for d, r in state.unfinished.items() if d > len(state.known)}
    return state


def _residues(twist: Twist, h_power: int, first: int, degree: int, primes: list[int]) -> list[int]:
    engine = birkhoff if twist.growth else hypergeometric
    with one_thread:
        values = engine.invariants_modulo(twist, h_power, first, degree, primes)
    return chinese_remainders(values, primes)


def _bits(value: Any) -> int:
    return int(value.numerator().nbits())


class _ModularRun:
    """Hands out primes, and lifts each degree as soon as its residues determine it."""

    def __init__(self, state: Invariants, twist: Twist, h_power: int, degree: int) -> None:
        self.state, self.twist, self.h_power, self.degree = state, twist, h_power, degree
        if twist.growth:
            bound = prime_bound(birkhoff.dot_length(twist, degree))
        else:
            bound = prime_bound(modular_series.dot_length(degree + 1))
        self.residues = state.unfinished.get(degree, Residues())
        denominator = prod(int(f.denominator()) for _, f in twist.series)
        unused = primes_below(min(self.residues.primes, default=bound))
        self.primes = (p for p in unused if p > degree and denominator % p)
        self.prime_bits = bound.bit_length() - 0.5
        self.in_flight = 0
        seconds = costs.seconds_per_prime(twist.n, twist.growth, degree)
        self.task_size = max(1 if twist.growth else 8, int(_TASK_SECONDS / seconds))

    def _expected_primes(self) -> float:
        """Extrapolate the size of the last value. A wrong guess costs only time."""
        known = self.state.known
        per_degree = max(_bits(known[d - 1]) / d for d in range(len(known) - 2, len(known) + 1))
        return (per_degree * self.degree + 2 * CONFIRMATION_BITS) / self.prime_bits

    def finished_fraction(self) -> float:
        return min(0.99, len(self.residues.primes) / self._expected_primes())

    def next_task(self) -> Task | None:
        used = len(self.residues.primes)
        missing = self._expected_primes() - used - self.in_flight
        if self.in_flight and missing <= 0:
            return None
        count = min(self.task_size, _MAX_PRIMES_PER_TASK, max(int(missing) + 1, used // 16, 2))
        primes = list(islice(self.primes, count))
        if not primes:
            raise OverflowError(f"degree {self.degree} needs more small primes than there are")
        self.in_flight += len(primes)
        # The last known degree is computed again, as a test of every prime.
        first = len(self.state.known)
        return _residues, self.twist, self.h_power, first, self.degree, primes

    def accept(self, first: int, primes: Sequence[int], residues: list[int]) -> None:
        known = self.state.known
        self.in_flight -= len(primes)
        control = known[first - 1]
        if (residues[0] * control.denominator() - control.numerator()) % prod(primes):
            raise ArithmeticError(
                f"a modular computation disagrees with the known value in degree {first}, so "
                "nothing of it was kept; check the workers, or start from a new object"
            )
        open_degrees = {d: r for d, r in enumerate(residues, first) if d > len(known)}
        self.residues = self.state.unfinished[self.degree] = self.residues.merged(
            primes, open_degrees
        )
        finding, confirming = self.residues.split_modulus()
        for d in range(len(known) + 1, self.degree + 1):
            hint = int(known[-1].denominator().lcm(known[-2].denominator())) * d**2
            value = confirmed_fraction(self.residues.values[d], finding, confirming, hint)
            if value is None:
                return
            known.append(value)
