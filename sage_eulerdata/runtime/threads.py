"""The threads of one computation. They gain only in code that releases Python's lock."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from threading import get_ident
from typing import TypeVar

from . import limits, watchdog
from .interrupts import raise_if_interrupted

Item = TypeVar("Item")
Result = TypeVar("Result")

_LOOK_INTERVAL = 0.05
_OVERRUN = 2  # times the limit, so that work which is nearly done is not lost
_count: ContextVar[int] = ContextVar("threads", default=1)


def thread_count() -> int:
    """Return the number of threads that the current call may use."""
    return _count.get()


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    """Allow so many threads, as far as there are cores for them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    token = _count.set(min(count, max(cores or 1, 2)))
    try:
        yield
    finally:
        _count.reset(token)


class Team:
    """The calling thread and its helpers, which start when needed and end with the team."""

    def __init__(self, task: str) -> None:
        self.task, self.size = task, thread_count()
        self._helpers = ThreadPoolExecutor(self.size - 1) if self.size > 1 else None
        self._next_look = time.perf_counter() + _LOOK_INTERVAL
        self._first_memory = self._memory = 0
        self._chores: list[Callable[[], object]] = []
        self._caller, self._is_over = get_ident(), False
        self._start = time.thread_time()

    def __enter__(self) -> Team:
        return self

    def __exit__(self, *exception: object) -> None:
        self._is_over = True
        if self._helpers:
            self._helpers.shutdown(cancel_futures=True)

    def poll(self) -> None:
        """Raise if the work must stop. Compiled code calls this, which also lets signals in."""
        if get_ident() != self._caller:  # a helper only follows the caller
            if self._is_over:
                raise CancelledError
        elif time.perf_counter() >= self._next_look:
            raise_if_interrupted()
            if (spent := time.thread_time() - self._start) > _OVERRUN * limits.time_limit():
                limits.require_seconds(self.task, spent)
            now = limits.memory_in_use().resident
            self._first_memory = self._first_memory or now
            growth, self._memory = now - (self._memory or now), now
            limits.require_memory(self.task, 4 * max(growth, 0), held=now - self._first_memory)
            for loop in watchdog.loops[:1]:
                loop.draw()
            self._next_look = time.perf_counter() + _LOOK_INTERVAL

    def later(self, chore: Callable[[], object]) -> None:
        """Do something on the calling thread, if possible while the helpers have work."""
        self.catch_up()
        self._chores.append(chore)
        if not self._helpers:
            self.catch_up()

    def catch_up(self) -> None:
        """Do what was left for :meth:`later`."""
        while self._chores:
            self._chores.pop()()

    def run(self, work: Callable[[int], object], is_long: bool = False) -> None:
        """
        Call ``work`` on each thread, with its number. The caller's is 0.

        If the work ``is_long``, the caller does its chores first.
        """
        others = [self._helpers.submit(work, k) for k in range(1, self.size) if self._helpers]
        if is_long:
            self.catch_up()
        work(0)
        while wait(others, _LOOK_INTERVAL).not_done:
            self.poll()
        for other in others:
            other.result()

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Apply a function to each item, on whichever thread is free."""
        waiting, results = list(enumerate(items))[::-1], {}

        def work(thread: int) -> None:
            try:
                while waiting:
                    try:
                        k, item = waiting.pop()
                    except IndexError:
                        return
                    results[k] = function(item)
            finally:  # after an exception, nobody starts another item
                waiting.clear()

        self.run(work)
        return [results[k] for k in range(len(items))]
