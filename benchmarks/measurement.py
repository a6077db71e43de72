"""Runs of a case, each in a new process."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from .values import Key, Values, decoded

REPEAT_WITHIN_SECONDS = 25
TURNS = 15


class Run(NamedTuple):
    seconds: float
    megabytes: float
    values: Values


class _Printed(Mapping[Key, Fraction | int]):
    """
    Values that are read only when needed, so that the runs of a case follow each other at once.

    In a pause a virtual machine gives free memory back to its host, and then is slow to regain it.
    """

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _values(self) -> Values:
        return decoded(json.loads(self.text))

    def __getitem__(self, key: Key) -> Fraction | int:
        return self._values[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return (isinstance(other, _Printed) and self.text == other.text) or super().__eq__(other)


def run_once(case: str) -> Run:
    command = [sys.executable, "-m", "benchmarks.cases", case]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{case} failed (cygv and Singular must be installed):\n{done.stderr}")
    figures, values = done.stdout.splitlines()
    return Run(*json.loads(figures), _Printed(values))


def require_equal_values(case: str, runs: Sequence[Run]) -> None:
    if any(run.values != runs[0].values for run in runs):
        sys.exit(f"two runs of {case} gave different values")


@cache
def measure(case: str) -> Run:
    """Run a case up to five times, each from cold caches, and return the fastest run."""
    runs = [run_once(case)]
    while len(runs) < 5 and sum(run.seconds for run in runs) < REPEAT_WITHIN_SECONDS:
        runs.append(run_once(case))
        require_equal_values(case, runs)
    return min(runs, key=lambda run: run.seconds)


def measure_in_turns(first: str, second: str) -> tuple[Run, Run]:
    """Return the pair of runs with the median ratio. A drift in the machine's speed meets both."""
    turns = [(run_once(first), run_once(second)) for _ in range(TURNS)]
    for case, runs in zip((first, second), zip(*turns)):
        require_equal_values(case, runs)
    return sorted(turns, key=lambda turn: turn[0].seconds / turn[1].seconds)[TURNS // 2]
