"""The primes of a modular run, handed out in batches and counted as its steps."""

from __future__ import annotations

from collections.abc import Collection
from concurrent.futures import Executor
from itertools import islice
from math import ceil, log2

from ..arithmetic.lifting import CONFIRMATION_BITS
from ..arithmetic.residues import primes_below
from ..engines.interface import ModularProblem
from ..runtime import limits
from ..runtime.parallel import worker_count
from ..runtime.progress import Pace, share_within

_TASK_SECONDS = 0.5
_LARGEST_BATCH = 64
_SPARE_BITS = 4


class PrimeSupply(Pace):
    """
    The primes that a problem allows, from the top down and below those ``used``.

    Batches grow until one takes a fraction of a second. ``expected_bits`` is the current guess
    at the size of the product of all primes.
    """

    def __init__(
        self, task: str, problem: ModularProblem, used: Collection[int], executor: Executor | None
    ) -> None:
        super().__init__(task, 1, waits=executor is not None)
        allowed, avoided = problem.allowed_primes, problem.denominator * (problem.spare_prime or 1)
        unused = primes_below(min(used, default=allowed.stop))
        self._primes = (p for p in unused if p in allowed and avoided % p)
        self._bits = log2(max(allowed.stop, 4)) - 0.1
        self._workers = min(worker_count(executor), 64)
        self._before, self._finished, self._running = len(used), 0, 0
        guess = problem.bits() + CONFIRMATION_BITS + _SPARE_BITS
        self.expected_bits = max(guess, (len(used) + 1) * self._bits)
        self._batch, self._smallest = problem.batch_sizes(ceil(guess / self._bits))

    def take(self) -> list[int]:
        """Return the next primes, or none if those under way are expected to be enough."""
        used = self._before + self._finished
        missing = ceil(self.expected_bits / self._bits) - used
        if self._running and missing <= self._running:
            return []
        share = min(ceil(missing / self._workers), missing - self._running)
        primes = list(islice(self._primes, min(self._batch, max(share, used // 16, 2))))
        if not primes:
            raise OverflowError(f"{self.task} needs more small primes than there are")
        self._running += len(primes)
        self.total = max(self.total, missing + self._finished)
        return primes

    def _position(self) -> float:
        return self._finished + self._running * share_within(self)

    def finish(self, count: int, seconds: float) -> None:
        """Note that a batch is done and that more are needed."""
        self._running -= count
        self._finished += count
        fitting = int(_TASK_SECONDS * count / max(seconds, 1e-3))
        self._batch = min(max(fitting, self._smallest), _LARGEST_BATCH)
        self.total = max(self.expected_bits / self._bits - self._before, self._finished + 1)
        # Every prime costs the same, but the first batch also builds the tables.
        rest = (self.total - self._finished) * seconds / count / self._workers
        limits.require_seconds(self.task, rest / (10 if self._finished == count else 1))
        self.reach(self._finished)
