"""The primes of a modular run, handed out in batches and counted as its steps."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from concurrent.futures import Executor
from itertools import islice
from math import ceil, log2
from typing import Generic, NamedTuple, TypeVar

from ..runtime import limits
from ..runtime.parallel import worker_count
from ..runtime.progress import Pace
from .residues import primes_below

Result = TypeVar("Result")
_TASK_SECONDS = 0.5
_LARGEST_BATCH = 64


class Timed(NamedTuple, Generic[Result]):
    """The result of a task, and the processor time that it took."""

    value: Result
    seconds: float


def timed(function: Callable[..., Result], *arguments: object) -> Timed[Result]:
    """Call a function, and time it."""
    start = time.thread_time()
    return Timed(function(*arguments), time.thread_time() - start)


class PrimeSupply(Pace):
    """
    The primes in ``allowed`` from the top down, but those ``used`` and the factors of ``avoided``.

    Batches grow until one takes a fraction of a second, or has ``smallest_batch`` primes.
    """

    def __init__(
        self,
        task: str,
        allowed: range,
        used: Collection[int],
        executor: Executor | None,
        avoided: int = 1,
        first_batch: int = 2,
        smallest_batch: int = 1,
    ) -> None:
        super().__init__(task, 1, waits=executor is not None)
        unused = primes_below(min(used, default=allowed.stop))
        self._primes = (p for p in unused if p in allowed and avoided % p)
        self._bits = log2(max(allowed.stop, 4)) - 0.1
        self._workers = min(worker_count(executor), 64)
        self._before, self._done, self._running = len(used), 0, 0
        self._batch, self._smallest = first_batch, smallest_batch

    def take(self, expected_bits: float) -> list[int]:
        """Return the next primes, or none if those under way are expected to be enough."""
        used = self._before + self._done
        missing = ceil(expected_bits / self._bits) - used
        if self._running and missing <= self._running:
            return []
        share = min(ceil(missing / self._workers), missing - self._running)
        primes = list(islice(self._primes, min(self._batch, max(share, used // 16, 2))))
        if not primes:
            raise OverflowError(f"{self.task} needs more small primes than there are")
        self._running += len(primes)
        return primes

    def finish(self, count: int, seconds: float, expected_bits: float) -> None:
        """Note that a batch is done and that more are needed."""
        self._running, self._done = self._running - count, self._done + count
        fitting = int(_TASK_SECONDS * count / max(seconds, 1e-3))
        self._batch = min(max(fitting, self._smallest), _LARGEST_BATCH)
        self.total = max(expected_bits / self._bits - self._before, self._done + 1)
        # Every prime costs the same, but the first batch also builds the tables.
        rest = (self.total - self._done) * seconds / count / self._workers
        limits.require_seconds(self.task, rest / (10 if self._done == count else 1))
        self.reach(self._done)
