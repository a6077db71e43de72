"""Positive genus: the engines against each other, the axioms, and what users hold."""

import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from helpers import (
    agree,
    engines_run,
    equals_graph_sum,
    forbid_work,
    random_class,
    random_target_bundle,
    uncached,
)
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.rings.rational_field import QQ
from samples import seeded

from sage_eulerdata import (
    ConcavexBundle,
    EulerData,
    MultiplicativeClass,
    ResourceLimitError,
    StableMaps,
    Target,
    invariant_table,
)
from sage_eulerdata.engines.localization import factors, series
from sage_eulerdata.output.command_line import main
from sage_eulerdata.theory import splittings

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(0 by dimension|on the weights|integral is 0|twisted inv)"
)
SMALL = ["P1", "P2", "P1 x P1", "F1", "F2", "F3", "P3", "Q3", "Fl(1,2;3)"]


def local_plane():
    return EulerData(ConcavexBundle(2, [-3]))


def moving(target, degree):
    """Return the classes whose curves can meet a point; most numbers of the others are 0."""
    classes = target.curve_classes(degree)
    return [b for b in classes if StableMaps(target, b).dimension() >= target.dimension() - 1]


def random_space(rng, marks, targets=SMALL, degree=2):
    target, genus = Target(rng.choice(targets)), rng.randint(1, 2)
    degree = min(degree, 1 + (target.dimension() + genus < 5))
    beta = rng.choice(moving(target, degree))
    return target, uncached(StableMaps(target, beta, marks, genus=genus))


def random_factors(rng, target, genus, marks, degree):
    """Return a monomial of this degree, as the name and the arguments of each factor."""
    factors, basis = [], target.cohomology_ring().basis()[1:]
    while degree > 0:
        own, mark = rng.choice(basis), rng.randint(1, max(marks, 1))
        is_first = all(name != "hodge_class" for name, *_ in factors)  # many products are 0
        options = [
            (i, "hodge_class", i)
            for i in range(1, genus + 1)
            if is_first and i != rng.randint(1, 2)
        ]
        options += [(own.degree() - 1, "incidence", own)] * (own.degree() > 1)
        if marks:
            is_free = all(f[:2] != ("ev", mark) for f in factors)
            options += [(1, "psi", mark)] + [(own.degree(), "ev", mark, own)] * is_free
        size, *factor = rng.choice(options or [(1, "hodge_class", 1)])
        if size <= degree:
            factors.append(tuple(factor))
            degree -= size
    return factors


def monomial(space, factors):
    return space.prod(getattr(space, name)(*arguments) for name, *arguments in factors)


@seeded(12)
def test_marks_and_hodge_classes_equal_the_graph_sum(rng):
    target, space = random_space(rng, marks := rng.randint(1, 3))
    integrand = monomial(
        space, random_factors(rng, target, space.genus(), marks, space.dimension())
    )
    return equals_graph_sum(space.integrate, integrand)


@seeded(10)
def test_multiplicative_classes_equal_the_graph_sum(rng):
    target, b = Target(rng.choice(["P1", "P2", "P1 x P1", "F2"])), random_class(rng)
    bundle, genus = random_target_bundle(rng, target), rng.randint(1, 2)
    if b._as_graded.euler_power and bundle._as_bundle.part(1).summands:
        return []
    beta = rng.choice(target.curve_classes(1 + (genus + target.dimension() < 4)))
    return equals_graph_sum(EulerData(bundle, b).intersection_number, beta, genus=genus)


@seeded(6)
def test_classes_of_bundles_equal_the_graph_sum(rng):
    target, space = random_space(rng, 1, ["P1", "P2"])
    bundle, k = rng.choice(["O(1)", "O(-2)", "O(2) + O(-1)", "T", "Omega"]), rng.randint(1, 3)
    own = rng.choice([space.chern_class, space.chern_character])(bundle, k)
    own *= rng.choice([1, space.chern_class(bundle, 1)])
    if not own or own.degree() > space.dimension():
        return []
    rest = random_factors(rng, target, space.genus(), 1, space.dimension() - own.degree())
    return equals_graph_sum(space.integrate, own * monomial(space, rest))


@pytest.mark.parametrize(
    ("target", "bundle", "beta"),
    [
        ("Gr(2,4)", "Q(1)", 1),
        ("Gr(2,4)", "sym(2, S)", 1),
        ("Fl(1,3;4)", "(S2/S1)(2,3)", (0, 1)),
        ("Q3", "Omega", 1),
        ("G2/P2", "T", 1),
    ],
)
def test_bundles_of_higher_rank_equal_the_graph_sum(target, bundle, beta):
    data = EulerData(ConcavexBundle(target, bundle), MultiplicativeClass.chern(1))
    assert all(equals_graph_sum(data.intersection_number, beta, genus=1))


@seeded(8)
def test_genus_zero_equals_the_mirror_transformation(rng):
    target = Target(rng.choice(["P2", "P1 x P2", "F2", "F3", "Gr(2,4)", "Fl(1,2;3)"]))
    beta, marks = rng.choice(moving(target, 3)[-3:]), rng.randint(1, 3)
    space = uncached(StableMaps(target, beta, marks))
    degree = space.dimension() - marks - rng.randint(0, 3)
    integrand = monomial(space, random_factors(rng, target, 0, marks, degree))
    integrand *= space.prod(map(space.psi, range(1, marks + 1)))
    line = [sign * entry for sign in [rng.choice([-2, 1, 2])] for entry in target.grading()]
    integrand *= space.multiplicative_class([line], rng.choice(["todd", "segre"]))
    return agree(
        lambda: space.integrate(integrand, "localization"), lambda: space.integrate(integrand)
    )


def with_one_more_mark(rng, added_degree):
    """Return two spaces, the powers of psi and the classes at the marks, and further factors."""
    marks, genus = rng.randint(1, 2), rng.randint(1, 3)
    target = Target(rng.choice(["P1", "P2"] if genus > 2 else [*SMALL, "Gr(2,4)"]))
    beta = rng.choice([0, *target.curve_classes(2)])
    small, large = (StableMaps(target, beta, m, genus=genus) for m in (marks, marks + 1))
    classes = rng.choices(target.cohomology_ring().basis(), k=marks)
    hodge = rng.randint(0, genus)
    room = large.dimension() - added_degree - hodge - sum(own.degree() for own in classes)
    first = rng.randint(0, max(room, 0)) if marks > 1 else room

    def integral(space, psis=(first, room - first), classes=classes, extra=1):
        if min(psis[:marks]) < 0:
            return 0
        pairs = enumerate(zip(psis, classes), 1)
        own = space.prod(space.psi(i) ** k * space.ev(i, c) for i, (k, c) in pairs)
        return space.integrate(own * space.hodge_class(hodge) * extra)

    def lowered(factor):
        return sum(
            integral(
                small,
                [k - (i == j) for j, k in enumerate((first, room - first))],
                [c * factor ** int(i == j) for j, c in enumerate(classes)],
            )
            for i in range(marks)
        )

    return target, small, large, integral, lowered


@seeded(5)
def test_the_string_equation(rng):
    target, _, large, integral, lowered = with_one_more_mark(rng, 0)
    assert (value := integral(large)) == lowered(target.cohomology_ring().one())
    return [value]


@seeded(5)
def test_the_dilaton_equation(rng):
    _, small, large, integral, _ = with_one_more_mark(rng, 1)
    value = integral(large, extra=large.psi(large._marks))
    assert value == (2 * small.genus() - 2 + small._marks) * integral(small)
    return [value]


@seeded(5)
def test_the_divisor_equation(rng):
    target, small, large, integral, lowered = with_one_more_mark(rng, 1)
    value = integral(large, extra=large.H(large._marks, 1))
    assert value == small._beta[0] * integral(small) + lowered(target.H(1))
    return [value]


def test_tangency_in_genus_one():
    space = StableMaps(2, 3, genus=1)
    with pytest.warns(UserWarning, match="no characteristic numbers"):
        point, tangent = space.incidence(2), space.tangency_class()
    one_mark = StableMaps(2, 3, marks=1, genus=1)
    direct = one_mark.H(1) * (one_mark.H(1) + one_mark.psi(1)) * one_mark.incidence(2) ** 8
    assert space.integrate(tangent * point**8) == one_mark.integrate(direct) == 1


@pytest.mark.parametrize(
    "ask",
    [
        lambda V: EulerData(V).intersection_number(1, genus=1),
        lambda V: EulerData(V).intersection_numbers(2, "graph_sum", genus=2),
        lambda V: EulerData(V).instanton_numbers(2, genus=range(3), formal=True),
        lambda V: EulerData(V, MultiplicativeClass.chern(0)).intersection_number(1, genus=1),
        lambda V: EulerData(V, MultiplicativeClass.from_series("t + t^2")).instanton_number(
            1, genus=1
        ),
        lambda V: invariant_table(V, 2, genus=1),
    ],
)
@pytest.mark.parametrize("bundle", ["O(6) on P4", "O(2) + O(-2) on P3", "O(3) on Q4"])
def test_other_zero_loci_have_no_numbers_in_positive_genus(bundle, ask):
    with pytest.raises(NotImplementedError, match="of a convex bundle does not give|only genus 0"):
        ask(ConcavexBundle(bundle))


def test_no_other_route_passes_for_a_zero_locus():
    space, twisted = StableMaps(4, 1, genus=1), EulerData(ConcavexBundle(4, [5]), "chern")
    for ask in (space.euler_class, lambda V: space.multiplicative_class(V, "euler")):
        with pytest.raises(ValueError, match="is no vector bundle"):
            ask([5])
    with pytest.raises(NotImplementedError, match="graph_sum does not give them"):
        EulerData(ConcavexBundle(4, [5])).intersection_number(1, "graph_sum", genus=1)
    with pytest.raises(ValueError, match="needs a Calabi-Yau threefold"):
        twisted.instanton_numbers(1, genus=1)
    with pytest.warns(UserWarning, match="not those of the zero locus"):
        value = twisted.intersection_number(1, genus=1)
    assert value == space.integrate(space.chern_class([5], 5)) != QQ((2875, 12))


def test_a_convex_bundle_has_chern_classes_above_its_rank():
    space = StableMaps(2, 1, genus=1)
    assert all(equals_graph_sum(uncached(space).integrate, space.chern_class([2], 3)))


def test_a_list_of_genera_gives_a_dictionary():
    data = local_plane()
    assert data.instanton_number(4, genus=(2, 0)) == {0: -192, 2: -102}
    assert list(data.intersection_numbers(2, genus=range(3))) == [0, 1, 2]
    assert data.intersection_number(3, genus=[1], insertions=[1]) == {1: -23}
    assert data.instanton_number(3, [1, 1], genus=1) == -90


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"genus": -1}, ValueError, "at least 0"),
        ({"genus": 1.5}, TypeError, "must be an integer"),
        ({"genus": []}, ValueError, "at least one"),
        ({"genus": range(10**9)}, ValueError, "at most"),
        ({"genus": 1, "algorithm": "linear_system"}, ValueError, "for genus 0"),
        ({"genus": 1, "formula": "cox_katz"}, ValueError, "for genus 0"),
        ({"genus": 14, "algorithm": "localization"}, ResourceLimitError, "genus 14"),
        ({"genus": 14, "algorithm": "graph_sum"}, ResourceLimitError, "genus 14"),
        ({"genus": 30, "algorithm": "localization"}, ResourceLimitError, "genus 30"),
        ({"genus": 10**9}, ResourceLimitError, "genus 1000000000"),
        ({"genus": 60, "algorithm": "graph_sum"}, ResourceLimitError, "genus 60"),
    ],
)
def test_bad_requests(options, error, message):
    with pytest.raises(error, match=message):
        local_plane().intersection_number(2, **options)


def test_spaces_of_different_genus_stay_apart():
    space = StableMaps(2, 3, marks=1, genus=2)
    assert repr(space) == "Stable maps of genus 2 and degree 3 to P^2 with 1 mark"
    assert "_{2,1}" in latex(space) and latex(space.hodge_class(2)) == r"\lambda_{2}"
    own = space.hodge_class(2) * space.psi(1) * QQ["k"].gen()
    assert loads(dumps(space)) is space is not StableMaps(2, 3, marks=1)
    assert loads(dumps(own)) == own and own.parent().genus() == 2
    assert not space.hodge_class(3) and not StableMaps(2, 3).hodge_class(1)
    with pytest.raises(ValueError, match="another space"):
        StableMaps(2, 3, marks=1, genus=1).integrate(space.psi(1))
    with pytest.raises(ValueError, match="1 mark in genus 1"):
        StableMaps(2, 0, genus=1)


@pytest.mark.parametrize("b", ["euler", "todd"])
def test_saved_numbers_keep_their_genus(b, tmp_path, monkeypatch):
    bundle, path = ConcavexBundle("P1 x P1", "K"), tmp_path / "run"
    expected = EulerData(bundle, b).intersection_numbers(2, genus=range(3), checkpoint=path)
    forbid_work(monkeypatch)
    assert EulerData(bundle, b).intersection_numbers(2, genus=range(3), checkpoint=path) == expected
    assert len({str(own) for own in expected.values()}) == 3


def test_a_part_of_a_class_may_have_a_higher_dimension():
    # On F3 the class (1, 0) lowers the dimension, so its run needs more of the twist for (0, 2).
    bundle = ConcavexBundle("F3", "O(1,1)")
    data, fresh = EulerData(bundle, "todd"), EulerData(bundle, "todd")
    data.intersection_number((2, 2), genus=1)
    with engines_run() as engines:
        value = data.intersection_number((0, 2), genus=1)
    assert not engines and value == fresh.intersection_number((0, 2), "graph_sum", genus=1) != 0


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_gives_the_same_numbers(pool):
    options = {"mp_context": get_context("fork")} if pool is ProcessPoolExecutor else {}
    with pool(2, **options) as executor:
        assert local_plane().instanton_number(5, genus=2, executor=executor) == 5430


def test_weights_with_a_vanishing_denominator_are_drawn_again(monkeypatch):
    honest, draws = factors.Factors.values, []

    def equal_at_first(own, weights):
        draws.append(values := honest(own, weights))
        return values * (np.arange(len(values)) != 1)[:, None, None] if not draws[1:] else values

    monkeypatch.setattr(factors.Factors, "values", equal_at_first)
    assert local_plane().intersection_number(3, genus=1) == QQ((-23, 3))
    assert (draws[0][0] == draws[1][0]).all() and (draws[0][1] != draws[1][1]).any()


def test_a_number_that_depends_on_the_weights_is_an_error(monkeypatch):
    honest = factors.Factors.hodge
    monkeypatch.setattr(factors.Factors, "hodge", lambda own, n: 2 * honest(own, n))
    with pytest.raises(ArithmeticError, match="depends on the torus weights"):
        local_plane().intersection_number(2, genus=1)


def test_long_sums_are_cut_into_exact_pieces(monkeypatch):
    monkeypatch.setattr(series, "CAPACITY", 5)
    space = uncached(StableMaps(2, 4, genus=2))
    assert space.integrate(space.incidence(2) ** 13) == 27


@pytest.mark.parametrize("capacity", [3, series.CAPACITY])
def test_monomials_in_many_variables_are_multiplied_in_two_parts(capacity, monkeypatch):
    monkeypatch.setattr(splittings, "_MOST_INNER_MONOMIALS", 4)
    monkeypatch.setattr(series, "CAPACITY", capacity)
    space = uncached(StableMaps(3, 3, genus=2))
    assert space.integrate(space.incidence(3) ** 2 * space.incidence(2) ** 8) == QQ((307, 3))


def test_tables_and_the_command_line(capsys):
    table = invariant_table(ConcavexBundle(2, [-3]), 4, genus=[1, 3])
    assert table[-1] == {
        "d": 4,
        "K^1_d": QQ((3437, 16)),
        "K^3_d": QQ((1480, 63)),
        "n^1_d": 231,
        "n^3_d": 15,
    }
    assert "K^{3}_d" in latex(table) and loads(dumps(table)) == table
    assert main(["2", "-3", "--genus", "1,3-3", "-d", "4", "--format", "csv"]) == 0
    assert capsys.readouterr().out.strip() == table.export("csv")
    assert main(["2", "-3", "-g", "1", "-d", "3", "--format", "json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["genus"], record["n_d"]["3"]) == (1, "-10")
    assert main(["P2", "-g", "0-1", "-d", "3", "--insertions", *["2"] * 9, "--format", "csv"]) == 0
    assert capsys.readouterr().out.split()[-1] == "3,0,1"
    assert list(invariant_table(ConcavexBundle(3, [-4]), 1, genus=1)[0]) == ["d", "K_d"]
    for arguments in (["4", "4", "-g", "1"], ["P2", "-g", "1"], ["2", "-3", "-g", "2-0"]):
        assert main(arguments) == 2 and "genus" in capsys.readouterr().err
