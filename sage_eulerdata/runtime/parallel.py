"""Run independent tasks here, or on the user's ``concurrent.futures.Executor``."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextvars import Context
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from . import limits
from .arguments import shown
from .interrupts import guarded, raise_if_interrupted
from .progress import Pace, become_worker
from .threads import thread_count, using_threads

Label = TypeVar("Label")
Result = TypeVar("Result")


class Task(NamedTuple, Generic[Label, Result]):
    """A call that can be pickled, and what tells the caller which one it was."""

    label: Label
    call: Callable[[], Result]


def checked_executor(executor: object) -> Executor | None:
    """Return ``executor`` as an ``Executor``. A Dask ``Client`` provides one."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}")
    return executor


def worker_count(executor: Executor | None) -> int:
    """Return the number of tasks that can run at once, or a generous guess."""
    return 1 if executor is None else getattr(executor, "_max_workers", 1023)


def _run_in_worker(
    call: Callable[[], Result], callers_limits: dict[str, float], threads: int
) -> Result:
    @guarded
    def run() -> Result:
        become_worker()
        limits.set_limits(**callers_limits)
        with using_threads(threads):
            return call()

    return Context().run(run)


def run_tasks(
    next_task: Callable[[], Task[Label, Result] | None],
    accept: Callable[[Label, Result], bool],
    executor: Executor | None,
) -> None:
    """
    Feed results to ``accept`` until it returns True or the tasks run out.

    ``next_task`` may return None for "nothing more until a result is in".
    """
    if executor is None:
        while (task := next_task()) and not accept(task.label, task.call()):
            pass
        return
    running: dict[Future[Result], Label] = {}
    try:
        while True:
            # Later tasks are cheaper for what earlier ones found, so a pool gets few in advance.
            while len(running) <= worker_count(executor) and (task := next_task()):
                own = partial(_run_in_worker, task.call, limits.set_limits(), thread_count())
                running[executor.submit(own)] = task.label
            if not running:
                return
            finished, _ = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
            raise_if_interrupted()
            # wait() misses a future that was cancelled by a shutdown.
            for future in finished | {future for future in running if future.cancelled()}:
                if future.cancelled():
                    raise BrokenExecutor("its task was cancelled")
                if accept(running.pop(future), future.result()):
                    return
    except BrokenExecutor as error:
        raise RuntimeError(
            f"a worker died ({error}); finished work is kept, so call again with a new executor. "
            "A script must start its pool under if __name__ == '__main__'"
        ) from error
    finally:
        for future in running:
            future.cancel()


def run_all(
    description: str,
    calls: Mapping[Label, Callable[[], Result]],
    accept: Callable[[Label, Result], object],
    executor: Executor | None,
) -> None:
    """Run a fixed set of tasks as the steps of one loop."""
    waiting = [Task(label, call) for label, call in calls.items()][::-1]
    done = 0
    with Pace(description, len(calls), waits=executor is not None) as pace:

        def count(label: Label, result: Result) -> bool:
            nonlocal done
            accept(label, result)
            done += 1
            pace.reach(done)
            return False

        run_tasks(lambda: waiting.pop() if waiting else None, count, executor)
