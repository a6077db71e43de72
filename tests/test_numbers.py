"""Numbers that are easy to get wrong: covers, virtual bundles, other bases, singular targets."""

from fractions import Fraction

import pytest

from sage_eulerdata import ConcavexBundle, EulerData, compute_gw


@pytest.mark.parametrize(
    ("n", "bundle", "expected"),
    [
        (4, [5], {3: 317206375, 4: 242467530000, 6: 248249742118022000}),
        (1, [-1, -1], {3: 0, 4: 0, 6: 0}),
        (2, [-3], {3: 27, 4: -192, 6: -17064}),
    ],
)
def test_one_instanton_number_has_all_its_covers_removed(n, bundle, expected):
    found = {d: EulerData(ConcavexBundle(n, bundle)).instanton_number(d) for d in expected}
    assert found == expected


def test_a_listed_class_gets_the_covers_of_its_roots():
    q, intnums = [[1, 1, 1, 0, -1, -1], [0, 0, 0, 1, 1, 1]], {(0, 0, 1): 3, (0, 1, 1): 7}
    found = compute_gw([[0, 0], [1, 0], [3, 0]], [1, 1], q, {**intnums, (1, 1, 1): 11})
    assert found == [((1, 0), 1), ((3, 0), Fraction(1, 27))]
