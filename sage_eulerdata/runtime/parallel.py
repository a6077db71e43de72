"""Run independent tasks here, or on the user's ``concurrent.futures.Executor``."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any

from .arguments import shown
from .progress import listening, progress, silenced

Task = tuple[Any, ...]  # a module-level function, then its arguments


def checked_executor(executor: Any) -> Executor | None:
    """Return ``executor`` as an ``Executor``. A Dask ``Client`` provides one."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {shown(executor)}")
    return executor


def _run_quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    with silenced(), listening(lambda: None):
        return function(*arguments)


def run_tasks(
    next_task: Callable[[], Task | None],
    accept: Callable[[Task, Any], bool],
    executor: Executor | None,
) -> None:
    """
    Feed results to ``accept`` until it returns True or the tasks run out.

    ``next_task`` may return None for "nothing more until a result is in".
    """
    if executor is None:
        while (task := next_task()) and not accept(task, task[0](*task[1:])):
            pass
        return
    # Later tasks are cheaper for what earlier ones found, so a pool gets few in advance.
    capacity = getattr(executor, "_max_workers", 1023) + 1
    running: dict[Future[Any], Task] = {}
    try:
        while True:
            while len(running) < capacity and (task := next_task()):
                running[executor.submit(_run_quietly, *task)] = task
            if not running:
                return
            finished, _ = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
            # wait() misses a future that was cancelled by a shutdown.
            for future in finished | {future for future in running if future.cancelled()}:
                if future.cancelled():
                    raise BrokenExecutor("its task was cancelled")
                if accept(running.pop(future), future.result()):
                    return
    except BrokenExecutor as error:
        raise RuntimeError(
            f"a worker died ({error}); finished work is kept, so call again with a new executor"
        ) from error
    finally:
        for future in running:
            future.cancel()


def run_all(
    description: str,
    tasks: Iterable[Task],
    accept: Callable[[Task, Any], object],
    executor: Executor | None,
) -> None:
    """Run a fixed list of tasks under one progress bar."""
    waiting = list(tasks)[::-1]
    total, done = len(waiting), 0
    with progress(description) as report:

        def count(task: Task, result: Any) -> bool:
            nonlocal done
            accept(task, result)
            done += 1
            report(done / total)
            return False

        run_tasks(lambda: waiting.pop() if waiting else None, count, executor)
