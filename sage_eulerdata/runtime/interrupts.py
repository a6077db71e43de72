"""Ctrl-C during work with Singular's polynomials."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from cysignals.pysignals import changesignal


@contextmanager
def safe_interrupts() -> Iterator[None]:
    """
    Raise ``KeyboardInterrupt`` only between two operations.

    Sage's own handler jumps out of Singular in the middle of one, which can corrupt its memory.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with changesignal(signal.SIGINT, signal.default_int_handler):
        yield
