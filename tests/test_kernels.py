"""Each modular kernel against its classical version, which works on lists of integers."""

from contextlib import nullcontext
from itertools import islice, product
from math import factorial

import numpy as np
import pytest
from samples import seeded, without_compiler

from sage_eulerdata.arithmetic import residues
from sage_eulerdata.kernels import series
from sage_eulerdata.kernels.plain import dense


def classical_product(a, b, p):
    return [sum(a[k - j] * b[j] for j in range(k + 1)) % p for k in range(len(b))]


def classical_quotient(a, b, p):
    """Long division: take off the multiple of b that clears the lowest term."""
    rest, result = list(a), []
    while rest:
        result.append(rest[0] % p)
        rest = [r - result[-1] * c for r, c in zip(rest[1:], b[1:])]
    return result


def classical_exponential(g, p):
    """The sum of the g^m / m!."""
    total, power = [0] * len(g), [1] + [0] * (len(g) - 1)
    for m in range(len(g)):
        scale = pow(factorial(m), -1, p)
        total = [(t + scale * c) % p for t, c in zip(total, power)]
        power = classical_product(power, g, p)
    return total


def classical_lagrange_coefficients(f, g, p):
    """The coefficient of s^t in f exp(-g)^t."""
    step, result = classical_exponential([-c for c in g], p), []
    for t in range(len(f)):
        result.append(f[t] % p)
        f = classical_product(f, step, p)
    return result


def largest_primes(dot_length, count):
    primes = residues.primes_below(residues.prime_bound(dot_length))
    return np.array(list(islice(primes, count)), float)


def random_series(rng, length, columns, primes, constant=None):
    """Return series by power, column and prime. Some have only the largest residues."""
    highest, is_extreme = primes // 2, rng.random() < 0.3
    shape, draws = (length, columns, len(primes)), np.random.default_rng(rng.getrandbits(32))
    values = highest - draws.integers(0, 9 if is_extreme else primes.astype(int), shape)
    if constant is not None:
        values[0] = constant
    return values


def agrees(found, classical, *operands, primes):
    """Compare each column modulo each prime, and return the values. One column serves for all."""
    assert (abs(found) <= primes / 2 + 2).all()
    values = []
    for column, (n, p) in product(range(found.shape[1]), enumerate(map(int, primes))):
        lists = (own[:, column % own.shape[1], n].astype(int).tolist() for own in operands)
        expected = classical(*lists, p)
        assert [int(value) % p for value in found[:, column, n]] == expected
        values += expected
    return values


@pytest.fixture(params=[2, series._LONG, "plain 5", "plain 80"])
def any_method(request, monkeypatch):
    """Give short series to the methods for long ones too, in several groups, with each kernel."""
    *is_plain, length = str(request.param).split()
    for module in (series, dense):
        monkeypatch.setattr(module, "_LONG", int(length))
        monkeypatch.setattr(module, "_CACHE_BYTES", 2**12)
    with without_compiler() if is_plain else nullcontext():
        yield


by_each_method = pytest.mark.usefixtures("any_method")


def random_shape(rng, longest):
    """Return a length, a number of columns and some primes."""
    length = rng.choice([rng.randint(1, 9), rng.randint(10, 40), rng.randint(longest - 9, longest)])
    return length, rng.randint(1, 3), largest_primes(series.dot_length(length), rng.randint(1, 3))


def reciprocals(length, primes):
    return residues.factorials(length - 1, primes[:, None]).reciprocals.T[:, None]


@by_each_method
@seeded(10)
def test_product(rng):
    length, columns, primes = random_shape(rng, 420)
    a = random_series(rng, length, rng.choice([1, columns]), primes)
    b = random_series(rng, length, columns, primes)
    return agrees(series.product(a, b, primes), classical_product, a, b, primes=primes)


@by_each_method
@seeded(10)
def test_quotient(rng):
    length, columns, primes = random_shape(rng, 330)
    a = random_series(rng, length, columns, primes)
    b = random_series(rng, length, 1, primes, constant=1)
    return agrees(series.quotient(a, b, primes), classical_quotient, a, b, primes=primes)


@by_each_method
@seeded(6)
def test_exponential(rng):
    length, _, primes = random_shape(rng, 89)
    g = random_series(rng, length, 1, primes, constant=0)
    slopes = residues.reduce(g * np.arange(length)[:, None, None], primes)
    found = series.exponential(slopes, reciprocals(length, primes), primes)
    return agrees(found, classical_exponential, g, primes=primes)


@by_each_method
@seeded(8)
def test_lagrange_coefficients(rng):
    length, columns, primes = random_shape(rng, 89)
    f = random_series(rng, length, columns, primes)
    g = random_series(rng, length, 1, primes, constant=0)
    found = series.lagrange_coefficients(f, g, reciprocals(length, primes), primes)
    return agrees(found, classical_lagrange_coefficients, f, g, primes=primes)


@pytest.mark.parametrize("last", [0, 1, 2, 37])
def test_factorials_and_powers(last):
    primes = np.array([[41.0], [1000003.0]])
    found = (
        *residues.factorials(last, primes),
        residues.geometric(primes[:, 0] - 3, last + 1, primes),
    )
    for n, p in enumerate([41, 1000003]):
        values, inverses, reciprocal, powers = ([int(a) % p for a in own[n]] for own in found)
        assert values == [factorial(k) % p for k in range(last + 1)]
        assert inverses == [pow(value, -1, p) for value in values]
        assert reciprocal == [pow(k or 1, -1, p) for k in range(last + 1)]
        assert powers == [pow(-3, k, p) for k in range(last + 1)]
