"""Refuse, before starting, work that the machine cannot finish."""

from __future__ import annotations

import math
import os
from typing import Any

from .arguments import shown

_HUGE = 10**30
_limits: dict[str, float] = {
    "seconds": 10000.0,
    "memory": float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")),
}


class ResourceLimitError(RuntimeError):
    r"""
    A request whose estimated cost exceeds the limits of :func:`set_limits`.

    EXAMPLES::

        sage: from sage_eulerdata import *
        sage: EulerData(ConcavexBundle(4, [5])).intersection_number(10^9)
        Traceback (most recent call last):
        ...
        ResourceLimitError: degree 1000000000 on P^4 needs an estimated ...set_limits...
    """

    __module__ = "sage_eulerdata"


def set_limits(seconds: Any = None, memory: Any = None) -> dict[str, float]:
    r"""
    Set the largest estimated cost that a request may have, and return the previous limits.

    INPUT:

    - ``seconds`` -- time on one core; 10000 at first
    - ``memory`` -- bytes; the machine's memory at first

    A limit that is left out stays as it is, and ``Infinity`` removes it.
    The limits are compared with estimates before the work starts. They never stop a run.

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


def size(count: Any) -> float:
    """Return ``count`` as a float that is small enough to be raised to a low power."""
    return float(min(count, _HUGE))


def power(base: float, exponent: float) -> float:
    """Return ``base^exponent``, saturating instead of overflowing."""
    return math.exp(min(math.log(base) * exponent, math.log(_HUGE)))


def binomial(top: float, bottom: float) -> float:
    """Return an estimate of a binomial coefficient, saturating instead of overflowing."""
    bottom = min(bottom, top - bottom)
    if bottom > 100:
        return size(_HUGE)
    return size(math.prod((top - k) / (k + 1) for k in range(int(bottom))))


def allows(seconds: float) -> bool:
    """Return whether this much time is within the limit."""
    return seconds <= _limits["seconds"]


def require(task: str, seconds: float, memory: float = 0.0) -> None:
    """Raise :class:`ResourceLimitError` unless the estimates are within the limits."""
    if not allows(seconds):
        excess = f"{seconds:.2g} seconds, above the limit of {_limits['seconds']:.6g}"
        name = "seconds"
    elif memory > _limits["memory"]:
        excess = f"{memory:.2g} bytes of memory, above the limit of {_limits['memory']:.2g}"
        name = "memory"
    else:
        return
    raise ResourceLimitError(
        f"{task} needs an estimated {excess}; raise it with "
        f"sage_eulerdata.set_limits({name}=...), or --max-{name} on the command line"
    )
