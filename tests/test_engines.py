"""Each engine for K_d against an independent one."""

import random
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from helpers import (
    engines_run,
    equals_graph_sum,
    filling_bundle,
    forbid_work,
    random_bundle,
    random_class,
    without,
)
from sage.rings.fast_arith import prime_range
from sage.rings.rational_field import QQ
from samples import seeded

from sage_eulerdata import ConcavexBundle, EulerData, MultiplicativeClass
from sage_eulerdata.arithmetic import lifting, residues
from sage_eulerdata.arithmetic.interpolation import Support
from sage_eulerdata.engines.projective.birkhoff import BirkhoffProblem
from sage_eulerdata.engines.slope_zero.problem import Problem


@seeded(40)
def test_mirror_equals_graph_sum_for_the_chern_polynomial(rng):
    n = rng.randint(1, 4)
    degree = 5 - n + (n == 4)
    bundle = filling_bundle(lambda: random_bundle(rng, n), "chern", range(1, degree + 1))
    return equals_graph_sum(EulerData(bundle, "chern").intersection_numbers, degree)


@seeded(60)
def test_mirror_equals_graph_sum_for_any_class(rng):
    n, b = rng.randint(1, 3), random_class(rng)
    degree = 3 if n == 1 else 2
    bundle = filling_bundle(lambda: random_bundle(rng, n, size=2), b, range(1, degree + 1))
    return equals_graph_sum(EulerData(bundle, b).intersection_numbers, degree)


def modular_equals_rational(engine, bundle, b, degree, power):
    """Return the values of a modular engine, which must equal those of the general one."""

    def numbers():
        return EulerData(bundle, b).intersection_numbers(degree, insertions=[power])

    with engines_run() as used:
        found = numbers()
    with without("slope_zero", "projective"), engines_run() as others:
        assert numbers() == found
    assert not any(found.values()) or (used, others) == ({engine}, {"general"})
    return list(found.values())


def random_polynomial(rng, degree):
    coefficients = [1, *(QQ((rng.randint(1, 4), 3)) for _ in range(degree))]
    return MultiplicativeClass.from_series(coefficients, 1)


@seeded(30)
def test_the_modular_engine_of_projective_space_equals_the_rational_one(rng):
    n, b = rng.randint(1, 5), random_polynomial(rng, rng.randint(1, 3))
    bundle = random_bundle(rng, n) + ConcavexBundle(n, [n + 2])
    return modular_equals_rational("projective", bundle, b, rng.randint(8, 10), rng.randint(1, n))


@seeded(30)
def test_the_modular_engines_equal_the_rational_one_where_i_does_not_grow(rng):
    lines, power = rng.choices([-3, -2, -1, 1, 2, 3], k=rng.randint(2, 3)), rng.randint(1, 2)
    n = power * sum(map(abs, lines)) - 1
    engine, b = ("slope 0", "chern") if power == 1 else ("projective", random_polynomial(rng, 2))
    bundle = ConcavexBundle(n, lines)
    lowest = 2 * n - 1 - power * bundle.induced_rank(1)  # that fills the dimension
    return modular_equals_rational(engine, bundle, b, 8, rng.randint(min(max(lowest, 1), n), n))


@pytest.mark.parametrize(
    ("n", "degrees"), [(4, [5]), (5, [3, 3]), (5, [4, 2]), (6, [3, 2, 2]), (7, [2] * 4), (2, [-3])]
)
def test_instanton_numbers_of_threefolds_are_integers(n, degrees):
    numbers = EulerData(ConcavexBundle(n, degrees)).instanton_numbers(150)
    assert all(value and value.denominator() == 1 for value in numbers.values())


def test_conifold_has_one_curve_in_high_degree():
    numbers = EulerData(ConcavexBundle(1, [-1, -1])).intersection_numbers(700)
    assert numbers == {d: QQ((1, d**3)) for d in range(1, 701)}


def test_tangent_bundle_in_high_degree():
    assert EulerData(ConcavexBundle.tangent(2), MultiplicativeClass.chern(1)).intersection_numbers(
        60
    ) == {d: QQ((6, d**3)) for d in range(1, 61)}


@pytest.mark.parametrize(("degrees", "name", "top"), [([5], "euler", 60), ([6], "chern", 14)])
def test_the_order_of_requests_does_not_matter(degrees, name, top):
    stepwise, at_once = (EulerData(ConcavexBundle(4, degrees), name) for _ in range(2))
    steps = {d: stepwise.intersection_number(d) for d in range(1, top + 1)}
    assert steps == at_once.intersection_numbers(top)
    assert all(steps.values())


def test_a_cached_degree_is_not_computed_again(monkeypatch):
    data = EulerData(ConcavexBundle(4, [5]))
    expected = data.intersection_numbers(30)
    forbid_work(monkeypatch)
    assert data.intersection_number(17) == expected[17]


@pytest.mark.parametrize(("line", "problem"), [(5, Problem), (6, BirkhoffProblem)])
def test_a_wrong_residue_is_an_error(line, problem, monkeypatch):
    data, honest = EulerData(ConcavexBundle(4, [line]), "chern"), problem.residues
    data.intersection_number(8)
    monkeypatch.setattr(
        problem, "residues", lambda *task: (t := honest(*task))._replace(values=t.values + 1)
    )
    with pytest.raises(ArithmeticError, match="disagrees with the known value"):
        data.intersection_number(30)


def test_a_class_whose_denominator_is_one_of_the_primes():
    first = max(prime_range(residues.prime_bound(64) - 100, residues.prime_bound(64)))
    bundle = ConcavexBundle(4, [5])
    with without("slope_zero"):
        scaled = EulerData(bundle, MultiplicativeClass.chern(first)).intersection_numbers(9)
    assert scaled == EulerData(bundle).intersection_numbers(9)


@pytest.mark.parametrize("seed", range(10))
def test_a_fraction_is_lifted_only_when_it_is_determined(seed):
    rng = random.Random(seed)
    value = Fraction(rng.getrandbits(400) - 2**399, 3 ** rng.randint(0, 100))
    primes, answers = prime_range(2**22, 2**22 + 900, py_ints=True), []
    for count in range(5, len(primes)):
        moduli = prod(primes[: count - 5]), prod(primes[count - 5 : count])
        residue = value.numerator * pow(value.denominator, -1, prod(moduli)) % prod(moduli)
        answers.append(lifting.confirmed_fraction(residue, *moduli, 9))
    assert answers[0] is None
    assert answers[-1] == value
    assert set(answers) == {None, value}


def test_the_longest_dot_product_is_exact():
    for terms in (64, 1000, 30000):
        prime = int(
            max(prime_range(residues.prime_bound(terms) - 200, residues.prime_bound(terms)))
        )
        worst = np.full(terms, prime // 2 + 2.0)
        exact = terms * (prime // 2 + 2) ** 2
        assert exact <= 2**52
        assert (int(residues.reduce(np.array([worst @ worst]), prime)[0]) - exact) % prime == 0


def test_long_integers_are_reduced_exactly():
    integers, primes = [-(7**60000), 0, 3**5], prime_range(2**23, 2**23 + 60, py_ints=True)
    table = residues.IntegerTable(integers).modulo(np.array(primes, float)[:, None])
    for prime, row in zip(primes, table.astype(int).tolist()):
        assert [r % prime for r in row] == [a % prime for a in integers]


def test_interpolation_notices_a_term_outside_its_support():
    support = Support(((1, 2),), 4)
    assert support.interpolate(lambda p: 3 * p[0] ** 2 * p[1] - 1) == {(2, 1): 3, (0, 0): -1}
    with pytest.raises(ArithmeticError, match="failed its check"):
        support.interpolate(lambda p: p[0] ** 3 * p[1])
