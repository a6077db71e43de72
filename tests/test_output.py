import csv
import json
import os
import signal
import subprocess
import sys
import time
from math import log10

import pytest
from helpers import runs_of
from sage.misc.persist import load
from sage.rings.rational_field import QQ
from samples import DATA

from sage_eulerdata import ConcavexBundle, EulerData, growth_plot, invariant_table
from sage_eulerdata.output.command_line import main

QUINTIC = ConcavexBundle(4, [5])


def run(capsys, *arguments):
    status = main(list(map(str, arguments)))
    return status, *capsys.readouterr()


def start(*arguments):
    command = [sys.executable, "-m", "sage_eulerdata", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=DATA.parents[1], text=True, **pipes)


def test_every_format_is_exact(capsys):
    arguments = (4, "O(5)", "--degree", 2, "--format")
    assert run(capsys, *arguments, "table")[1].split()[-3:] == ["2", "4876875/8", "609250"]
    assert list(csv.reader(run(capsys, *arguments, "csv")[1].splitlines()))[2] == [
        "2",
        "4876875/8",
        "609250",
    ]
    assert json.loads(run(capsys, *arguments, "json")[1])["K_d"] == {"1": "2875", "2": "4876875/8"}
    assert r"$2$ & $\frac{4876875}{8}$ & $609250$" in run(capsys, *arguments, "latex")[1]


def test_classes_and_negative_degrees(capsys):
    status, out, err = run(capsys, 2, "T", "--class", "chern", "--degree", 2, "--format", "csv")
    assert (status, out, err) == (0, "d,K_d,n_d\n1,6*x^3,6*x^3\n2,3/4*x^3,0\n", "")
    assert run(capsys, 1, "-1,-1", "--degree", 2, "--format", "csv")[1].endswith("2,1/8,0\n")
    assert run(capsys, 2, "-3", "--degree", 1, "--algorithm", "graph_sum")[1].split()[-1] == "3"


def test_a_non_critical_bundle_points_to_the_chern_polynomial(capsys):
    status, out, err = run(capsys, 4, "O(6)", "--degree", 1, "--format", "csv")
    assert (status, out) == (0, "d,K_d\n1,0\n")
    assert "--class chern" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required"),
        ([0, "O(1)"], "at least 1"),
        (["four", "O(5)"], "cannot read the target"),
        ([4, "O(5\n"], "cannot read the bundle"),
        ([4, "O(5)", "--degree", 0], "degree must be at least 1"),
        ([4, "O(5)", "--degree", 10**9], "above the limit"),
        ([4, "O(5)", "--degree", 500, "--max-seconds", 0.001], "limit of 0.001"),
        ([4, "O(5)", "--class", "nope"], "unknown class"),
        ([4, "O(5)", "--format", "xml"], "invalid choice"),
        ([4, "O(5)", "--jobs", 0], "--jobs must be"),
        (
            [4, "O(5)", "--checkpoint", DATA / "missing" / "state.sobj"],
            "cannot write the checkpoint",
        ),
        ([4, "O(5)", "--checkpoint", DATA / "known_values.json"], "not a saved file"),
        ([4, "O(5)", "--checkpoint", DATA], "not a regular file"),
    ],
)
def test_bad_input_gives_one_line(capsys, arguments, cause):
    status, out, err = run(capsys, *arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_the_checkpoint_of_another_bundle_is_left_alone(capsys, tmp_path):
    path = tmp_path / "state.sobj"
    assert run(capsys, 4, "O(5)", "--checkpoint", path)[0] == 0
    content = path.read_bytes()
    assert "something else" in run(capsys, 2, "O(-3)", "--checkpoint", path)[2]
    assert path.read_bytes() == content


@pytest.mark.parametrize(("how", "jobs"), [(signal.SIGKILL, 2), (signal.SIGINT, 1)])
def test_a_stopped_run_resumes(how, jobs, tmp_path):
    path = tmp_path / "state.sobj"
    arguments = (4, "O(5)", "--format", "json", "--checkpoint", path, "--jobs", jobs)

    def saved_degree():
        runs = runs_of(load(str(path))) if path.exists() else ()
        return max((run.degree for run in runs), default=0)

    process = start(*arguments, "--degree", 4000)
    try:
        while saved_degree() < 20:
            assert process.poll() is None, process.communicate()
            time.sleep(0.1)
    finally:
        os.kill(process.pid, how)
    # The pipes close only when the workers have gone too.
    out, err = process.communicate()
    assert (process.returncode, out) == (130 if how == signal.SIGINT else -how, "")
    assert how == signal.SIGKILL or err == "sage_eulerdata: interrupted\n"
    degree = saved_degree() + 50
    numbers = json.loads(start(*arguments, "--degree", degree).communicate()[0])["n_d"]
    assert list(map(QQ, numbers.values())) == list(
        EulerData(QUINTIC).instanton_numbers(degree).values()
    )
    assert saved_degree() == degree


def test_a_table_of_several_bundles():
    table = invariant_table([EulerData(QUINTIC), EulerData(ConcavexBundle(4, [6]), "chern")], 1)
    assert table.export("csv").splitlines() == [
        "bundle,K_1",
        '"O(5) on P^4, Euler class",2875',
        '"O(6) on P^4, Chern polynomial in x",50400*x',
    ]
    assert str(invariant_table([QUINTIC], 1)).split()[:3] == ["bundle", "K_1", "n_1"]
    assert [record["bundle"] for record in json.loads(table.export("json"))] == ["O(5)", "O(6)"]


def test_the_plot_holds_numbers_beyond_floats(tmp_path):
    pytest.importorskip("matplotlib")
    data = EulerData(QUINTIC)
    picture = growth_plot([data, EulerData(ConcavexBundle(2, [-3]))], 150, instanton=True)
    assert picture[0].ydata[-1] == pytest.approx(log10(int(data.instanton_numbers(150)[150])))
    assert picture[0].ydata[-1] > 400
    assert growth_plot(ConcavexBundle(2, [2, -2]), 2, "todd")[0].ydata[0] == pytest.approx(
        log10(7 / 12)
    )
    picture.save(str(tmp_path / "growth.png"))
    assert (tmp_path / "growth.png").read_bytes().startswith(b"\x89PNG")


def test_a_table_is_a_sequence_of_rows():
    table = invariant_table(ConcavexBundle(2, [-3]), 2)
    assert list(table) == [{"d": 1, "K_d": 3, "n_d": 3}, {"d": 2, "K_d": QQ((-45, 8)), "n_d": -6}]
    assert len(table) == 2
    assert table == invariant_table(ConcavexBundle(2, "K"), 2) != invariant_table(QUINTIC, 2)
    frame = pytest.importorskip("pandas").DataFrame(invariant_table(QUINTIC, 12))
    assert list(frame["n_d"]) == list(EulerData(QUINTIC).instanton_numbers(12).values())


def test_two_parameters_make_a_grid():
    table = invariant_table(ConcavexBundle("P2 x P2", "O(3,3)"), 2)
    assert str(table).splitlines()[-2].split() == ["1", "189", "8262"]
    assert "$1$ & $189$ & $8262$ &  \\\\" in table.export("latex")
    assert table.export("csv").splitlines()[:2] == ["d1,d2,K_d,n_d", "0,1,189,189"]
    assert json.loads(table.export("json"))["n_d"]["1,1"] == "8262"


@pytest.mark.parametrize(("target", "degree"), [("P4", 200), ("P2 x P2", 40)])
def test_a_long_table_does_not_flood_the_repl(target, degree):
    table = invariant_table(ConcavexBundle(target, "-K"), degree)
    lines = repr(table).splitlines()
    assert len(lines) < 45 and max(map(len, lines)) < 130
    assert "..." not in str(table)


def test_the_plot_of_two_parameters(tmp_path):
    pytest.importorskip("matplotlib")
    picture = growth_plot(ConcavexBundle("P2 x P2", "O(3,3)"), 6, instanton=True)
    assert picture[0].xy_data_array[1][1] == pytest.approx(log10(8262))
    picture.save(str(tmp_path / "grid.png"))
    assert growth_plot(ConcavexBundle(4, [6]), 2, "chern", instanton=True, formal=True)[0].ydata


@pytest.mark.parametrize(
    ("arguments", "last_line"),
    [
        ([3, "O(2)", "O(-2)"], "1,-4,-4"),
        ([3, 2, -2], "1,-4,-4"),
        (["P4", "-K", "--max-memory", "4G"], "1,2875,2875"),
        ([5, "O(6)", "--insertions", 2], "1,60480,60480"),
        (["Gr(2,5)", "O(1) + O(1) + O(3)", "--insertions", "2*sigma[1]"], "1,1080,1080"),
        (["P2 x P2", 3, 3, "--grading", "2,1"], "0,1,189,189"),
        (["1 1 0 -1; 0 0 1 1", "K"], "1,0,1,1"),
        (["[[1,1,0,-1],[0,0,1,1]]", "K", "--algorithm", "graph-sum"], "1,0,1,1"),
        (["Gr(2,5)", "--period", "--degree", 5], "5,360"),
        ([3, "O(3)", "--period", "--degree", 3], "3,492"),
    ],
)
def test_the_command_line_on_every_target(capsys, arguments, last_line):
    status, out, err = run(capsys, "--degree", 1, "--format", "CSV", *arguments)
    assert (status, out.splitlines()[-1], err) == (0, last_line, "")


def test_the_command_line_advises_in_its_own_terms(capsys):
    assert "--insertions" in run(capsys, 5, "O(6)", "--degree", 1)[2]
    with pytest.raises(SystemExit, match="^0$"):
        main(["--version"])
    assert capsys.readouterr().out.startswith("sage_eulerdata 1.")
