"""
Ctrl-C in public calls.

Sage's own handler jumps out of Singular or FLINT in the middle of an operation, which can leave
malloc's lock taken. Inside a guarded call the exception is raised between two operations instead,
and raised again if some code on the way swallows it.
"""

from __future__ import annotations

import inspect
import os
import signal
import threading
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial, wraps
from types import FrameType, FunctionType
from typing import ParamSpec, TypeVar

from .features import HAS_SAGE
from .limits import out_of_memory
from .watchdog import Watchdog

if HAS_SAGE:
    from cysignals.pysignals import changesignal
    from cysignals.signals import AlarmInterrupt, python_check_interrupt

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Class = TypeVar("Class", bound=type)


@dataclass
class _Guard:
    is_active: bool = False
    may_raise: bool = False
    pending: type[BaseException] | None = None


_guard = _Guard()
os.register_at_fork(after_in_child=lambda: vars(_guard).update(vars(_Guard())))


def _may_stop(frame: FrameType | None) -> bool:
    """Return whether the guarded call may raise here. An import must not be left half done."""
    while frame is not None and frame.f_code is not _run.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return False
        frame = frame.f_back
    return _guard.may_raise


_watchdog = Watchdog(_may_stop)


def _handle(number: int, frame: FrameType | None) -> None:
    interrupt = KeyboardInterrupt if number == signal.SIGINT else AlarmInterrupt
    if not _guard.is_active:  # a forked worker inherits the handler
        raise interrupt
    _guard.pending = interrupt
    if _may_stop(frame):
        raise interrupt


def raise_if_interrupted() -> None:
    """Raise the interrupt that was swallowed or put off, if there is one."""
    if _guard.pending and threading.current_thread() is threading.main_thread():
        raise _guard.pending


def _run(call: Callable[[], Result]) -> Result:
    # A handler that the user installed stays in place. Without Sage, so does Python's own.
    takes_ctrl_c = HAS_SAGE and signal.getsignal(signal.SIGINT) in (
        python_check_interrupt,
        signal.default_int_handler,
    )
    takes_alarm = HAS_SAGE and signal.getsignal(signal.SIGALRM) in (signal.SIG_DFL, None)
    try:
        _guard.is_active = True
        with (
            changesignal(signal.SIGINT, _handle) if takes_ctrl_c else nullcontext(),
            changesignal(signal.SIGALRM, _handle) if takes_alarm else nullcontext(),
            _watchdog,
        ):
            try:
                _guard.may_raise = True
                raise_if_interrupted()
                result = copy_context().run(call)
            finally:
                _guard.may_raise = False
    except Exception as error:
        if _guard.pending:
            raise _guard.pending from None
        if isinstance(error, MemoryError):
            raise out_of_memory() from None
        raise
    finally:
        pending, _guard.pending, _guard.is_active = _guard.pending, None, False
    if pending:
        raise pending
    return result


def _posing_as(
    function: Callable[Arguments, Result], wrapper: Callable[Arguments, Result]
) -> Callable[Arguments, Result]:
    """
    Give ``wrapper`` the name, signature, source and file of ``function``.

    Sage's ``?`` ignores ``__wrapped__``. It asks ``_sage_argspec_``, and the code for its file.
    """
    code = inspect.unwrap(function).__code__
    wrapper.__code__ = wrapper.__code__.replace(
        co_name="guarded_call", co_filename=code.co_filename, co_firstlineno=code.co_firstlineno
    )
    wraps(function)(wrapper)
    vars(wrapper)["_sage_argspec_"] = partial(inspect.getfullargspec, inspect.unwrap(function))
    return wrapper


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make Ctrl-C safe in a public function."""

    def outermost(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if threading.current_thread() is not threading.main_thread():
            return function(*arguments, **keywords)
        return _run(lambda: function(*arguments, **keywords))

    # On one line, so that a traceback shows it at the head of the function that it poses as.
    return _posing_as(
        function, lambda *args, **kwds: (function if _guard.is_active else outermost)(*args, **kwds)
    )


def is_entry_point(name: str) -> bool:
    """Return whether users, Python or Sage call the method of this name."""
    return not name.startswith("_") or name.endswith("_") or name in ("_pow_int", "_repr_defn")


def guard_methods(cls: Class) -> Class:
    """Make Ctrl-C safe in every method through which a call can enter the class."""
    for name, member in list(vars(cls).items()):
        if is_entry_point(name):
            if isinstance(member, FunctionType):
                setattr(cls, name, guarded(member))
            elif isinstance(member, (classmethod, staticmethod)):
                setattr(cls, name, type(member)(guarded(member.__func__)))
    return cls
