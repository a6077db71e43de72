"""Targets, their cohomology and their bundles."""

import random

import numpy as np
import pytest
from helpers import SMOOTH_TARGETS, random_target_bundle
from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.misc.sage_unittest import TestSuite as Suite
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ
from sage.schemes.projective.projective_space import ProjectiveSpace
from sage.schemes.toric.library import toric_varieties
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData, ResourceLimitError, StableMaps, Target
from sage_eulerdata.arithmetic.lattice import dot
from sage_eulerdata.geometry import cones

F1 = [[1, 1, 0, -1], [0, 0, 1, 1]]


@pytest.mark.parametrize(
    "forms",
    [
        [4, "4", "P4", "P^4", "p 4", "CP^4", "ℙ⁴", r"\mathbb{P}^{4}", "P(1,1,1,1,1)", "Gr(1,5)"],
        ["P4", ProjectiveSpace(QQ, 4), toric_varieties.P(4), [[1] * 5]],
        ["P1 x P1", "P1xP1", "P^1 × P^1", "(P1)^2", "P1*P1", "F0", toric_varieties.P1xP1()],
        ["F1", F1, str(F1), "1 1 0 -1; 0 0 1 1", "1,1,0,-1\n0,0,1,1", np.array(F1), matrix(F1)],
        ["Gr(2,5)", "G(2, 5)", "gr(2,5)", "Fl(2;5)", r"\mathrm{Gr}(2,5)"],
        ["Fl(1,2;3)", "Fl(1, 2; 3)", "Fl(3)", "Flag(1,2;3)"],
        ["P(1,1,2)", "WP(1,1,2)", "P[1,1,2]", "1 1 2"],
    ],
)
def test_forms_of_one_target(forms):
    (target,) = set(map(Target, forms))
    assert Target(str(target)) == Target(latex(target)) == target


@pytest.mark.parametrize(
    ("name", "dimension", "rank", "euler_number", "degree"),
    [
        ("P1 x P2", 3, 2, 6, 54),
        ("F3", 2, 2, 4, 8),
        ("Gr(2,5)", 6, 1, 10, 5 * 5**6),
        ("Fl(1,2;3)", 3, 2, 6, 48),
        ("Gr(2,4) x P1", 5, 2, 12, 5 * 512 * 2),
        (toric_varieties.dP6(), 2, 4, 6, 6),
    ],
)
def test_characteristic_numbers(name, dimension, rank, euler_number, degree):
    target = Target(name)
    assert (target.dimension(), target.picard_rank()) == (dimension, rank)
    assert target.integrate(target.chern_class("T")) == euler_number
    assert target.integrate(target.chern_class("T", 1) ** dimension) == degree
    assert target.integrate(target.point_class()) == 1
    Suite(target.cohomology_ring()).run(raise_on_failure=True)


@pytest.mark.parametrize("variety", [toric_varieties.dP7(), toric_varieties.P2_112()], ids=str)
def test_intersection_numbers_equal_those_of_sage(variety):
    target, count = Target(variety), variety.fan().nrays()
    ours = [target.divisor(j) for j in range(count)]
    theirs = [variety.divisor(j).cohomology_class() for j in range(count)]
    assert [target.integrate(a * b) for a in ours for b in ours] == [
        variety.integrate(a * b) for a in theirs for b in theirs
    ]
    assert ConcavexBundle(target, variety.K()) == ConcavexBundle(target, "K")


@pytest.mark.parametrize(
    ("target", "forms"),
    [
        (4, ["O(5)", "O_{P^4}(5)", "-K", r"\mathcal{O}(5)", "O(5H)", "det(T)", vector([5])]),
        (2, ["T", "TP^2", "T_{P^2}", "dual(Omega)", "Q(1)", "Omega(3)^*(3)"]),
        (2, ["Omega", "T^*", "Omega^1", "Ω", "T^∨"]),
        (3, ["Omega(2)", "Omega^1(2)", "Omega ⊗ O(2)"]),
        (2, ["O(1) + O(2)", vector([1, 2]), np.array([2, 1]), "1, 2"]),
        ("P2 x P2", ["O(3,3)", [(3, 3)], (3, 3), "-K", "O(3H1 + 3H2)"]),
        ("Gr(2,5)", ["dual(S)", "S^*", "S*", "U^∨"]),
        ("Gr(2,5)", ["sym(2, dual(S))", "Sym^2 S^*", "Sym^2(S^*)", "S^2 S^*"]),
        ("Gr(2,5)", ["wedge(2, Q)(1)", "Λ^2 Q(1)", r"\Lambda^2 Q \otimes \mathcal{O}(1)"]),
        ("Gr(2,5)", ["O(1)", "wedge(2, dual(S))", "wedge(3, Q)"]),
    ],
)
def test_forms_of_one_bundle(target, forms):
    bundles = [ConcavexBundle(target, form) for form in forms]
    assert {v._as_bundle.k_class == bundles[0]._as_bundle.k_class for v in bundles} == {True}


@pytest.mark.parametrize("seed", range(30))
def test_a_bundle_reads_its_own_text(seed):
    rng = random.Random(seed)
    target = Target(rng.choice([*SMOOTH_TARGETS, "P3"]))
    bundle = random_target_bundle(rng, target, size=4)
    for text in (str(bundle), latex(bundle)):
        assert ConcavexBundle(text) == ConcavexBundle(target, text) == bundle


def test_copies_of_omega_are_not_forms():
    with pytest.warns(UserWarning, match="wedge"):
        assert ConcavexBundle(3, "Omega^2") == 2 * ConcavexBundle.cotangent(3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Target.toric([[1, 1, 1, -3]]), "not complete"),
        (lambda: Target.toric(F1, [[0, 2], [0, 3], [1, 2]]), "not complete"),
        (lambda: Target(toric_varieties.A2()), "not complete"),
        (lambda: Target("Gr(5,4)"), "must increase"),
        (lambda: Target("Gr(50,100)"), "fixed points"),
        (lambda: Target("P2 y P2"), "cannot read"),
        (lambda: Target("__import__('os')"), "cannot read"),
        (lambda: ConcavexBundle("P1 x P1", "O(1,-1)"), r"neither.*class \(1, 0\)"),
        (lambda: ConcavexBundle("F1", "T"), "neither convex nor concave"),
        (lambda: ConcavexBundle("P1 x P1", "O(1)"), "wrong length"),
        (lambda: ConcavexBundle("Fl(1,2;4)", "Q"), "choose from Q1, Q2"),
        (lambda: EulerData(ConcavexBundle("F1", "K")).intersection_number(2), "wrong length"),
        (
            lambda: EulerData(ConcavexBundle("F1", "K")).intersection_number((1, -1)),
            "not the class",
        ),
        (lambda: EulerData(ConcavexBundle("F1", "K")).intersection_numbers((1, 1)), "listing"),
        (lambda: Target("F1").curve_classes(2, grading=(1, 0)), "not positive"),
        (lambda: StableMaps("P(1,1,2)", 2), "smooth"),
        (lambda: Target("Gr(2,4)").schubert_class([3]), "no Schubert class"),
        (lambda: Target("Gr(2,4)").divisor(0), "not toric"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((TypeError, ValueError, ResourceLimitError), match=message):
        call()


def test_a_complete_fan_that_is_not_projective():
    # The sides of a triangular prism are cut by diagonals that all turn the same way.
    rays = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, -1, -1), (-1, 0, -1), (-1, -1, 0), (-1, -1, -1)]
    sides = [[0, 1, 3], [1, 3, 4], [1, 2, 4], [2, 4, 5], [0, 2, 5], [0, 3, 5]]
    cones = [[0, 1, 2], *sides, [3, 4, 6], [4, 5, 6], [3, 5, 6]]
    with pytest.raises(ValueError, match="not projective"):
        Target.toric(matrix(rays).left_kernel().basis_matrix(), cones)


def test_classes_take_variables_and_text():
    target, k = Target("P1 x P2"), QQ["k"].gen()
    value = (k * target.H(1) + target.H(2)) ** 3
    assert target.integrate(value) == 3 * k
    assert value.subs(k=2) == target.cohomology_ring()("6*H1*H2^2")
    assert QQ(target.cohomology_ring()(3)) == 3
    assert (1 + target.H(2)) * ~(1 + target.H(2)) == 1


@seeded(6)
def test_the_forms_that_need_no_sage_are_the_facets_of_the_cone(rng):
    rank, count = rng.randint(2, 5), rng.randint(1, 9)
    rows = {(rng.randint(1, 3), *rng.choices(range(-3, 4), k=rank - 1)) for _ in range(count)}
    vectors = [(*row, row[0]) for row in rows] if count % 2 else list(rows)

    def zeros(forms):
        sets = {frozenset(v for v in vectors if not dot(form, v)) for form in forms}
        return sets - {frozenset(vectors)}

    forms = cones.supporting_forms(vectors)
    assert all(dot(form, vector) >= 0 for form in forms for vector in vectors)
    assert zeros(forms) == zeros(cones.inequalities(vectors))
    return [len(forms)]
