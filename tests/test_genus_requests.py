"""Calabi-Yau manifolds in positive genus: by every route, and where there is no formula."""

import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from helpers import engines_run, primes_used
from sage.misc.latex import latex
from sage.misc.persist import dumps, load, loads

from sage_eulerdata import (
    CalabiYau,
    ConcavexBundle,
    EulerData,
    ResourceLimitError,
    growth_plot,
    invariant_table,
)
from sage_eulerdata.output.command_line import main

#: One for each engine: a name, a degree and a genus.
CASES = [
    ("X_{4,2}", 6, 3),
    ("local P2", 6, 7),
    ("local P1 x P1", 12, 1),
    ("P(1,1,2,2,6)", 4, 1),
    ("P1 x P3", 5, 1),
    ("sym(2, dual(S)) + O(1)^4 on Gr(2,7)", 8, 1),
    ("O(1,1)^2 + O(2,2) on P3 x P3", 4, 1),
]
cases = pytest.mark.parametrize(("name", "degree", "genus"), CASES)


def nonzero(listing):
    return {beta: n for beta, n in listing.items() if n}


@cases
@pytest.mark.parametrize("method", ["gopakumar_vafa", "gromov_witten"])
def test_the_order_of_the_requests_does_not_matter(method, name, degree, genus):
    expected = nonzero(getattr(CalabiYau(name), method)(degree, genus=genus))
    last, ask = list(expected)[-1], getattr(CalabiYau(name), method)
    assert ask(classes=[last], genus=genus) == {last: expected[last]}
    assert nonzero(ask(degree - 2, genus=range(genus + 1))[genus]).items() < expected.items()
    assert nonzero(ask(degree, genus=genus)) == expected
    assert nonzero(ask(degree + 1, genus=genus)).items() > expected.items()
    doubled = [2 * own for own in CalabiYau(name).grading()]
    assert (
        nonzero(getattr(CalabiYau(name), method)(2 * degree, genus=genus, grading=doubled))
        == expected
    )


@cases
def test_a_run_is_shared_out_saved_and_resumed(name, degree, genus, tmp_path):
    expected, path = CalabiYau(name).gopakumar_vafa(degree, genus=genus), tmp_path / "run.sobj"
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        Y = CalabiYau(name)
        assert Y.gopakumar_vafa(degree, genus=genus, executor=pool, checkpoint=path) == expected
    with primes_used() as primes:
        assert loads(dumps(Y)).gopakumar_vafa(degree, genus=genus) == expected
        assert CalabiYau(name).gopakumar_vafa(degree, genus=genus, checkpoint=path) == expected
    assert not primes and any(expected.values())
    higher = load(str(path)).gopakumar_vafa(degree + 1, genus=genus)
    assert higher == CalabiYau(name).gopakumar_vafa(degree + 1, genus=genus)


@pytest.mark.parametrize("name", ["quintic", "local P2"])
def test_one_run_serves_the_lower_genera(name):
    Y = CalabiYau(name)
    found = Y.gopakumar_vafa(5, genus="all")
    with engines_run() as engines:
        assert Y.gopakumar_vafa(4, genus=2) == {d: found[2][d] for d in range(1, 5)}
        assert Y.gromov_witten(5, genus=5)[5]
    assert list(found) == list(range(7)) and found[6][5] and not engines


def test_euler_data_have_the_same_numbers():
    Q = EulerData(ConcavexBundle(4, [5]))
    assert Q.instanton_numbers(6, genus="all") == CalabiYau("quintic").gopakumar_vafa(
        6, genus="all"
    )
    assert Q.instanton_number(4, [1, 1], genus=2) == 16 * 534750
    assert Q.intersection_number(2, genus=2, insertions=[1]) == 5125
    assert list(EulerData(ConcavexBundle("F2", "K")).instanton_number((1, 0), genus="all")) == [0]


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("quintic", {"genus": 54}, NotImplementedError, "only up to genus 53"),
        ("quintic", {"genus": 10**9}, NotImplementedError, "only up to genus 53"),
        ("quintic", {"genus": "all", "degree": 21}, NotImplementedError, r"genus=range\(54\)"),
        ("quintic", {"genus": 1, "insertions": [2]}, NotImplementedError, "but divisors"),
        ("quintic", {"genus": "every"}, TypeError, "must be an integer"),
        ("P2 x P2", {"genus": "all"}, NotImplementedError, "needs a toric threefold"),
        ("P2 x P2", {"genus": [1, 2]}, NotImplementedError, "highest genus here is 1"),
        ("Gr(2,7)[1^7]", {"genus": 2}, NotImplementedError, "highest genus here is 1"),
        ("[[3,3,0,1],[3,0,3,1]]", {"genus": 1}, NotImplementedError, "only genus 0"),
        ("O(3) + O(-1) on P3", {"genus": 1}, NotImplementedError, "only genus 0"),
        ("P^5[6]", {"genus": 1}, ValueError, "needs a Calabi-Yau threefold"),
        ("P^5[6]", {"genus": 2}, NotImplementedError, "highest genus here is 1"),
        ("local P2", {"genus": "all", "degree": 10**6}, ResourceLimitError, "every genus"),
        ("P(1,1,1,6,9)", {"genus": 1, "degree": 3000}, ResourceLimitError, "degree"),
        ("P(1,1,12,28,42)", {"genus": 1, "degree": 60}, ResourceLimitError, "degree"),
        ("sym(2, dual(S)) + O(1)^3 on Gr(3,7)", {"genus": 1}, NotImplementedError, "proves h11"),
        ("quintic", {"genus": 2, "degree": 10**9}, ResourceLimitError, "degree"),
        ("P2 x P2", {"genus": 1, "degree": 10**9}, ResourceLimitError, "degree"),
        (
            "wedge(3, Q) + wedge(2, dual(S)) + O(1)^2 on Gr(3,7)",
            {"genus": 1},
            NotImplementedError,
            "no formula gives the period",
        ),
    ],
)
def test_no_number_beyond_the_formulas(name, options, error, message):
    with pytest.raises(error, match=message):
        CalabiYau(name).gopakumar_vafa(**{"degree": 2, **options})


def test_the_gromov_witten_invariants_have_no_last_genus():
    with pytest.raises(ValueError, match="go on in every genus"):
        CalabiYau("local P2").gromov_witten(2, genus="all")


def test_a_table_of_genus_against_degree(capsys):
    table = invariant_table(CalabiYau("quintic"), 4, genus="all")
    assert table[-1] == {
        "d": 4,
        "n^0_d": 242467530000,
        "n^1_d": 3721431625,
        "n^2_d": 534750,
        "n^3_d": 8625,
    }
    assert table == invariant_table(CalabiYau("quintic"), 4, genus=range(4), instanton=True)
    assert "n^{3}_d" in latex(table) and json.loads(table.export("json"))["n^3_d"]["4"] == "8625"
    for options in (["-g", "all"], ["--genus", "0-3", "--instanton"]):
        assert main(["quintic", "-d", "4", "--format", "csv", *options]) == 0
        assert capsys.readouterr().out.strip() == table.export("csv")
    assert main(["X_{18}(1,1,1,6,9)", "--degree", "3", "--genus", "1", "--format", "csv"]) == 0
    assert "2,1,28179/2,2142" in capsys.readouterr().out
    assert main(["quintic", "-d", "30", "-g", "all"]) == 2
    assert "--genus 0-53" in capsys.readouterr().err


def test_a_plot_shows_the_bound():
    pytest.importorskip("sage.plot.graphics")
    squares, bound = growth_plot(CalabiYau("quintic"), 10, genus=range(18), instanton=True)
    assert dict(zip(bound.xdata, bound.ydata)).items() >= {5: 6, 10: 16}.items()
    assert squares.xy_data_array.shape == (17, 10)
    _, steps = growth_plot(CalabiYau("local P2"), 6, genus="all")
    assert steps.ydata[::2] == [(d - 1) * (d - 2) / 2 + 0.5 for d in range(1, 7)]
    assert len(growth_plot(CalabiYau("local P2"), 6, genus=[0, 9], instanton=True)) == 1
    assert growth_plot(CalabiYau("local P2"), 6, genus=2, instanton=True).xmin() == 4
    with pytest.raises(ValueError, match="one manifold"):
        growth_plot([CalabiYau("quintic")] * 2, 3, genus=[0, 1])
