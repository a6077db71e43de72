"""A checkpoint never loses finished work."""

import errno
import fcntl
import os
import signal
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context

import pytest
from helpers import forbid_work
from sage.misc.persist import dumps, load, loads

from sage_eulerdata import ConcavexBundle, EulerData
from sage_eulerdata.engines.slope_zero.problem import Problem
from sage_eulerdata.runtime import progress
from sage_eulerdata.storage import checkpoints

QUINTIC, BICUBIC = ConcavexBundle(4, [5]), ConcavexBundle("P2 x P2", "O(3,3)")


@pytest.mark.parametrize(
    ("bundle", "b", "degree", "options"),
    [
        (QUINTIC, "euler", 30, {}),
        (QUINTIC, "euler", 2, {"algorithm": "graph_sum"}),
        (QUINTIC, "chern", 2, {"algorithm": "linear_system"}),
        (BICUBIC, "euler", 8, {"grading": (1, 2)}),
        (ConcavexBundle("Gr(2,4)", "Q"), "chi_y", 2, {}),
        (ConcavexBundle(6, [7]), "euler", 6, {"insertions": [2, 2]}),
    ],
)
def test_every_algorithm_resumes(bundle, b, degree, options, tmp_path, monkeypatch):
    options = {**options, "checkpoint": tmp_path / "run.sobj"}
    expected = EulerData(bundle, b).intersection_numbers(degree, **options)
    forbid_work(monkeypatch)
    assert EulerData(bundle, b).intersection_numbers(degree, **options) == expected


def test_two_runs_on_one_file_keep_the_longer(tmp_path, monkeypatch):
    path, short = tmp_path / "run.sobj", EulerData(QUINTIC)
    with checkpoints.checkpoints(short, path):
        short.intersection_numbers(3)
        expected = EulerData(QUINTIC).intersection_numbers(50, checkpoint=path)
    forbid_work(monkeypatch)
    assert load(str(path)).intersection_numbers(50) == expected


def test_a_failed_write_names_the_file_and_the_run_goes_on(tmp_path, monkeypatch):
    path, honest = tmp_path / "run.sobj", checkpoints.write_file

    def fills_up(value, where):
        if where.exists():
            raise OSError(28, "No space left on device")
        honest(value, where)

    monkeypatch.setattr(checkpoints, "write_file", fills_up)
    with pytest.warns(UserWarning, match="run.sobj.*No space"):
        assert EulerData(QUINTIC).instanton_number(2, checkpoint=path) == 609250


@pytest.fixture
def impatient(monkeypatch):
    """Any wait for a lock warns at once."""
    monkeypatch.setattr(checkpoints, "_PATIENCE", 0)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_run_is_not_held_up_by_another_file_of_its_folder(tmp_path, impatient):
    with checkpoints._locked(tmp_path / "other.sobj") as is_held:
        assert is_held
        assert EulerData(QUINTIC).instanton_number(2, checkpoint=tmp_path / "run.sobj") == 609250
    assert os.listdir(tmp_path) == ["run.sobj"]


def test_a_run_says_that_it_waits_and_then_goes_on(tmp_path, impatient):
    path, seen = tmp_path / "run.sobj", []
    with ExitStack() as other_run, warnings.catch_warnings(action="always", category=UserWarning):

        def release(message, *details):
            seen.append((str(message), path.exists()))
            other_run.close()

        other_run.enter_context(checkpoints._locked(path))
        warnings.showwarning = release
        assert EulerData(QUINTIC).instanton_number(2, checkpoint=path) == 609250
    [(message, was_written)] = seen
    assert "run.sobj" in message and "waits" in message and not was_written
    assert os.listdir(tmp_path) == ["run.sobj"]


def test_ctrl_c_ends_the_wait_and_leaves_the_lock_to_its_holder(tmp_path, monkeypatch):
    path = tmp_path / "run.sobj"
    monkeypatch.setattr(checkpoints.time, "sleep", lambda _: signal.raise_signal(signal.SIGINT))
    with checkpoints._locked(path):
        with pytest.raises(KeyboardInterrupt):
            EulerData(QUINTIC).instanton_number(2, checkpoint=path)
        with checkpoints._locked(path) as is_held:
            assert not is_held
    assert os.listdir(tmp_path) == []


def test_a_lock_in_the_middle_of_a_run_only_puts_off_the_save(tmp_path, impatient, monkeypatch):
    monkeypatch.setattr(progress, "_CHECK_INTERVAL", 0)
    path, data = tmp_path / "run.sobj", EulerData(QUINTIC)
    checkpoint = checkpoints._Checkpoint(data, path)
    with (
        checkpoints._locked(path),
        progress.listening(checkpoint.merge_if_due),
        pytest.warns(UserWarning, match="run.sobj.*saves later") as caught,
    ):
        expected = data.intersection_numbers(30)
    assert len(caught) == 1 and not path.exists()
    checkpoint.merge()
    forbid_work(monkeypatch)
    assert load(str(path)).intersection_numbers(30) == expected


def test_a_lock_file_that_was_replaced_meanwhile_is_no_lock(tmp_path, monkeypatch):
    path, honest = tmp_path / "run.sobj", fcntl.flock
    with ExitStack() as first, ExitStack() as third:

        def overtaken(descriptor, operation):
            monkeypatch.undo()
            first.close()
            assert third.enter_context(checkpoints._locked(path))
            honest(descriptor, operation)

        first.enter_context(checkpoints._locked(path))
        monkeypatch.setattr(fcntl, "flock", overtaken)
        with checkpoints._locked(path) as is_held:
            assert not is_held


def test_the_lock_file_of_a_killed_run_is_taken_over(tmp_path):
    (tmp_path / ".run.sobj.lock").touch()
    EulerData(QUINTIC).instanton_number(2, checkpoint=tmp_path / "run.sobj")
    assert os.listdir(tmp_path) == ["run.sobj"]


def test_a_file_system_without_locks_still_saves(tmp_path, monkeypatch):
    def refuse(descriptor, operation):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    EulerData(QUINTIC).instanton_number(2, checkpoint=tmp_path / "run.sobj")
    assert os.listdir(tmp_path) == ["run.sobj"]


class Tally(set):
    """Work of which every piece is done once, so that no later write makes up for a lost one."""

    def __ne__(self, other):
        return False

    def _absorb(self, other):
        self.update(other)


def add_each(path, numbers):
    for number in numbers:
        with checkpoints.checkpoints(Tally([number]), path):
            pass


def test_runs_that_race_for_one_file_lose_nothing(tmp_path, monkeypatch):
    path = tmp_path / "run.sobj"
    monkeypatch.setattr(checkpoints, "read_file", lambda where: load(str(where)))
    monkeypatch.setattr(checkpoints, "_RETRY_INTERVAL", 0)
    with ProcessPoolExecutor(4, get_context("fork")) as pool:
        list(pool.map(add_each, [path] * 4, [range(k, 200, 4) for k in range(4)]))
    assert sorted(load(str(path))) == list(range(200))
    assert os.listdir(tmp_path) == ["run.sobj"]


def test_a_symbolic_link_stays_one(tmp_path):
    link, real = tmp_path / "link.sobj", tmp_path / "real.sobj"
    link.symlink_to(real)
    EulerData(QUINTIC).instanton_numbers(3, checkpoint=link)
    assert link.is_symlink() and load(str(real)) == EulerData(QUINTIC)


def test_an_interrupted_run_in_two_variables_keeps_its_primes(monkeypatch):
    expected, honest, primes = EulerData(BICUBIC).instanton_numbers(30), Problem.residues, []

    def counting(problem, batch, report):
        if len(primes) >= 2 and not resumed:
            raise KeyboardInterrupt
        primes.extend(batch)
        return honest(problem, batch, report)

    monkeypatch.setattr(Problem, "residues", counting)
    monkeypatch.setattr("sage_eulerdata.invariants.prime_supply._LARGEST_BATCH", 1)
    monkeypatch.setattr(Problem, "batch_sizes", lambda *task: (1, 1))
    monkeypatch.setattr(
        "sage_eulerdata.invariants.pipeline.rehearse", lambda *task, **options: None
    )
    data, resumed = EulerData(BICUBIC), False
    with pytest.raises(KeyboardInterrupt):
        data.instanton_numbers(30)
    resumed = True
    assert loads(dumps(data)).instanton_numbers(30) == expected
    assert len(set(primes)) == len(primes) > 2


def test_a_wrong_residue_in_two_variables_is_an_error(monkeypatch):
    data, honest = EulerData(BICUBIC), Problem.residues
    data.instanton_numbers(2)
    monkeypatch.setattr(
        Problem, "residues", lambda *task: (t := honest(*task))._replace(values=t.values + 1)
    )
    with pytest.raises(ArithmeticError, match="disagrees with the known value"):
        data.instanton_numbers(4)


@pytest.mark.parametrize(
    ("bundle", "b", "degree", "algorithm"),
    [
        (BICUBIC, "euler", 25, None),
        (ConcavexBundle("Gr(2,7)", "O(1)^7"), "euler", 12, None),
        (ConcavexBundle("P1 x P1 x P1 x P1 x P1", "O(1,1,1,1,1)^2"), "euler", 6, None),
        (ConcavexBundle("F1", "O(2,3)"), "chern", 5, None),
        (ConcavexBundle("Gr(2,4)", "Q"), "chi_y", 2, None),
        (ConcavexBundle("Fl(1,2;3)", "O(3,1)"), "chern", 2, "graph_sum"),
    ],
)
def test_executors_and_progress_on_every_target(bundle, b, degree, algorithm, monkeypatch):
    monkeypatch.setattr(progress, "_CHECK_INTERVAL", 0)
    reports = []
    with progress.listening(lambda: reports.append(None)):
        expected = EulerData(bundle, b).intersection_numbers(degree, algorithm)
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        assert (
            EulerData(bundle, b).intersection_numbers(degree, algorithm, executor=pool) == expected
        )
        assert pool._queue_count and reports
