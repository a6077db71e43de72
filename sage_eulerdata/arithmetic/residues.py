"""
Exact arithmetic modulo small primes on NumPy arrays.

Residues are integers of size about `p/2` held in doubles, and the primes are so small that no
dot product exceeds `2^{52}`. Matrix products therefore round nothing, and run at the speed of BLAS.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from math import isqrt
from threading import Lock
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from .types import Floats, Integers, Rational

_EXACT = 2**52
_BUFFER_SIZE = 256
_HEAP_BYTES = 30 * 2**20
_LIMB_BITS = 16
_LIMBS_PER_PRODUCT = 4096


def prime_bound(terms: int) -> int:
    """Return a bound for the primes whose dot products of this length are exact."""
    return 2 * isqrt(_EXACT // max(terms, 64)) - 8


class _OneThread:
    """Keeps BLAS on one core: its threads gain little here and compete with an executor's."""

    def __init__(self) -> None:
        # OpenBLAS crashes if two threads change its thread count at once.
        self._lock, self._users = Lock(), 0
        self._pools = ThreadpoolController()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = self._pools.limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_one_thread = _OneThread()


@cache
def _prepare_heap() -> None:
    """
    Spare the temporaries their page faults, which take a fifth of a short run.

    After the first block is freed, glibc serves such sizes from its heap. The second makes NumPy
    ask for huge pages there. Neither is touched, so neither takes memory.
    """
    with suppress(MemoryError):
        for _ in range(2):
            np.empty(_HEAP_BYTES, np.uint8)


@contextmanager
def tuned_numpy() -> Iterator[None]:
    """Use one core, and no buffers: those double the cost of broadcasting the primes."""
    _prepare_heap()
    previous = np.setbufsize(_BUFFER_SIZE)
    try:
        with _one_thread:
            yield
    finally:
        np.setbufsize(previous)


def primes_below(bound: int) -> Iterator[int]:
    """Yield the odd primes downwards. Sage's own primes use PARI, which crashes in a thread."""
    return (k for k in range(bound - 1 - bound % 2, 2, -2) if fmpz(k).is_prime())


def reduce(values: Floats | Integers, primes: Floats | int, out: Floats | None = None) -> Floats:
    """
    Return residues of size at most `p/2 + 2`. ``primes`` broadcasts against ``values``.

    ``out`` takes the result, and must not overlap the values.
    """
    quotients = np.multiply(values, 1 / primes, out=out)
    np.rint(quotients, out=quotients)
    quotients *= primes
    return np.subtract(values, quotients, out=quotients)


def balanced(value: Rational, prime: int) -> int:
    """Return the smallest residue of a Sage rational."""
    residue = int(value.numerator() % prime) * pow(int(value.denominator() % prime), -1, prime)
    return (residue + prime // 2) % prime - prime // 2


def alternating(count: int) -> Floats:
    """Return `1, -1, 1, \\ldots`. NumPy's powers of floats can be inexact even on integers."""
    return np.where(np.arange(count) % 2, -1.0, 1.0)


def running_products(factors: Floats, multiply: Callable[[Floats, Floats], Floats]) -> Floats:
    """Return the products of all initial segments along the last axis."""
    products, count = factors.copy(), factors.shape[-1]
    if count > 1:
        pairs = running_products(multiply(factors[..., :-1:2], factors[..., 1::2]), multiply)
        products[..., 1::2] = pairs
        products[..., 2::2] = multiply(pairs[..., : (count - 1) // 2], factors[..., 2::2])
    return products


def geometric(bases: Floats, count: int, primes: Floats) -> Floats:
    """Return the powers 0 to ``count - 1`` along a new last axis. The first is by prime."""
    factors = np.repeat(modulo(primes, bases)[..., None], count, axis=-1)
    factors[..., 0] = 1
    return running_products(factors, lambda a, b: modulo(primes, a * b))


class Products(NamedTuple):
    r"""For some units `u_k`, by prime and `k`: `P_k = u_0 \cdots u_k`, `1/P_k` and `1/u_k`."""

    values: Floats
    inverses: Floats
    reciprocals: Floats


def _products(units: Floats, primes: Floats) -> Products:
    """Take one modular inversion for each prime, that of the whole product."""
    both_ways = np.stack([units, units[:, ::-1]])
    heads, tails = running_products(both_ways, lambda a, b: reduce(a * b, primes))
    whole = np.array([[pow(int(a), -1, int(p))] for a, p in zip(heads[:, -1], primes[:, 0])])
    whole = reduce(whole, primes)
    inverted = np.hstack([reduce(whole * tails[:, -2::-1], primes), whole])
    reciprocals = np.hstack([inverted[:, :1], reduce(inverted[:, 1:] * heads[:, :-1], primes)])
    return Products(heads, inverted, reciprocals)


def inverses(units: Floats, primes: Floats) -> Floats:
    """Invert an array with one row for each prime."""
    return _products(units, primes).reciprocals


def factorials(last: int, primes: Floats) -> Products:
    """Return `k!`, `1/k!` and `1/k` for `k` from 0 to ``last``. All are 1 at `k = 0`."""
    return _products(np.tile(np.arange(last + 1.0).clip(min=1), (len(primes), 1)), primes)


class IntegerTable:
    """Integers of any size, cut into limbs so that a matrix product reduces them."""

    def __init__(self, integers: Sequence[int]) -> None:
        count = max(value.bit_length() for value in integers) // _LIMB_BITS + 1
        content = b"".join(abs(value).to_bytes(2 * count, "little") for value in integers)
        self._limbs = np.frombuffer(content, "<u2").reshape(len(integers), count)
        self._signs = np.array([-1.0 if value < 0 else 1.0 for value in integers])

    def modulo(self, primes: Floats) -> Floats:
        """Return the residues, with one row for each entry of the column ``primes``."""
        count = self._limbs.shape[1]
        places = geometric(np.full(len(primes), 2.0**_LIMB_BITS), count, primes)
        total = np.zeros((len(primes), len(self._limbs)))
        for start in range(0, count, _LIMBS_PER_PRODUCT):
            span = slice(start, start + _LIMBS_PER_PRODUCT)
            total = reduce(total + places[:, span] @ self._limbs[:, span].T.astype(float), primes)
        return total * self._signs


class RationalTable:
    """An array of machine integers, or of fractions of any size."""

    def __init__(self, values: Integers | NDArray[np.object_]) -> None:
        self.entries, self.shape, entries = values, values.shape, values.ravel()
        self._small = np.zeros(0, int) if values.dtype == object else entries
        self._is_tiny = int(abs(self._small).max(initial=0)) < _EXACT
        self._large = []
        if values.dtype == object:
            self._large.append(IntegerTable([int(entry.numerator) for entry in entries]))
            self._large.append(IntegerTable([int(entry.denominator) for entry in entries]))

    def variants(self) -> list[RationalTable]:
        """Return the tables whose residues :meth:`modulo` can give."""
        return [self]

    def modulo(self, primes: Floats) -> Floats:
        """Return the residues, with a first axis for the entries of the column ``primes``."""
        if self._large:
            numerators, denominators = (part.modulo(primes) for part in self._large)
            values = reduce(numerators * inverses(denominators, primes), primes)
        elif self._is_tiny:
            values = reduce(self._small.astype(float), primes)
        else:
            values = reduce(self._small % primes.astype(np.int64), primes)
        return values.reshape(len(primes), *self.shape)


def modulo(primes: Floats, values: Floats | Integers) -> Floats:
    """Reduce an array whose first axis runs over the primes."""
    return reduce(values, primes.reshape(-1, *(1,) * (values.ndim - 1)))


def matrix_products(primes: Floats, a: Floats, b: Floats) -> Floats:
    """Multiply the matrices in the last two axes, in as many pieces as keep that exact."""
    step = _EXACT // (int(primes.max()) // 2 + 2) ** 2
    parts = [
        modulo(primes, a[..., k : k + step] @ b[..., k : k + step, :])
        for k in range(0, b.shape[-2], step)
    ]
    return parts[0] if len(parts) == 1 else modulo(primes, sum(parts[1:], parts[0]))


def powers(values: Floats, exponent: int, primes: Floats) -> Floats:
    """Raise an array with one row for each prime to a positive power."""
    result = values
    for bit in bin(exponent)[3:]:
        result = reduce(result * result, primes)
        result = reduce(result * values, primes) if bit == "1" else result
    return result
