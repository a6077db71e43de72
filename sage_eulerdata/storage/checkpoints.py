"""Checkpoint files: atomic, shared by concurrent runs, and read without running code."""

from __future__ import annotations

import fcntl
import io
import os
import pickle
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol, Self

from ..runtime.arguments import shown, warn
from ..runtime.progress import listening
from .saving import _restore

_INTERVAL = 1.0
_PATIENCE = 3.0  # before a run says that its checkpoint is locked
_RETRY_INTERVAL = 0.02


class Resumable(Protocol):
    """Work in progress. Two are equal if they are the same computation."""

    def _absorb(self, other: Self) -> None:
        """Gain whatever the other has finished."""


def write_file(value: object, path: Path) -> None:
    """Write ``value`` as Sage's ``save`` does, so that ``path`` is never seen half written."""
    content = zlib.compress(pickle.dumps(value, protocol=2), 1)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
        draft = Path(folder, path.name)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)


class _DataOnlyUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Callable[..., object]:
        if (module, name) != ("sage_eulerdata", "_restore"):
            raise ValueError("it holds something that sage_eulerdata did not save")
        return _restore


def read_file(path: Path) -> object:
    """Read a saved object. Unlike Sage's ``load``, this runs no code that the file names."""
    content = path.read_bytes()
    try:
        return _DataOnlyUnpickler(io.BytesIO(zlib.decompress(content))).load()
    except (zlib.error, pickle.UnpicklingError, EOFError, LookupError, TypeError) as error:
        raise ValueError(f"cannot read {str(path)!r}: it is damaged or not a saved file") from error
    except ValueError as error:
        raise ValueError(f"cannot read {str(path)!r}: {error}") from error


def _take_lock(descriptor: int, lock: Path) -> bool:
    """Return whether this run now holds the file that has the name ``lock``."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # some network file systems have no locks
        return True
    try:  # the last holder may have removed the file since it was opened
        return os.path.samestat(os.fstat(descriptor), lock.stat())
    except FileNotFoundError:
        return False


@contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """
    Try once to keep other runs away from ``path``, and yield whether that worked.

    Each write replaces ``path``, so the lock is a file beside it, which its holder removes.
    """
    lock, flags = path.with_name(f".{path.name}.lock"), os.O_CREAT | os.O_NOFOLLOW
    try:  # NFS locks only a file that is open for writing
        descriptor = os.open(lock, flags | os.O_RDWR, 0o666)
    except PermissionError:  # it may be another user's
        descriptor = os.open(lock, flags | os.O_RDONLY, 0o666)
    is_held = False
    try:
        is_held = _take_lock(descriptor, lock)
        yield is_held
    finally:
        try:
            if is_held:
                with suppress(OSError):
                    lock.unlink()
        finally:
            os.close(descriptor)


class _Checkpoint:
    def __init__(self, work: Resumable, name: str | os.PathLike[str]) -> None:
        self.work, self.name, self.path = work, os.fspath(name), Path(os.path.realpath(name))
        self.due, self.has_warned = 0.0, False
        self.written: tuple[int, ...] | None = None
        self.locked_since: float | None = None
        self.lock_warning: str | None = None

    def _signature(self) -> tuple[int, ...]:
        status = self.path.stat()
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _exchange(self) -> None:
        """Take in what the file has, and then write everything to it."""
        if self.path.exists() and self.path.stat().st_size and self._signature() != self.written:
            saved = read_file(self.path)
            if not isinstance(saved, type(self.work)) or saved != self.work:
                raise ValueError(f"{self.name!r} is the checkpoint of something else: {saved}")
            self.work._absorb(saved)
        write_file(self.work, self.path)
        self.written = self._signature()

    def _try_to_merge(self) -> bool:
        """Merge and return True, unless another run holds the lock."""
        start = time.monotonic()
        try:
            if self.path.exists() and not self.path.is_file():
                raise ValueError(f"the checkpoint {self.name!r} is not a regular file")
            with _locked(self.path) as is_held:
                if is_held:
                    self.locked_since = self.lock_warning = None
                    self._exchange()
                return is_held
        except OSError as error:
            reason = error.strerror or error
            raise ValueError(f"cannot write the checkpoint {self.name!r}: {reason}") from error
        finally:  # saving takes at most about a twentieth of the time
            self.due = start + max(_INTERVAL, 20 * (time.monotonic() - start))

    def _note_locked(self, consequence: str) -> None:
        """Warn once, when the lock has been another run's for long."""
        now = time.monotonic()
        self.locked_since = self.locked_since or now
        if now - self.locked_since >= _PATIENCE and self.lock_warning != consequence:
            self.lock_warning = consequence
            warn(f"another run has locked the checkpoint {self.name!r}; {consequence}")

    def merge(self) -> None:
        """Merge as soon as the lock is free."""
        while not self._try_to_merge():
            self._note_locked("this run waits for it, or for Ctrl-C")
            time.sleep(_RETRY_INTERVAL)

    @contextmanager
    def failure_as_warning(self) -> Iterator[None]:
        """A failure must not end the run, whose work is still in memory."""
        try:
            yield
        except ValueError as error:
            if not self.has_warned:
                warn(f"{error}; the run goes on, and tries again")
            self.has_warned = True

    def merge_if_due(self) -> None:
        """Merge between two steps, where computing on is better than waiting."""
        if time.monotonic() >= self.due:
            with self.failure_as_warning():
                if not self._try_to_merge():
                    self._note_locked("this run goes on, and saves later")


@contextmanager
def checkpoints(work: Resumable, name: str | os.PathLike[str] | None) -> Iterator[None]:
    """Resume ``work`` from a file, and keep the file up to date. None stands for no file."""
    if name is None:
        yield
        return
    if not isinstance(name, (str, os.PathLike)):
        raise TypeError(f"the checkpoint must be the name of a file, not {shown(name)}")
    checkpoint = _Checkpoint(work, name)
    checkpoint.merge()
    try:
        with listening(checkpoint.merge_if_due):
            yield
    finally:
        with checkpoint.failure_as_warning():
            checkpoint.merge()
