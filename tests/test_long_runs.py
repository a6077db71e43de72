"""Executors, interruptions and progress."""

import io
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from unittest import mock

import pytest
from sage.misc.persist import dumps, loads

from sage_eulerdata import ConcavexBundle, EulerData, StableMaps
from sage_eulerdata.engines.slope_zero.problem import Problem
from sage_eulerdata.runtime import progress

QUINTIC, SEXTIC = ConcavexBundle(4, [5]), ConcavexBundle(4, [6])


def results(executor):
    return (
        EulerData(QUINTIC).instanton_numbers(250, executor=executor),
        EulerData(SEXTIC, "chern").intersection_numbers(12, executor=executor),
        EulerData(ConcavexBundle(2, [2]), "chi_y").intersection_numbers(3, executor=executor),
    )


@pytest.fixture(scope="module")
def expected():
    return results(None)


@pytest.mark.parametrize("method", ["fork", "spawn", "thread"])
def test_executors(method, expected):
    is_thread = method == "thread"
    with (
        ThreadPoolExecutor(2) if is_thread else ProcessPoolExecutor(2, get_context(method)) as pool
    ):
        with mock.patch.object(pool, "submit", wraps=pool.submit) as submit:
            assert results(pool) == expected
        assert submit.called
        # Another bundle each time, since the space keeps its integrals.
        space, bundle = StableMaps(2, 2), [-len(method)]
        with mock.patch.object(pool, "submit", wraps=pool.submit) as submit:
            numbers = space.chern_numbers(bundle, executor=pool)
        assert submit.called and all(numbers.values())
        assert numbers == space.chern_numbers(bundle, "graph_sum")


def test_a_dask_cluster_even_if_a_worker_is_killed(expected):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:  # noqa: SIM117
        with distributed.Client(cluster) as client:
            assert results(client) == expected
            victims = list(client.run(os.getpid).values())[:1]
            with progress.listening(lambda: victims and os.kill(victims.pop(), signal.SIGKILL)):
                assert results(client.get_executor()) == expected
            assert not victims


class DyingPool(ProcessPoolExecutor):
    """Its worker exits in the middle of the second task."""

    tasks = 0

    def submit(self, *task):
        self.tasks += 1
        return super().submit(*((os._exit, 1) if self.tasks == 2 else task))


def test_a_dead_worker_is_an_error_and_the_object_carries_on(expected):
    data = EulerData(QUINTIC)
    with (
        DyingPool(1, get_context("fork")) as pool,
        pytest.raises(RuntimeError, match="worker died"),
    ):
        data.instanton_numbers(250, executor=pool)
    assert data.instanton_numbers(250) == expected[0]


def test_an_interrupted_run_keeps_its_work(expected, monkeypatch):
    honest, primes, stop_at = Problem.residues, [], None

    def counting(*task):
        if stop_at is not None and len(primes) >= stop_at:
            raise KeyboardInterrupt
        primes.extend(task[1])
        return honest(*task)

    monkeypatch.setattr(Problem, "residues", counting)
    EulerData(QUINTIC).instanton_numbers(250)
    whole, stop_at, data = len(primes), 20, EulerData(QUINTIC)
    primes.clear()
    with pytest.raises(KeyboardInterrupt):
        data.instanton_numbers(250)
    stop_at = None
    assert data.instanton_numbers(5) == {d: expected[0][d] for d in range(1, 6)}
    assert loads(dumps(data)).instanton_numbers(250) == expected[0]
    assert len(set(primes)) == len(primes) < whole + 15


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_bar_shows_only_on_a_terminal(is_terminal, monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setattr(sys, "stderr", screen := Screen())
    monkeypatch.setattr(progress, "_DELAY", 0)
    EulerData(QUINTIC).intersection_number(300)
    assert ("degree 300" in screen.getvalue()) == is_terminal
