import copy
import random

import pytest
from sage.categories.algebras import Algebras
from sage.categories.morphism import Morphism
from sage.categories.pushout import pushout
from sage.matrix.constructor import matrix
from sage.misc.persist import dumps, loads
from sage.misc.sage_unittest import TestSuite as Suite
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.function_field.constructor import FunctionField
from sage.rings.morphism import RingHomomorphism
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from sage_eulerdata import EquivariantCohomologyRing as Ring

u = FunctionField(QQ, "u").gen()
RINGS = [
    Ring(2),
    Ring(1, 2),
    Ring(1, 1, localized=True),
    Ring(2, 1, weights=[1, 3, QQ((9, 2))]),
    Ring(1, 1, weights=[u, 1 / (u + 1)]),
    Ring(1, 1, weights=[u**2, 5], variables="x"),
]


def random_element(rng, ring):
    generators = [ring.kappa(), ring.kappa(), ring.alpha(), *map(ring, ring.weights())]
    return sum(
        QQ((rng.randint(-5, 5), 2))
        * rng.choice(generators) ** rng.randint(0, 3)
        * ring.kappa() ** k
        for k in range(3)
    )


@pytest.mark.parametrize("ring", [*RINGS, Ring(1, 1, weights=[0, 0])], ids=str)
def test_sage_test_suite(ring):
    assert ring in Algebras(ring.base_ring()).Commutative()
    Suite(ring).run(raise_on_failure=True)


@pytest.mark.parametrize("seed", range(18))
def test_ring_axioms_and_localization(seed):
    rng, ring = random.Random(seed), RINGS[seed % len(RINGS)]
    a, b, c = (random_element(rng, ring) for _ in range(3))
    assert (a * b) * c == a * (b * c)
    assert a * (b - c) == b * a - c * a
    assert hash(a * b) == hash(b * a)
    assert (a * b).bar() == a.bar() * b.bar()
    assert a.bar().bar() == a == ring(a.lift())
    points = ring.fixed_points()
    assert all((a * b).restrict(*p) == a.restrict(*p) * b.restrict(*p) for p in points)
    assert ring.from_restrictions({p: a.restrict(*p) for p in points}) == a
    local = ring.localization()
    parts = [
        local(ring.gysin_map(*p)(a.restrict(*p))) / ring.tangent_euler_class(*p) for p in points
    ]
    assert sum(parts) == a
    assert sum(local(a.restrict(*p)) / ring.tangent_euler_class(*p) for p in points) == a.integral()
    # Most of those integrals are 0, since the degree of a is below the dimension.
    high = a * ring.kappa() ** len(points)
    terms = (local(high.restrict(*p)) / ring.tangent_euler_class(*p) for p in points)
    assert sum(terms) == high.integral() != 0
    assert a * b * c != 0


def test_rings_are_unique():
    assert Ring(2, 3) is Ring(n=2, d=QQ(3), weights=Ring(2).weights())
    assert Ring(1, weights=(u, 2)) is Ring(1, 0, [QQ["u"].gen(), "4/2"])
    assert Ring(1, weights=[1, 2]) is not Ring(1, weights=[2, 1])


def test_scalars_coerce_or_push_out():
    ring = Ring(2, 1)
    kappa, x = ring.kappa(), QQ["x"].gen()
    assert (QQ["kappa"].gen() ** 2 + kappa).parent() is ring
    assert QQ["kappa", "lambda1"]("kappa*lambda1") == kappa * ring.weights()[1]
    laurent = [LaurentPolynomialRing(QQ, *form).gen() ** -1 for form in (["x"], [1, "x"])]
    nested = [QQ["x"].fraction_field()["alpha"](x), QQ["lambda0"]["x"].gen()]
    for scalar in (x, 1 / x, FunctionField(QQ, "x").gen(), *laurent, *nested):
        assert (scalar * kappa).parent() is (kappa + scalar).parent() is Ring(2, 1, variables="x")
        assert (kappa * scalar) / scalar == kappa
    assert pushout(Ring(2, 1, variables="x"), Ring(2, 1, variables="y")) is Ring(2, 1, None, "x, y")
    assert (kappa / QQ["alpha"].fraction_field().gen()).parent() is ring.localization()
    assert ring.localization().has_coerce_map_from(ring)
    assert ring.localization().base_ring().has_coerce_map_from(ring.base_ring())
    assert not ring.has_coerce_map_from(ring.localization())
    assert (kappa * matrix(QQ, [[1, 2]]))[0, 1] == 2 * kappa
    assert (ring["T"].gen() * kappa).list() == [0, kappa]


@pytest.mark.parametrize(
    "other",
    [
        Ring(2, 2).kappa(),
        Ring(3, 1).kappa(),
        Ring(2, 1, weights=[1, 2, 4]).kappa(),
        GF(5)(2),
        GF(5)["x"].gen(),
        RDF(2),
        0.5,
        QQ["lambda3"].gen(),
        1 / QQ["kappa"].gen(),
    ],
    ids=lambda other: str(getattr(other, "parent", lambda: "float")()),
)
def test_unrelated_rings_do_not_mix(other):
    with pytest.raises(TypeError, match="unsupported operand"):
        Ring(2, 1).kappa() + other
    with pytest.raises(TypeError, match="unsupported operand"):
        other * Ring(2, 1).kappa()


def test_symbolic_variables(symbolic):
    x, kappa, p = symbolic.var("x"), Ring(2).kappa(), QQ["x"].gen()
    assert (x * kappa, kappa * x, x + kappa, kappa - x) == (p * kappa,) * 2 + (p + kappa, kappa - p)
    assert (x - kappa, kappa / x, x / kappa) == (p - kappa, kappa / p, p / kappa)
    assert (x**2 + kappa).parent() is Ring(2, variables=x)


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_restrictions_compare_with_lifts_weights_and_maps(ring):
    kappa, weight = ring.kappa(), ring.weights()[1]
    for a in (kappa * ring.alpha() + 1, ring.alpha() / weight):
        value = a.restrict(1)
        assert value == a.lift().subs(kappa=ring(weight).lift()) == ring(value)
        assert a.lift() == a
        assert value == ring.restriction_map(1)(a)
        assert ring.gysin_map(1)(value) == a * ring.gysin_map(1)(1)
    assert kappa.restrict(1) == weight


def test_inverses():
    for ring in (
        Ring(2),
        Ring(1, 1, localized=True),
        Ring(2, 1, weights=[0, 0, 0], localized=True),
    ):
        unit = ring.kappa() + QQ["x"].gen() + (ring.alpha() if ring is not Ring(2) else 0)
        assert unit * ~unit == 1
    for element in (Ring(1).alpha(), Ring(1).kappa() - Ring(1).weights()[0], Ring(1).zero()):
        assert not element.is_unit()
        with pytest.raises(ZeroDivisionError, match="not invertible"):
            element.inverse_of_unit()


def test_maps_are_morphisms():
    ring = Ring(1, 2)
    a = ring.kappa() ** 5 + ring.alpha() * ring.kappa()
    maps = [
        ring.bar_map(),
        ring.pullback_map(),
        ring.restriction_map(1, 2),
        ring.specialization_map(),
    ]
    for morphism in maps:
        assert isinstance(morphism, RingHomomorphism)
        assert morphism(a * a) == morphism(a) ** 2
        assert morphism(a).parent() is morphism.codomain()
        assert loads(dumps(morphism))(a) == copy.copy(morphism)(a) == morphism(a)
        assert loads(dumps(morphism)) == morphism
    assert (Ring(1, 1).pullback_map() * ring.pullback_map())(a) == a.pullback(0)
    assert a.pullback().restrict(1, 1) == a.restrict(1, 1)
    assert a.bar().restrict(1, 0) == a.restrict(1, 2).subs(alpha=-ring.alpha().restrict(0))
    assert isinstance(ring.gysin_map(0, 1), Morphism)
    assert ring.gysin_map(0, 1)(1).restrict(0, 1) == ring.tangent_euler_class(0, 1)


def test_specialization_and_grading():
    a = Ring(1).kappa() ** 2 / Ring(1).weights()[0]
    assert a.degree() == 1
    assert a.specialize([u, 2 * u]).specialize({u: 1}) == a.specialize([1, 2])
    assert a.specialize([u, 2 * u]).nonequivariant_limit() == 3 * Ring(1, weights=[0, 0]).kappa()
    with pytest.raises(ZeroDivisionError, match="pole"):
        a.nonequivariant_limit()
    with pytest.raises(ValueError, match="tend to 0"):
        Ring(1, weights=[1, 2]).kappa().nonequivariant_limit()
    with pytest.raises(ValueError, match="need generic weights"):
        Ring(1, weights=[1, 2]).kappa().part_of_degree(1)
    with pytest.raises(ValueError, match="distinct"):
        Ring(1, weights=[1, 1]).from_restrictions([0, 0])
