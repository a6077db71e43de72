"""The intersection numbers of one bundle and class, and everything kept for extending them."""

from __future__ import annotations

from collections import defaultdict
from concurrent.futures import Executor
from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.interpolation import Point
from ..arithmetic.lifting import Residues
from ..classes.multiplicative import MultiplicativeClass
from ..geometry.bundles import ConcavexBundle, moduli_dimension
from ..mirror.class_family import ClassFamily
from ..mirror.projective import costs
from ..mirror.projective.invariants import Invariants, extend
from ..mirror.reconstruction import Reconstruction
from ..mirror.twist import Twist
from ..runtime import limits
from ..runtime.parallel import Task, run_all
from ..storage.saving import rational_data, read_rational

Powers = tuple[int, ...]
_CHEAP_SECONDS = 3


def _extend(
    state: Invariants, twist: Twist, powers: Powers, degree: int, executor: Executor | None = None
) -> Invariants:
    if len(powers) == 1:
        return extend(state, twist, powers[0], degree, executor)
    reconstruction = Reconstruction(twist, degree)
    for d in range(len(state.known) + 1, degree + 1):
        state.known.append(reconstruction.invariant(d, tuple((0, a) for a in powers)))
    return state


def instanton_numbers(numbers: dict[int, Any], marks: int) -> dict[int, Any]:
    r"""Solve `K_d = \sum_{k | d} k^{marks - 3} n_{d/k}` for the `n_d`."""
    result = dict(numbers)
    for d in numbers:
        for k in range(2, len(numbers) // d + 1):
            result[k * d] -= result[d] * QQ(k) ** (marks - 3)
    return result


class NumberStore:
    r"""The integrals `\int b(U_d) \prod_i H_i^{a_i}`, by the mirror transformation."""

    def __init__(self, bundle: ConcavexBundle, multiplicative_class: MultiplicativeClass) -> None:
        self.bundle, self.multiplicative_class = bundle, multiplicative_class
        self.states: dict[tuple[Powers, Point], Invariants] = defaultdict(Invariants)
        self.values: dict[tuple[Powers, int], Any] = {}

    def class_degree(self, powers: Powers, d: int) -> int:
        """Return the degree of the part of the class that is integrated."""
        return moduli_dimension(self.bundle._n, d) - sum(a - 1 for a in powers)

    def _family(self, powers: Powers, d: int) -> ClassFamily:
        graded = self.multiplicative_class._graded
        return ClassFamily(self.bundle, graded, self.class_degree(powers, d))

    def numbers(self, degrees: range, powers: Powers, executor: Executor | None) -> dict[int, Any]:
        """Return the integral for each of the degrees."""
        # By the divisor equation a mark with H multiplies by d. The engines need one mark.
        marks = tuple(sorted(a for a in powers if a > 1)) or (1,)
        self._require(marks, 1)
        missing = [d for d in degrees if (marks, d) not in self.values]
        if missing:
            self._compute(missing, marks, executor)
        divisors = len(powers) - len(marks)
        value = self.multiplicative_class._value
        return {d: value(self.values[marks, d] * QQ(d) ** divisors) for d in degrees}

    def _cost(self, family: ClassFamily, marks: Powers, d: int) -> tuple[float, float]:
        estimate = costs.mirror if len(marks) == 1 else costs.mirror_table
        return estimate(self.bundle._n, *family.growth(), d)

    def _require(self, marks: Powers, d: int) -> float:
        """Refuse a degree that is out of reach, and else return its estimated time."""
        family, task = self._family(marks, d), f"degree {d} on P^{self.bundle._n}"
        seconds, memory = self._cost(family, marks, d)
        memory += 100 * limits.size(self.bundle._induced_rank(d))  # K_d holds x to this power
        limits.require(task, seconds * family.rough_point_count(), memory)
        points = family.support(family.count - 1).size()
        limits.require(task, seconds * points, memory + 1000 * points * limits.size(d))
        return seconds * points

    def _compute(self, degrees: list[int], marks: Powers, executor: Executor | None) -> None:
        family, rank = self._family(marks, degrees[-1]), self.bundle._induced_rank
        needed = [d for d in degrees if family.contributes(rank(d), self.class_degree(marks, d))]
        if needed:
            family = self._extend_states(marks, needed[-1], executor)
        for d in degrees:

            def at(point: Point, d: int = d) -> Any:
                return self.states[marks, point].known[d - 1]

            self.values[marks, d] = family.value(rank(d), self.class_degree(marks, d), at)

    def _extend_states(self, marks: Powers, degree: int, executor: Executor | None) -> ClassFamily:
        family = self._family(marks, degree)
        first = self.states[marks, family.origin()]
        if len(first.known) < degree:
            seconds = self._require(marks, degree)
            # Someone who asks for one degree after another would pay for a full run each time.
            is_next = degree == len(first.known) + 1 and family.graded.degree is not None
            if is_next and limits.allows(10 * seconds) and seconds < _CHEAP_SECONDS:
                degree += degree // 4
                family = self._family(marks, degree)
        points = family.support(family.count - 1).points()
        points = [point for point in points if len(self.states[marks, point].known) < degree]
        if len(points) == 1:
            _extend(self.states[marks, points[0]], family.twist(points[0]), marks, degree, executor)
        elif points:
            tasks = [
                (_extend, self.states[marks, p], family.twist(p), marks, degree) for p in points
            ]
            point_of = {id(task): point for task, point in zip(tasks, points)}

            def keep(task: Task, state: Invariants) -> None:
                self.states[marks, point_of[id(task)]] = state

            run_all(f"degree {degree}", tasks, keep, executor)
        return family

    def data(self) -> list[dict[str, Any]]:
        """Return the states as plain data."""
        return [
            {
                "insertions": list(marks),
                "point": list(map(rational_data, point)),
                "known": list(map(rational_data, state.known)),
                "unfinished": [
                    {
                        "curve_class": [degree],
                        "primes": list(residues.primes),
                        "residues": [[[d], f"{r:x}"] for d, r in residues.values.items()],
                    }
                    for degree, residues in state.unfinished.items()
                ],
            }
            for (marks, point), state in self.states.items()
            if state.known
        ]

    def restore(self, data: list[dict[str, Any]]) -> None:
        """Invert :meth:`data`."""
        for entry in data:
            unfinished = {
                run["curve_class"][0]: Residues(
                    tuple(run["primes"]), {d: int(r, 16) for (d,), r in run["residues"]}
                )
                for run in entry["unfinished"]
            }
            key = (tuple(entry["insertions"]), tuple(map(read_rational, entry["point"])))
            self.states[key] = Invariants(list(map(read_rational, entry["known"])), unfinished)
