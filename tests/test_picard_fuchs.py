"""The Picard-Fuchs operator of a manifold with one parameter."""

from unittest.mock import patch

import pytest
from sage.rings.rational_field import QQ

from sage_eulerdata import CalabiYau, ConcavexBundle, EulerData
from sage_eulerdata.theory import picard_fuchs
from sage_eulerdata.theory.periods import Period


def applied(operator, terms, shift):
    """Return the coefficients of the image of the sum of the terms times q^(d + shift)."""
    return [
        sum(
            coefficient[i] * (n - i + shift) ** j * terms[n - i]
            for j, coefficient in enumerate(operator.list())
            for i in range(n + 1)
        )
        for n in range(len(terms))
    ]


@pytest.mark.parametrize(
    ("bundle", "order"),
    [
        ("O(3) on P2", 2),
        ("O(2) + O(3) on P4", 3),
        ("O(6) on P5", 5),
        ("O(1)^7 on Gr(2,7)", 4),
        ("O(1)^3 + O(2) on Gr(2,5)", 3),
        ("O(1)^5 + O(2) on Gr(2,7)", 6),
    ],
)
def test_it_annihilates_the_period_of_the_i_function(bundle, order):
    operator = CalabiYau(bundle).picard_fuchs_operator()
    series = EulerData(ConcavexBundle(bundle)).i_function(4)
    terms = [own.part_of_degree(0) if "Gr" in bundle else own.list()[0] for own in series]
    assert operator.degree() == order and operator.leading_coefficient()[0] == 1
    assert not any(applied(operator, terms, 0)) and all(terms)


@pytest.mark.parametrize("bundle", ["O(-3) on P2", "O(-1)^2 on P1", "O(2) + O(-2) on P3"])
def test_that_of_a_total_space_annihilates_all_of_i(bundle):
    operator, space = CalabiYau(bundle).picard_fuchs_operator(), ConcavexBundle(bundle)
    series = EulerData(space).i_function(5)
    ring = series.base_ring()
    shift = ring.gen() / ring.base_ring().gen()
    images = applied(operator, series.list(), shift)
    assert operator.degree() == 3
    on_zero_locus = shift if "+" in bundle else 1
    assert not any(own * on_zero_locus for own in images)


@pytest.mark.parametrize(
    "names",
    [
        ("O(1)^6 + O(2) on OG(5,10)", "dual(S)(1) + O(2) on Gr(2,5)"),
        ("O(1)^7 on Gr(2,7)", "dual(S)(1) + wedge(4, Q) on Gr(2,7)"),
        ("O(4) on Gr(2,4)", "X_{4,2}"),
        ("quintic", [(-5, 1, 2, 3), (0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0), (5, -2, -3, -4)]),
    ],
    ids=str,
)
def test_one_period_in_two_spaces(names):
    first, second = (CalabiYau(name).picard_fuchs_operator() for name in names)
    assert first == second and first.degree() == 4


def test_the_operator_of_a_threefold_in_the_lagrangian_grassmannian():
    operator = CalabiYau("O(1)^2 + O(2) on LG(3,6)").picard_fuchs_operator()
    theta, q = operator.parent().gen(), operator.base_ring().gen()
    # This is AESZ 42.
    first = (2 * theta + 1) ** 2 * (3 * theta**2 + 3 * theta + 1)
    second = (theta + 1) ** 2 * (2 * theta + 1) * (2 * theta + 3)
    assert operator == theta**4 - 8 * q * first + 64 * q**2 * second
    assert theta * q == q * theta + q and operator.base_ring().base_ring() is QQ


def test_an_operator_that_fails_on_a_spare_term_is_not_returned():
    honest = Period.terms

    def spoilt(self, count):
        return [term + (d == count - 1) for d, term in enumerate(honest(self, count))]

    picard_fuchs.picard_fuchs.cache_clear()
    with (
        patch.object(Period, "terms", spoilt),
        patch.object(picard_fuchs, "_MOST_TERMS", 30),
        pytest.raises(ArithmeticError, match="no operator was confirmed"),
    ):
        CalabiYau("quintic").picard_fuchs_operator()


def test_what_has_no_operator():
    with pytest.raises(ValueError, match="one parameter"):
        CalabiYau("P2 x P2").picard_fuchs_operator()
    with pytest.raises(NotImplementedError, match="line bundles"):
        CalabiYau("Omega on P2").picard_fuchs_operator()
