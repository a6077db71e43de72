"""
The pace of a long loop, and trials of work that has no steps to count.

A loop that counts its steps here gets a progress bar, has a swallowed Ctrl-C raised again, lets
checkpoints be written, and is refused once its own first steps show that the rest is out of reach.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from math import exp, inf, log
from typing import TYPE_CHECKING, NamedTuple, TypeVar
from weakref import WeakSet

from . import limits, watchdog
from .interrupts import raise_if_interrupted

if TYPE_CHECKING:
    from tqdm import tqdm

Item = TypeVar("Item")

_DELAY = 2.0  # before a bar appears
_CHECK_INTERVAL = 0.01
_TRUSTED_SECONDS = 2.0  # a shorter measurement must show a far larger excess
_SAMPLE_RATIO = 1.25
_MEASURABLE_SECONDS = 0.002
_NOISE = 0.4  # in a measured exponent
_WORTH_A_TRIAL = 40  # times the cost of the trial
_USUAL_EXPONENT = 2.3
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)
_listener: ContextVar[Callable[[], object] | None] = ContextVar("listener", default=None)
_with_bar: WeakSet[Pace] = WeakSet()


def _is_watched() -> bool:
    if _is_quiet.get() or getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def listening(listener: Callable[[], object] | None) -> Iterator[None]:
    """Call ``listener`` between the steps of a computation, when its state is fit to be saved."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def become_worker() -> None:
    """Leave bars and checkpoints to the calling process, in the current context."""
    _is_quiet.set(True)
    _listener.set(None)


class Sample(NamedTuple):
    """So many steps took so long."""

    done: float
    seconds: float


def remaining_seconds(samples: list[Sample], total: float) -> float:
    """
    Return a low estimate of the time from the last sample to ``total``.

    Steps are assumed not to get cheaper. If they got dearer in each of the last three stretches,
    the time is taken to go on growing by somewhat less than the mildest of those powers.
    """
    stretches = list(pairwise(samples[-4:]))
    if not stretches:
        return 0
    last = samples[-1]
    rate = min((b.seconds - a.seconds) / (b.done - a.done) for a, b in stretches[-2:])
    remaining = rate * (total - last.done)
    if len(stretches) == 3:
        exponent = min(log(b.seconds / a.seconds) / log(b.done / a.done) for a, b in stretches)
        grown = limits.power(max(total / last.done, 1), exponent - 0.25)
        remaining = max(remaining, last.seconds * (grown - 1))
    return remaining


class Pace:
    """
    A loop of ``total`` steps, as a context manager.

    Its time is this thread's on the processor, so that a busy machine causes no refusal,
    unless it ``waits`` for other processes.
    """

    def __init__(self, task: str, total: float, waits: bool = False) -> None:
        self.task, self.total = task, min(total, 10**30)
        self._clock = time.perf_counter if waits else time.thread_time
        self._start, self._wall_start = self._clock(), time.perf_counter()
        self._next_check = self._wall_start + _CHECK_INTERVAL
        self._samples: list[Sample] = []
        self._next_sample = 0.0
        self._done = 0.0
        self._bar: tqdm | None = None

    def __enter__(self) -> Pace:
        if not _is_quiet.get():
            watchdog.loops.append(self)
        return self

    def __exit__(self, *exception: object) -> None:
        if self in watchdog.loops:
            watchdog.loops.remove(self)
        if self._bar is not None:
            _with_bar.discard(self)
            self._bar.close()

    def seconds(self) -> float:
        """Return the time so far."""
        return max(self._clock() - self._start, 1e-6)

    def reach(self, done: float) -> None:
        """Note that so many steps are done."""
        self._done = done
        if done > self._next_sample:
            self._samples.append(Sample(done, self.seconds()))
            self._next_sample = done * _SAMPLE_RATIO
        if time.perf_counter() >= self._next_check:
            if self._samples and done < self.total:
                self._judge_time()
            raise_if_interrupted()
            if listener := _listener.get():
                with listening(None):
                    listener()
            self.draw()
            self._next_check = time.perf_counter() + _CHECK_INTERVAL

    def share(self) -> float:
        """Return the part of its time that the loop seems to have taken, which nears 1 if late."""
        rest = remaining_seconds(self._samples, self.total)
        if not rest:
            return self._done / max(self.total, 1)
        return 1 - exp(-self.seconds() / (self._samples[-1].seconds + rest))

    def _position(self) -> float:
        """Return the steps that the bar shows."""
        return self._done

    def _judge_time(self) -> None:
        trusted = min(_TRUSTED_SECONDS, limits.time_limit())
        doubt = max(1, trusted / self._samples[-1].seconds) ** 3
        remaining = remaining_seconds(self._samples, self.total)
        if remaining > doubt * limits.time_limit():
            limits.require_seconds(self.task, remaining)

    def draw(self) -> None:
        """Show the bar, if it is due."""
        waited = time.perf_counter() - self._wall_start
        if self._bar is None and waited >= _DELAY and not _with_bar and _is_watched():
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
            self._bar = tqdm(desc=self.task, total=1, leave=False, bar_format=layout, miniters=0)
            _with_bar.add(self)
        if self._bar is not None:
            self._bar.update(min(self._position() / max(self.total, 1), 1) - self._bar.n)


def share_within(outer: Pace) -> float:
    """Return :meth:`Pace.share` of the loop that runs inside another, or 0."""
    inner = (b for a, b in pairwise(watchdog.loops) if a is outer and isinstance(b, Pace))
    return next((loop.share() for loop in inner), 0)


def steps(task: str, items: Iterable[Item], total: float | None = None) -> Iterator[Item]:
    """Yield the items, each as one step. ``total`` is their number, or a lower bound for it."""
    if total is None:
        if isinstance(items, range):
            total = (items.stop - items.start) // items.step
        else:
            items = items if isinstance(items, Sized) else list(items)
            total = len(items)
    limits.require(task, operations=total)
    with Pace(task, total) as pace:
        for done, item in enumerate(items, 1):
            yield item
            pace.reach(done)


def _exponent(earlier: list[Sample], now: Sample) -> float:
    """Return the power of the size by which the time has grown, over one step or two."""
    # One slow run would hide the growth. Over two steps the noise counts half.
    slopes = [
        log(now.seconds / own.seconds) / log(now.done / own.done) + credit
        for own, credit in zip(earlier[::-1], (0, _NOISE / 2))
        if own.seconds > _MEASURABLE_SECONDS
    ]
    return max([0, *slopes])


def rehearse(
    task: str,
    run: Callable[[int], object],
    size: int,
    start: int,
    repeats: float = 1,
    prepare: Callable[[int], object] = int,
    steepness: float = 0,
) -> None:
    """
    Refuse ``run(size)`` if smaller runs, from ``start`` on, show that it is out of reach.

    This serves work whose very first step already depends on the size. The time of such work is a
    sum of powers of the size, so the power that two runs show is too low for any later one.
    The task ``repeats`` the run so many times, but what ``prepare`` does for it only once.
    If a first trial is worth its cost, the time is expected to grow by the power ``steepness``.
    """
    if watchdog.deadline.get() < inf:  # this is a part of another trial
        return
    first = time.thread_time()
    token = watchdog.deadline.set(first + 2 * _TRUSTED_SECONDS)
    exponent = spent = 0.0
    earlier: list[Sample] = []
    trusted = budget = min(_TRUSTED_SECONDS, limits.time_limit())
    try:
        while start < size:
            ratio = min(size, 10**30) / start
            expected = max(exponent, _USUAL_EXPONENT, steepness * bool(earlier))
            if repeats * limits.power(ratio, expected) < _WORTH_A_TRIAL:
                return
            with listening(None):
                began = time.thread_time()
                prepare(start)
                ready = time.thread_time()
                run(start)
            now = Sample(start, max(time.thread_time() - ready, 1e-6))
            if earlier and earlier[-1].seconds > _MEASURABLE_SECONDS:
                exponent = _exponent(earlier, now)
                growth = repeats * limits.power(ratio, max(exponent - _NOISE, 0))
                if now.seconds * growth > max(1, trusted / now.seconds) * limits.time_limit():
                    limits.require_seconds(task, now.seconds * growth)
                # Work that may be near the limit is worth a longer look.
                if now.seconds * growth > max(limits.time_limit() / 20, 100 * trusted):
                    budget = 2 * trusted
                    watchdog.deadline.set(first + 4 * _TRUSTED_SECONDS)
            # The next run is half as large again, unless that might take much longer than trusted.
            # The exponent itself still grows at first.
            fitting = (1.5 * budget / now.seconds) ** (1 / max(1.5 * exponent, 1))
            earlier.append(now)
            start = int(start * min(fitting, 1.5) + 0.5)
            spent += ready - began + now.seconds
            if spent > budget or start <= now.done:
                return
    except watchdog.OutOfTime:  # the trial is a lower bound, and the work at least proportional
        growth = limits.power(ratio, max(exponent - _NOISE, 1))
        limits.require_seconds(task, (time.thread_time() - began) * growth)
    finally:
        watchdog.deadline.reset(token)
