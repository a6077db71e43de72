"""Runs of a case, each in a new process."""

from __future__ import annotations

import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .values import Values, decoded

REPEAT_WITHIN_SECONDS = 25


class Run(NamedTuple):
    seconds: float
    megabytes: float
    values: Values


def run_once(case: str) -> Run:
    command = [sys.executable, "-m", "benchmarks.cases", case]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{case} failed (cygv and Singular must be installed):\n{done.stderr}")
    found = json.loads(done.stdout)
    return Run(found["seconds"], found["megabytes"], decoded(found["values"]))


@cache
def measure(case: str) -> Run:
    """Run a case up to five times, each from cold caches, and return the fastest run."""
    fastest = run_once(case)
    times = [fastest.seconds]
    while len(times) < 5 and sum(times) < REPEAT_WITHIN_SECONDS:
        run = run_once(case)
        if run.values != fastest.values:
            sys.exit(f"two runs of {case} gave different values")
        times.append(run.seconds)
        fastest = min(fastest, run, key=lambda own: own.seconds)
    return fastest
