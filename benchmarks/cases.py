"""
The timed computations. ``python -m benchmarks.cases NAME`` runs one, in a process of its own.

It prints the seconds without imports, the peak memory, and hashes of the values, as JSON.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

Work = Callable[[], Iterable[Any]]
TABLE_5_1 = range(6, 11)


def cygv(summands: list[int], degree: int) -> Work:
    """Instanton numbers of a complete intersection threefold."""
    from math import prod

    from cygv import compute_gv

    n = len(summands) + 3
    ends = [sum(summands[:k]) for k in range(len(summands) + 1)]
    partition = [list(range(a, b)) for a, b in zip(ends, ends[1:])] if summands[1:] else None
    arguments = ([[1]], [1], [[1] * (n + 1)], {(0, 0, 0): prod(summands)})
    return lambda: [v for _, v in sorted(compute_gv(*arguments, max_deg=degree, nefpart=partition))]


def singular(degree: int) -> Work:
    """``rationalCurve`` of schubert.lib, timed by Singular itself, after it has loaded."""

    def work() -> list[Any]:
        script = (
            'LIB "schubert.lib"; ring r = 0, x, dp; system("--ticks-per-sec", 1000); '
            f"int start = rtimer; rationalCurve({degree}); rtimer - start; quit;"
        )
        output = subprocess.run(["Singular", "-q"], input=script, capture_output=True, text=True)
        value, ticks = re.findall(r"^[\d/]+$", output.stdout, re.MULTILINE)
        OWN_CLOCK.append(int(ticks) / 1000)
        return [value]

    return work


OWN_CLOCK: list[float] = []


def ours(name: str, *numbers: int) -> Work:
    """A computation of this package."""
    from sage_eulerdata import ConcavexBundle, EulerData, StableMaps

    def data(n: int, *summands: int, b: str = "euler") -> Any:
        return EulerData(ConcavexBundle(n, summands), b)

    def threefold(degree: int, *summands: int) -> Any:
        n = sum(map(abs, summands)) - 1
        return data(n, *summands).instanton_numbers(degree).values()

    def parallel(degree: int, jobs: int) -> Any:
        with ProcessPoolExecutor(jobs, get_context("fork")) as pool:
            return data(4, 5).instanton_numbers(degree, executor=pool).values()

    def table(algorithm: str) -> list[Any]:
        rows = (data(4, k, b="chern").intersection_numbers(3, algorithm) for k in TABLE_5_1)
        return [value for row in rows for value in row.values()]

    def curves(n: int, degree: int) -> list[Any]:
        space = StableMaps(n, degree)
        return [space.integrate(space.incidence(2) ** space.dimension())]

    def generic_terms() -> list[Any]:
        quintic = data(4, 5)
        return [bool(quintic[d]) for d in range(1, 6)]

    computations: dict[str, Callable[..., Iterable[Any]]] = {
        "threefold": threefold,
        "parallel": parallel,
        "quintic_number": lambda d: [data(4, 5).intersection_number(d)],
        "chern": lambda k, degree: data(4, k, b="chern").intersection_numbers(degree).values(),
        "table": lambda: table("mirror"),
        "table_linear": lambda: table("linear_system"),
        "generic_terms": generic_terms,
        "generic_linear": lambda: [data(2, -3).term(3, "linear_system").lift()],
        "generic_mirror": lambda: [data(2, -3)[3].lift()],
        "curves": curves,
        "todd": lambda degree: data(4, 5, b="todd").intersection_numbers(degree).values(),
        "chern_numbers": lambda: StableMaps(4, 3).chern_numbers([5]).values(),
        "fourfold": lambda degree: data(5, 6).instanton_numbers(degree, [2]).values(),
    }
    return lambda: computations[name](*numbers)


def main(case: str) -> None:
    """Run a case written as ``name:integer:integer...``."""
    name, *rest = case.split(":")
    numbers = list(map(int, rest))
    if name == "cygv":
        work = cygv(numbers[1:], numbers[0])
    else:
        work = singular(*numbers) if name == "singular" else ours(name, *numbers)
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, cores[-numbers[1] :] if name == "parallel" else cores[-1:])
    start = time.perf_counter()
    values = list(work())
    seconds = time.perf_counter() - start
    peak = max(
        resource.getrusage(w).ru_maxrss for w in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    hashes = [hashlib.sha256(str(value).encode()).hexdigest()[:16] for value in values]
    print(
        json.dumps(
            {"seconds": (OWN_CLOCK or [seconds])[0], "megabytes": peak / 1024, "values": hashes}
        )
    )


if __name__ == "__main__":
    main(sys.argv[1])
