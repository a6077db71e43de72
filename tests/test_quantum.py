"""Marked points and quantum cohomology on every target."""

from itertools import combinations_with_replacement

import pytest
from helpers import (
    SMOOTH_TARGETS,
    drawn,
    equals_graph_sum,
    random_class,
    random_target_bundle,
    uncached,
)
from sage.misc.misc_c import prod
from sage.misc.sage_unittest import TestSuite as Suite
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData, StableMaps, Target
from sage_eulerdata.geometry.flags import partitions_in_box


def random_space(rng):
    """Return a target, a curve class and a number of marks."""
    target = Target(rng.choice([*SMOOTH_TARGETS, "Gr(2,4)", "P2"]))
    rank = target.picard_rank()
    if rank == 1:
        return target, (rng.randint(1, 2),), rng.randint(0, 4)
    if rng.random() < 0.75:
        return target, (1,) * rank, rng.randint(0, 4)
    # A class with an entry 0 lies in a fibre or a section, and meets few cycles at once.
    classes = [b for b in target.curve_classes(2) if StableMaps(target, b).dimension() >= 0]
    return target, rng.choice(classes), rng.randint(0, 2)


def random_integrand(rng, target, beta, marks):
    """Return a monomial that fills the dimension, and has a class at every mark."""
    space, basis = uncached(StableMaps(target, beta, marks)), target.cohomology_ring().basis()[1:]
    bundle = drawn(lambda: random_target_bundle(rng, target), lambda v: v.induced_rank(beta) > 2)
    factors = [space.incidence(a) for a in basis if a.degree() > 1]
    factors += [space.chern_class(bundle, rng.randint(1, 3)), space.chern_character(bundle, 1)]
    total, has_class = space.one(), rng.random() < 0.3
    for i in range(1, marks + 1):
        factors += [space.psi(i), space.psi(i)]
        room = max(space.dimension() - total.degree() - (marks - i), 1)
        first = rng.choice([a for a in basis if a.degree() <= room])
        seconds = [a for a in basis if a * first and (a * first).degree() <= room]
        total *= space.ev(i, first)
        if seconds and rng.random() < 0.2:
            total *= space.ev(i, rng.choice(seconds))
    for factor in rng.choices(factors, k=60):
        if (
            factor.degree() > 0
            and total.degree() + factor.degree() <= space.dimension() - has_class
        ):
            total *= factor

    def fills_the_rest(b):
        lowest, *higher = b.series(room + 3).exponents()
        return room - lowest * (bundle.induced_rank(beta) - 1) in [lowest, *higher]

    if room := space.dimension() - total.degree():
        total *= space.multiplicative_class(
            bundle, drawn(lambda: random_class(rng), fills_the_rest)
        )
    return total


@pytest.mark.filterwarnings("error:the integral is 0")
@seeded(48)
def test_random_integrands_equal_the_graph_sum(rng):
    return equals_graph_sum(random_integrand(rng, *random_space(rng)).integral)


def test_classical_counts():
    quadric = Target("P1 x P1")
    for beta, count in [((1, 1), 1), ((2, 2), 12), ((2, 3), 96), ((3, 3), 3510)]:
        space = StableMaps(quadric, beta)
        assert space.integrate(space.incidence(quadric.point_class()) ** space.dimension()) == count
    # Three skew lines in space lie on one quadric, in one of its rulings.
    space = StableMaps("Gr(2,4)", 2)
    assert space.integrate(space.incidence("pt") ** 3) == 1
    conics = space.incidence("sigma[2]") ** 9
    assert space.integrate(conics) == space.integrate(conics, "graph_sum") == 2


@seeded(16)
def test_the_quantum_product_is_associative(rng):
    target = Target(rng.choice([*SMOOTH_TARGETS, "Fl(1,3;4)"]))
    if rng.random() < 0.5:
        algebra = target.quantum_cohomology(3)
    else:
        name = rng.choice(["euler", "chern", "todd"])
        algebra = EulerData(random_target_bundle(rng, target, 1), name).quantum_cohomology(2)
    a, b, c = (sum(rng.choice([-2, -1, 1, 2]) * e for e in algebra.basis()) for _ in range(3))
    assert (a * b) * c == a * (b * c)
    # The classical product is associative anyway, so only the terms with q count.
    return [sum(not value.is_constant() for value in (a * b * c).coefficients())]


@pytest.mark.parametrize(
    "algebra",
    [
        lambda: Target("Gr(2,4)").quantum_cohomology(),
        lambda: Target("F1").quantum_cohomology(),
        lambda: Target("F3").quantum_cohomology(2),
        lambda: EulerData(ConcavexBundle(3, [2])).quantum_cohomology(),
        lambda: EulerData(ConcavexBundle(2, [-3]), "chern").quantum_cohomology(2),
    ],
)
def test_sages_test_suite(algebra):
    Suite(algebra()).run(raise_on_failure=True)


def test_known_relations():
    algebra = Target("Fl(1,2;3)").quantum_cohomology()
    x, y, p, q = algebra("H1"), algebra("H2"), algebra.q(1), algebra.q(2)
    assert (x**2 - x * y + y**2, x**3) == (p + q, p * (x + y))  # the Toda relations
    cubic = EulerData(ConcavexBundle(4, [3])).quantum_cohomology()
    assert (cubic("H") ** 4 - 27 * cubic.q() * cubic("H") ** 2).coefficients()[:4] == 0
    with pytest.raises(ValueError, match="degree="):
        Target("F2").quantum_cohomology()


@pytest.mark.parametrize(("k", "n"), [(2, 4), (2, 5), (3, 5), (3, 6)])
def test_grassmannians_equal_lrcalc(k, n):
    lrcalc, target = pytest.importorskip("lrcalc"), Target(f"Gr({k},{n})")
    algebra = target.quantum_cohomology()

    def sigma(partition):
        return algebra(target.schubert_class(partition))

    for a, b in combinations_with_replacement(partitions_in_box(k, n - k), 2):
        terms = lrcalc.mult_quantum(list(a), list(b), k, n - k).items()
        assert sigma(a) * sigma(b) == sum(
            count * algebra.q() ** ((sum(a) + sum(b) - sum(c)) // n) * sigma(c)
            for c, count in terms
        )


def test_a_period_needs_a_fano_locus():
    with pytest.raises(ValueError, match="-K positive"):
        EulerData(ConcavexBundle(4, [5])).quantum_period(3)
    with pytest.raises(ValueError, match="-K positive"):
        Target("F2").quantum_period(3)
    with pytest.raises(ValueError, match="convex"):
        EulerData(ConcavexBundle(4, [-1])).quantum_period(3)


def test_periods_multiply():
    def unregularized(name):
        period = Target(name).quantum_period(9)
        terms = [c / prod(range(1, k + 1)) for k, c in enumerate(period.padded_list())]
        return period.parent()(terms, 10)

    assert unregularized("Gr(2,4) x F1") == unregularized("Gr(2,4)") * unregularized("F1")


def test_the_matrices_of_multiplication_represent_the_algebra():
    target = Target("Gr(2,4)")
    algebra, h, point = target.quantum_cohomology(), target.H(1), target.point_class()
    matrix = algebra.multiplication_matrix
    assert matrix(h) * matrix(point) == matrix(algebra(h) * algebra(point))
    # By quantum Pieri, H^5 = 4 q H.
    assert matrix(h) ** 5 == 4 * matrix(algebra.q()) * matrix(h) != 0
