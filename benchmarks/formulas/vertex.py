r"""
Local `P^2` and `P^1 x P^1` at one number `q`, by the Hopf link's Schur functions.

The free energy there is a combination of the invariants of all genera, so it checks them at once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod

from flint import nmod, nmod_mat, nmod_poly

from ..values import Key, Values
from .modular import PRIME, quotient, series

_ROOT = nmod(1234567, PRIME)  # of q
#: The self-intersection of each side of a surface, and the classes of the sides in turn.
SURFACES = {"P2": (1, [(1,)] * 3), "P1xP1": (0, [(1, 0), (0, 1)] * 2)}


def _partitions(size: int, largest: int) -> Iterator[Key]:
    if not size:
        yield ()
    for first in range(min(size, largest), 0, -1):
        yield from ((first, *rest) for rest in _partitions(size - first, first))


@cache
def _complete(shape: Key, length: int) -> nmod_poly:
    r"""Return the series of the `h_k(q^{shape + \rho})`."""
    q, terms = _ROOT**2, [nmod(1, PRIME)]
    for k in range(1, length):
        terms.append(terms[-1] / _ROOT / (1 - q**-k))
    total = series(map(int, terms))
    for i, part in enumerate(shape, 1):
        old, new = (series([1, -int(_ROOT * q ** (own - i))]) for own in (0, part))
        total = quotient(total * old, new, length)
    return total


def _schur(shape: Key, complete: nmod_poly) -> nmod:
    size = len(shape)
    entries = [complete[part - i + j] for i, part in enumerate(shape) for j in range(size)]
    return nmod_mat(size, size, entries, PRIME).det()


def _partition_function(surface: str, degree: int) -> dict[Key, nmod]:
    framing, sides = SURFACES[surface]

    @cache
    def corner(rows: int, columns: int) -> nmod_mat:
        entries = []
        for shape in _partitions(rows, rows):
            kappa = sum(part * (part - 2 * i - 1) for i, part in enumerate(shape))
            factor = _schur(shape, _complete((), degree + 1)) * _ROOT ** (framing * kappa)
            own, sign = _complete(shape, degree + 1), (-1) ** (framing * rows)
            entries.append(
                [sign * factor * _schur(mu, own) for mu in _partitions(columns, columns)]
            )
        return nmod_mat(entries, PRIME)

    total: dict[Key, nmod] = Counter()
    for sizes in (s for s in product(range(degree + 1), repeat=len(sides)) if sum(s) <= degree):
        first, *others = map(corner, sizes, sizes[1:] + sizes[:1])
        cycle = prod(others, start=first)
        beta = tuple(sum(n * entry for n, entry in zip(sizes, own)) for own in zip(*sides))
        total[beta] += sum(cycle[i, i] for i in range(cycle.nrows()))
    return total


def free_energy(surface: str, degree: int) -> Values:
    """Return the coefficients of the logarithm of the partition function."""
    z, found = _partition_function(surface, degree), {}
    for beta in sorted(z, key=sum)[1:]:
        rests = ((own, tuple(a - b for a, b in zip(beta, own))) for own in found)
        lower = sum(sum(own) * found[own] * z[rest] for own, rest in rests if rest in z)
        found[beta] = z[beta] - nmod(int(lower), PRIME) / sum(beta)
    return {beta: int(value) for beta, value in found.items()}


def from_invariants(degree: int, invariants: Values) -> Values:
    """Return the same from Gopakumar-Vafa invariants, whose keys start with the genus."""
    total: dict[Key, nmod] = Counter()
    for (genus, *beta), n in invariants.items():
        for k in range(1, degree // sum(beta) + 1):
            t = -((_ROOT**k - _ROOT**-k) ** 2)
            total[tuple(k * entry for entry in beta)] += t ** (genus - 1) * (int(n) % PRIME) / k
    return {beta: int(value) for beta, value in total.items()}
