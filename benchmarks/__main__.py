"""
Time the package beside cygv and Singular: ``python -m benchmarks [WORD ...]``.

With words, only the rows whose titles contain one of them are run. The exit status is 1 if
two computations disagree. A missed target is only reported.
"""

from __future__ import annotations

import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

MEMORY_TARGET = 1024
REPEAT_WITHIN_SECONDS = 25


class Row(NamedTuple):
    """``case`` should be at least ``target`` times as fast as ``reference``."""

    title: str
    case: str
    reference: str
    target: float | None
    agrees_with: str | None = None  # a case whose values these begin with, or the other way round


def against_cygv(title: str, degree: int, summands: str, target: float | None) -> Row:
    peer = f"cygv:{degree}:{summands}"
    return Row(f"{title} to degree {degree}", f"threefold:{degree}:{summands}", peer, target, peer)


def against_singular(title: str, case: str, agrees_with: str | None = None) -> Row:
    return Row(title, case, "singular:4", 1, agrees_with)


ROWS = [
    against_cygv("quintic", 200, "5", 60),
    against_cygv("quintic", 400, "5", 200),
    Row("quintic to degree 2000", "threefold:2000:5", "cygv:400:5", 1, "cygv:400:5"),
    # Timed right after its reference, because a machine's speed drifts over minutes.
    Row(
        "two cores: quintic to 2000", "parallel:2000:2", "threefold:2000:5", 1.6, "threefold:2000:5"
    ),
    *(against_cygv(f"threefold {s}", 200, s, None) for s in ("3:3", "4:2", "3:2:2", "2:2:2:2")),
    Row("local P^2 to degree 200", "threefold:200:-3", "threefold:200:5", None),
    against_singular("quintic K_4", "quintic_number:4", "singular:4"),
    against_singular("O(6) to degree 50", "chern:6:50", "chern:6:7"),
    against_singular("O(10) to degree 30", "chern:10:30", "chern:10:7"),
    Row("doubling: quintic 500 to 1000", "threefold:1000:5", "threefold:500:5", 1 / 10),
    Row("doubling: O(6) 25 to 50", "chern:6:50", "chern:6:25", 1 / 20, "chern:6:25"),
    Row("Table 5-1", "table", "singular:2", 1),
    against_singular("Table 5-1, linear system", "table_linear", "table"),
    against_singular("generic Q_1 to Q_5, quintic", "generic_terms"),
    against_singular("generic linear system, O(-3)", "generic_linear", "generic_mirror"),
    against_singular("plane curves of degree 60", "curves:2:60"),
    against_singular("space curves of degree 10", "curves:3:10"),
    against_singular("Todd class to degree 15", "todd:15", "todd:7"),
    against_singular("231 Chern numbers", "chern_numbers"),
    against_singular("sextic fourfold to degree 200", "fourfold:200", "fourfold:4"),
]


def run_once(case: str) -> Any:
    command = [sys.executable, "-m", "benchmarks.cases", case]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{case} failed (cygv and Singular must be installed):\n{done.stderr}")
    return json.loads(done.stdout)


@cache
def measure(case: str) -> Any:
    """Run a case up to five times, each from cold caches, and return the fastest run."""
    runs = [run_once(case)]
    while len(runs) < 5 and sum(run["seconds"] for run in runs) < REPEAT_WITHIN_SECONDS:
        runs.append(run_once(case))
    return min(runs, key=lambda run: run["seconds"])


def main(words: list[str]) -> int:
    print(f"{'':32}{'seconds':>8}{'MB':>6}  {'against':24}{'seconds':>8}{'ratio':>9}{'target':>8}")
    status = 0
    for row in ROWS:
        if words and not any(word in row.title for word in words):
            continue
        own, other = measure(row.case), measure(row.reference)
        ratio, notes = other["seconds"] / own["seconds"], []
        if row.target:
            is_met = ratio >= row.target and own["megabytes"] < MEMORY_TARGET
            notes.append("met" if is_met else "MISSED")
        if row.agrees_with:
            pairs = list(zip(own["values"], measure(row.agrees_with)["values"]))
            agree = bool(pairs) and all(a == b for a, b in pairs)
            notes.append(f"{len(pairs)} values agree" if agree else "VALUES DIFFER")
            status |= not agree
        print(
            f"{row.title:32}{own['seconds']:8.3f}{own['megabytes']:6.0f}  {row.reference:24}"
            f"{other['seconds']:8.3f}{ratio:9.3g}{f'{row.target:.3g}' if row.target else '':>8}"
            f"  {', '.join(notes)}",
            flush=True,
        )
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
