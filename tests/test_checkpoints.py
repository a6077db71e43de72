"""A checkpoint never loses finished work."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from helpers import forbid_work
from sage.misc.persist import dumps, load, loads

from sage_eulerdata import ConcavexBundle, EulerData
from sage_eulerdata.mirror.calabi_yau.problem import Problem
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


def test_a_symbolic_link_stays_one(tmp_path):
    link, real = tmp_path / "link.sobj", tmp_path / "real.sobj"
    link.symlink_to(real)
    EulerData(QUINTIC).instanton_numbers(3, checkpoint=link)
    assert link.is_symlink() and load(str(real)) == EulerData(QUINTIC)


def test_an_interrupted_run_in_two_variables_keeps_its_primes(monkeypatch):
    expected, honest, primes = EulerData(BICUBIC).instanton_numbers(30), Problem.residues, []

    def counting(problem, batch):
        if len(primes) == 2 and not resumed:
            raise KeyboardInterrupt
        primes.extend(batch)
        return honest(problem, batch)

    monkeypatch.setattr(Problem, "residues", counting)
    monkeypatch.setattr("sage_eulerdata.arithmetic.prime_supply._LARGEST_BATCH", 1)
    monkeypatch.setattr("sage_eulerdata.mirror.calabi_yau.run._QUICK_MULTIPLICATIONS", 1)
    monkeypatch.setattr("sage_eulerdata.euler_data.numbers.store.rehearse", lambda *task: None)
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
