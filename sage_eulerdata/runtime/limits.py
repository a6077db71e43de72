"""
The limits on time and memory, and refusals that rest on a lower bound.

``progress`` makes the other refusals, from the measured first steps of a run.
"""

from __future__ import annotations

import gc
import math
import os
import re
import resource
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, SupportsFloat

from .arguments import shown
from .features import HAS_SAGE

_HUGE = 10**30
_PAGE = os.sysconf("SC_PAGE_SIZE")
_MACHINE_MEMORY = _PAGE * os.sysconf("SC_PHYS_PAGES")
_OPERATIONS_PER_SECOND = 1e8  # more than Python manages on any machine


def _container_limits() -> list[int]:
    """Return the memory limits of this process's control groups, and of those above them."""
    try:
        groups = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    found = []
    for group in (Path(line.split(":", 2)[-1]) for line in groups):
        for folder in (group, *group.parents):
            for name in (f"{folder}/memory.max", f"/memory{folder}/memory.limit_in_bytes"):
                try:
                    found.append(int(Path(f"/sys/fs/cgroup{name}").read_text()))
                except (OSError, ValueError):
                    continue
    return found


def _ulimit(kind: int) -> float:
    limit = resource.getrlimit(kind)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


class _Memory(NamedTuple):
    mapped: int
    resident: int
    data: int


def memory_in_use() -> _Memory:
    """Return the bytes that the process holds, or zeros on a system that does not tell."""
    try:
        with open("/proc/self/statm", "rb") as file:
            mapped, resident, _, _, _, data, _ = (int(word) * _PAGE for word in file.read().split())
    except (OSError, ValueError):
        return _Memory(0, 0, 0)
    return _Memory(mapped, resident, data)


def _free_memory() -> float:
    """Return the bytes that other processes leave, swap included, on a system that tells."""
    try:
        found = re.findall(r"(?:MemAvailable|SwapFree): *(\d+)", Path("/proc/meminfo").read_text())
    except OSError:
        return math.inf
    return 1024 * sum(map(int, found)) if len(found) == 2 else math.inf


_limits: dict[str, float] = {
    "seconds": 10000.0,
    "memory": float(min(_MACHINE_MEMORY, _ulimit(resource.RLIMIT_AS), *_container_limits())),
}


class ResourceLimitError(RuntimeError):
    r"""
    A request that would exceed the limits of :func:`set_limits`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: EulerData(ConcavexBundle(4, [5])).intersection_number(10^9)
        Traceback (most recent call last):
        ...
        ResourceLimitError: degree 1000000000 on P^4 needs an estimated ...set_limits...
    """

    __module__ = "sage_eulerdata"


def set_limits(
    seconds: SupportsFloat | None = None, memory: SupportsFloat | None = None
) -> dict[str, float]:
    r"""
    Set the time and memory that a request may need, and return the previous limits.

    INPUT:

    - ``seconds`` -- 10000 at first
    - ``memory`` -- bytes; at first the least of the machine's memory, the container's and
      ``ulimit -v``

    A limit that is left out stays as it is, and ``Infinity`` removes it. A request is refused if
    a lower bound exceeds a limit, or if its first steps show that the rest would. What was
    finished by then is kept.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: previous = set_limits(seconds=1)
        sage: EulerData(ConcavexBundle(4, [5])).intersection_number(5000)
        Traceback (most recent call last):
        ...
        ResourceLimitError: degree 5000 on P^4 needs an estimated ...
        sage: set_limits(**previous)["seconds"]
        1.0
    """
    previous, changes = dict(_limits), {}
    for name, value in (("seconds", seconds), ("memory", memory)):
        if value is not None:
            try:
                changes[name] = float(value)
            except (TypeError, ValueError):
                raise TypeError(f"{name} must be a number, not {shown(value)}") from None
            if not changes[name] > 0:
                raise ValueError(f"{name} must be positive, not {shown(value)}")
    _limits.update(changes)
    return previous


def time_limit() -> float:
    """Return the limit in seconds."""
    return _limits["seconds"]


def power(base: float, exponent: float) -> float:
    """Return ``base^exponent``, saturating instead of overflowing."""
    return math.exp(min(math.log(base) * min(exponent, _HUGE), math.log(_HUGE)))


def binomial(top: int, bottom: int) -> int:
    """Return a binomial coefficient, saturating instead of taking long."""
    return _HUGE if min(bottom, top - bottom) > 100 else min(math.comb(top, bottom), _HUGE)


def _refusal(task: str, amount: float, unit: str, name: str) -> ResourceLimitError:
    return ResourceLimitError(
        f"{task} needs an estimated {min(amount, _HUGE):.2g} {unit} or more, above the limit of "
        f"{_limits[name]:.6g}; raise it with sage_eulerdata.set_limits({name}=...)"
        + f", or --max-{name} on the command line"
        * HAS_SAGE
    )


def out_of_memory() -> ResourceLimitError:
    """Return the error for an allocation that failed."""
    return ResourceLimitError("the system has no more memory for this; finished work is kept")


def require_seconds(task: str, seconds: float) -> None:
    """Refuse a task that takes at least this long, if that is above the limit."""
    if seconds > _limits["seconds"]:
        raise _refusal(task, seconds, "seconds", "seconds")


def require_memory(task: str, further: float, held: float = 0) -> None:
    """Refuse a task that holds so many bytes and needs further ones, if they do not fit."""
    if further > 2**20:
        # FLINT and GMP abort the process when an allocation fails, so this must not be tried.
        used = memory_in_use()
        room = min(
            _ulimit(resource.RLIMIT_AS) - used.mapped, _ulimit(resource.RLIMIT_DATA) - used.data
        )
        if further > room:
            raise ResourceLimitError(
                f"{task} needs an estimated {min(further, _HUGE):.2g} bytes of memory or more, "
                f"but ulimit leaves {max(room, 0):.2g}; raise that in the shell, since "
                "set_limits cannot"
            )
    if held + further > _limits["memory"]:
        raise _refusal(task, held + further, "bytes of memory", "memory")
    # The system would kill the process first. A limit above the machine's memory accepts that.
    if further > 2**24 and _limits["memory"] <= _MACHINE_MEMORY and further > _free_memory():
        raise ResourceLimitError(
            f"{task} needs an estimated {further:.2g} further bytes of memory, but only "
            f"{_free_memory():.2g} are free; end other programs, or remove the limit with "
            "sage_eulerdata.set_limits(memory=...)"
        )


def require(task: str, operations: float = 0, memory: float = 0) -> None:
    """Refuse a task from lower bounds on its bytes and on the operations that Python makes."""
    require_seconds(task, min(operations, _HUGE) / _OPERATIONS_PER_SECOND)
    require_memory(task, memory)


def require_items(task: str, count: float) -> None:
    """Refuse a task that builds and keeps at least so many Python objects."""
    require(task, operations=10 * count, memory=48 * count)


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the search for cycles, which would visit all of Sage while a long result is built."""
    was_on = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_on:
            gc.enable()
