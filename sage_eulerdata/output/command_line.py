"""The command line, ``python -m sage_eulerdata``."""

from __future__ import annotations

import argparse
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from multiprocessing import active_children, get_context
from pathlib import Path
from typing import NoReturn

from ..classes.multiplicative import MultiplicativeClass
from ..euler_data.euler_data import _NUMBER_ALGORITHMS, EulerData
from ..geometry.bundles import ConcavexBundle
from ..runtime.limits import set_limits
from ..runtime.progress import listening
from ..storage import saving
from .tables import FORMATS, invariant_table

_NAME = "sage_eulerdata"
_CHECKPOINT_SECONDS = 1.0
_MAX_JOBS = 1024


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _parser() -> _Parser:
    parser = _Parser(
        prog=f"python -m {_NAME}",
        description="Print the exact numbers K_d of a concavex bundle on P^n, and n_d at slope 0.",
        epilog=f'example: python -m {_NAME} 4 "O(5)" --degree 10',
        allow_abbrev=False,
    )
    # Without this, a bundle such as -1,-1 is taken for an option.
    parser._negative_number_matcher = re.compile(r"-\d")
    add = parser.add_argument
    add("n", type=int, help="the dimension of the projective space")
    add("bundle", help='such as "O(5)", "O(2) + O(-2)", "T + O(-1)" or 3,3')
    add("--degree", type=int, default=5, help="the highest degree (default: 5)")
    add(
        "--class",
        dest="multiplicative_class",
        metavar="NAME",
        default="euler",
        help="euler (the default), chern, todd, segre, a_hat, l_class or chi_y",
    )
    add("--format", choices=FORMATS, default="table")
    add("--algorithm", choices=_NUMBER_ALGORITHMS, default="mirror")
    add("--jobs", type=int, default=1, help="the number of processes (default: 1)")
    add("--checkpoint", type=Path, metavar="FILE", help="save progress here, and resume from it")
    add("--max-seconds", type=float, metavar="S", help="refuse a longer estimated time")
    add("--max-memory", type=float, metavar="BYTES", help="refuse a larger estimated memory")
    return parser


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _workers(jobs: int) -> Iterator[Executor]:
    context = get_context("fork")
    pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(os.getpid(),))
    try:
        yield pool
    finally:
        for child in active_children():  # their results are no longer wanted
            child.kill()
        pool.shutdown()


def _resumed(fresh: EulerData, path: Path) -> EulerData:
    if not path.exists():
        return fresh
    saved = saving.read_file(path)
    if not isinstance(saved, EulerData) or saved != fresh:
        raise ValueError(f"{str(path)!r} is the checkpoint of something else: {saved}")
    return saved


@contextmanager
def _checkpoints(data: EulerData, path: Path) -> Iterator[None]:
    due = 0.0

    def save_if_due() -> None:
        nonlocal due
        if (start := time.monotonic()) >= due:
            saving.write_file(data, path)
            # Saving takes at most about a twentieth of the time.
            due = start + max(_CHECKPOINT_SECONDS, 20 * (time.monotonic() - start))

    try:
        save_if_due()
    except OSError as error:
        raise ValueError(f"cannot write the checkpoint {str(path)!r}: {error.strerror}") from error
    try:
        with listening(save_if_due):
            yield
    finally:
        saving.write_file(data, path)


def _run(arguments: Sequence[str] | None) -> None:
    options = _parser().parse_args(arguments)
    if not 1 <= options.jobs <= _MAX_JOBS:
        raise ValueError(f"--jobs must be between 1 and {_MAX_JOBS}, not {options.jobs}")
    set_limits(options.max_seconds, options.max_memory)
    bundle = ConcavexBundle(options.n, options.bundle)
    data = EulerData(bundle, options.multiplicative_class)
    if options.checkpoint:
        data = _resumed(data, options.checkpoint)
    with (
        _checkpoints(data, options.checkpoint) if options.checkpoint else nullcontext(),
        _workers(options.jobs) if options.jobs > 1 else nullcontext() as executor,
    ):
        table = invariant_table(
            data, options.degree, algorithm=options.algorithm, executor=executor
        )
    print(table.export(options.format), flush=True)
    if data.multiplicative_class() == MultiplicativeClass.euler() and not bundle.is_critical():
        print(
            f"note: {bundle} is not critical, so the Euler class gives K_d = 0 wherever the rank "
            "of U_d is not the dimension; try --class chern",
            file=sys.stderr,
        )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    try:
        _run(arguments)
    except KeyboardInterrupt:
        print(f"{_NAME}: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit reports it again
        return 141
    except (ValueError, TypeError, RuntimeError, ArithmeticError, OSError) as error:
        print(f"{_NAME}: error: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    return 0
