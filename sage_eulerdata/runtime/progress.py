"""A progress bar for people who are watching, and silence for everyone else."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_DELAY = 2.0
_inside_bar: ContextVar[bool] = ContextVar("inside_bar", default=False)
_listener: ContextVar[Callable[[], None]] = ContextVar("listener", default=lambda: None)


def _is_watched() -> bool:
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def listening(listener: Callable[[], None]) -> Iterator[None]:
    """Call ``listener`` after each step of a computation, when its state is fit to be saved."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def silenced() -> Iterator[None]:
    """Hide the bars of the steps inside a larger one."""
    token = _inside_bar.set(True)
    try:
        yield
    finally:
        _inside_bar.reset(token)


@contextmanager
def progress(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the finished fraction of the work."""
    if _inside_bar.get() or not _is_watched():
        yield lambda fraction: _listener.get()()
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    bar = tqdm(desc=description, total=1, delay=_DELAY, leave=False, bar_format=layout, miniters=0)

    def report(fraction: float) -> None:
        bar.update(min(fraction, 1) - bar.n)
        _listener.get()()

    with bar, silenced():
        yield report


def each(description: str, items: Iterable[T], step: Callable[[T], object]) -> None:
    """Call ``step`` on every item, under one bar."""
    items = list(items)
    if len(items) == 1:
        step(items[0])
        return
    with progress(description) as report:
        for done, item in enumerate(items, 1):
            step(item)
            report(done / len(items))
