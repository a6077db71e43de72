"""The tools that keep other tests from passing vacuously."""

import pytest
from helpers import agree, engines_run, equals_graph_sum, fills_dimension
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData


@pytest.mark.parametrize(
    ("target", "bundle", "options", "expected"),
    [
        ("P4", "O(5)", {}, {"slope 0"}),
        ("P1 x P1", "K", {}, {"slope 0"}),
        ("P1 x P1", "O(3,2)", {}, {"general"}),
        ("P3", "O(5)", {"insertions": [2, 2]}, {"general", "reconstruction"}),
        ("P4", "O(5)", {"algorithm": "graph_sum"}, {"graph sum"}),
        ("P4", "O(5)", {"algorithm": "linear_system"}, {"linear system"}),
    ],
)
def test_an_engine_is_seen_only_when_it_computes(target, bundle, options, expected):
    data = EulerData(ConcavexBundle(target, bundle), "chern")
    with engines_run() as first:
        data.intersection_numbers(2, **options)
    with engines_run() as second:
        data.intersection_numbers(2, **options)
    assert (first, second) == (expected, set())


def test_spies_nest_and_leave():
    data = EulerData(ConcavexBundle(1, [2]))
    with engines_run() as outer:
        with engines_run() as inner:
            data.term(1)
        data.term(1, "linear_system")
    assert (inner, outer) == ({"equivariant mirror"}, {"equivariant mirror", "linear system"})


def quintic():
    return EulerData(ConcavexBundle(4, [5]))


def test_a_comparison_needs_equal_values_from_two_engines():
    data = quintic()
    assert equals_graph_sum(data.intersection_number, 1) == [2875]
    with pytest.raises(AssertionError, match="computed nothing"):
        equals_graph_sum(data.intersection_number, 1)
    with pytest.raises(AssertionError, match="one engine"):
        agree(lambda: quintic().intersection_number(1), lambda: quintic().intersection_number(1))
    with pytest.raises(AssertionError, match="values differ"):
        agree(lambda: 0, lambda: quintic().intersection_number(1, "graph_sum"))


def test_a_seeded_comparison_needs_most_values_not_to_be_zero():
    cases = [[3, 1], [0, 5], [0]]
    seeded(1)(lambda rng: cases.pop())(0)
    assert not cases
    for values in ([], [0], [0, 1]):
        with pytest.raises(AssertionError, match="values are 0"):
            seeded(1)(lambda rng, values=values: values)(0)


def test_which_classes_fill_the_dimension():
    bundles = [ConcavexBundle(4, [k]) for k in (4, 5, 6)]
    assert [fills_dimension(v, "euler", 2) for v in bundles] == [False, True, False]
    assert [fills_dimension(v, "chern", 2) for v in bundles] == [False, True, True]
    assert [fills_dimension(bundles[0], "a_hat", d) for d in (1, 2)] == [True, False]
