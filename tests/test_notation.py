"""Notation with two readings is never read the wrong way in silence."""

from itertools import permutations

import numpy as np
import pytest
from sage.combinat.permutation import Permutation
from sage.matrix.constructor import matrix

from sage_eulerdata import ConcavexBundle, Target


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("P^6[2,2,3]", r'ConcavexBundle\("P\^6", \[2, 2, 3\]\)'),
        ("P^4[2,3]", "complete intersection"),
        ("P4[5]", r'ConcavexBundle\("P\^4", \[5\]\)'),
        (r"\mathbb{CP}^{5}[3, 3] \times P1", "complete intersection"),
        ("P^4_{(1,1,2,2,2)}[8]", r'ConcavexBundle\("P\(1,1,2,2,2\)", \[8\]\)'),
        ("WP[1,1,1,1,2][6]", r'ConcavexBundle\("P\(1,1,1,1,2\)", \[6\]\)'),
        ("P^3(1,1,1,1,2)", "dimension 4, not 3"),
        ("P5(3,3)", "dimension 1, not 5.*complete intersection"),
        ("P11169", r"P\(1,1,1,6,9\) or P\^11169"),
        ("P(11222)", r"P\(1,1,2,2,2\) or P\^11222"),
        ("P1 x CP112812", r"P\(1,1,2,8,12\) or P\^112812"),
        ("5 1 1 1 1 1", r'P\(5,1,1,1,1,1\).*ConcavexBundle\("P\(1,1,1,1,1\)", "-K"\)'),
        ("11169", r"P\(1,1,1,6,9\) or P\^11169"),
        (r"\mathbb{G}(1,4)", r"Gr\(2,5\).*Gr\(1,4\)"),
        ("P1 x 𝔾(2, 5)", r"Gr\(3,6\).*Gr\(2,5\)"),
        ("18, 1, 1, 1, 6, 9", "PALP"),
        ("3 1 1 1 0 0 0\n3 0 0 0 1 1 1", "PALP"),
    ],
)
def test_an_ambiguous_target_is_refused_with_its_readings(text, message):
    with pytest.raises(ValueError, match=message):
        Target(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("P^11169", 11169),
        ("P301", 301),
        ("P1000", 1000),
        ("P^4(1,1,1,1,2)", 4),
        ("P^4[1,1,1,1,2]", 4),
        ("P[1,1,2]", 2),
        ("P(5,1,1,1,1,1)", 5),
        ("[[5,1,1,1,1,1]]", 5),
        ("1 1 1 1 1 5", 5),
    ],
)
def test_a_plain_target_is_read(text, dimension):
    assert Target(text).dimension() == dimension


def test_three_digits_keep_their_reading():
    with pytest.warns(UserWarning, match=r"P\(1,1,2\) or P\^112"):
        assert Target("P112") == Target(112)


@pytest.mark.parametrize(
    ("text", "reading", "other", "meaning"),
    [
        ("omega_X", "Omega", r"\omega_X", "K"),
        (r"(\det Q)^{2}", "O(1) + O(1)", r"(\det Q)^{\otimes 2}", "O(2)"),
    ],
)
def test_an_ambiguous_summand_warns_and_keeps_its_reading(text, reading, other, meaning):
    with pytest.warns(UserWarning, match="canonical bundle|tensor power"):
        assert ConcavexBundle("Gr(2,5)", text) == ConcavexBundle("Gr(2,5)", reading)
    assert ConcavexBundle("Gr(2,5)", other) == ConcavexBundle("Gr(2,5)", meaning)


@pytest.mark.parametrize("form", [list, np.array, matrix, str])
def test_a_configuration_matrix_warns_and_keeps_its_rows(form):
    with pytest.warns(UserWarning, match=r"give \[\(1, 4\), \(1, 1\)\]"):
        bundle = ConcavexBundle("P1 x P4", form([[1, 1], [4, 1]]))
    assert bundle == ConcavexBundle("P1 x P4", "O(1,1) + O(4,1)")
    with pytest.warns(UserWarning, match=r"give \[\(3, 3\)\]"):
        ConcavexBundle("P2 x P2", form([[2, 3], [2, 3]]))


@pytest.mark.filterwarnings("error")
def test_other_matrices_are_silent():
    assert ConcavexBundle("P1 x P4", [[1, 4], [1, 1]]).is_critical()
    assert not ConcavexBundle("P1 x P4", [[1, 2], [3, 4]]).is_critical()


def test_schubert_classes_of_permutations():
    flags, lines = Target("Fl(1,2;3)"), Target("Gr(2,4) x P1")
    x, y = flags.H(1), flags.H(2) - flags.H(1)
    known = {"123": 1, "213": x, "132": x + y, "231": x * y, "312": x**2, "321": x**2 * y}
    for word, value in known.items():
        assert flags.schubert_class(Permutation(list(map(int, word)))) == value
    assert lines.schubert_class(Permutation([2, 4, 1, 3])) == lines.schubert_class([2, 1])
    assert lines.schubert_class(Permutation([2, 1]), 2) == lines.H(2)
    for wrong in ([2, 1, 3, 4], [1, 5, 2, 3, 4]):
        with pytest.raises(ValueError, match="no Schubert class"):
            lines.schubert_class(Permutation(wrong))


def test_schubert_classes_are_dual_to_their_opposites():
    flags = Target("Fl(4)")
    classes = {w: flags.schubert_class(Permutation(list(w))) for w in permutations(range(1, 5))}
    for u, first in classes.items():
        for v, second in classes.items():
            assert (first * second).integral() == (u == tuple(5 - i for i in v))
