"""The tools that keep other tests from passing vacuously."""

import pytest
from helpers import engines_run

from sage_eulerdata import ConcavexBundle, EulerData


@pytest.mark.parametrize(
    ("target", "bundle", "options", "expected"),
    [
        ("P4", "O(5)", {}, {"projective"}),
        ("P1 x P1", "K", {}, {"slope 0"}),
        ("P1 x P1", "O(3,2)", {}, {"general"}),
        ("P3", "O(5)", {"insertions": [2, 2]}, {"projective", "reconstruction"}),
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
