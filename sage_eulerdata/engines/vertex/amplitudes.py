r"""
The factors of a triangle and of an edge, at numbers `s = q^{1/2}` modulo primes.

With `\lambda, \mu, \nu` on its sides in order, a triangle gives

    q^{\kappa(\nu)/2} s_\mu(q^\rho)
        \sum_\eta s_{\lambda/\eta}(q^{\mu^t+\rho}) s_{\nu^t/\eta}(q^{\mu+\rho}).

The first axis of every array is the *lane*: a prime, with one value of `s`.
"""

from __future__ import annotations

import numpy as np

from ...arithmetic.residues import factorials, geometric, inverses, matrix_products, modulo
from ...arithmetic.types import Floats, Form
from .partitions import partitions


class Amplitudes:
    """For partitions up to the size ``largest``, and framings up to ``framing``."""

    def __init__(self, primes: Floats, s: Floats, largest: int, framing: int) -> None:
        self.primes, count = primes, max(framing, 2) * largest**2 + 2
        upwards, downwards = (
            geometric(own[:, 0], count, primes) for own in (s, inverses(s, primes))
        )
        #: The powers of `s`, where a negative index counts from the end.
        self._powers = np.hstack([upwards, downwards[:, :0:-1]])
        k = np.arange(1, largest + 1)
        self._of_empty = inverses(modulo(primes, self._powers[:, k] - self._powers[:, -k]), primes)
        self._reciprocals = factorials(largest, primes).reciprocals
        self._known: dict[tuple[str, Form], Floats] = {}

    def _power_sum(self, size: int, k: int) -> Floats:
        r"""Return `p_k(q^{\mu+\rho})` for each `\mu` of a size."""
        if (key := ("power sum", (size, k))) not in self._known:
            empty = -k * (2 * np.arange(size) + 1)
            terms = self._powers[:, 2 * k * partitions(size).parts + empty].sum(axis=2)
            terms += self._of_empty[:, k - 1, None] - self._powers[:, None, empty].sum(axis=2)
            self._known[key] = modulo(self.primes, terms)
        return self._known[key]

    def _skew(self, size: int, inner: int, outer: int) -> Floats:
        r"""
        Return `s_{\lambda/\eta}(q^{\mu+\rho})` by `\mu`, `\eta` and `\lambda` of these sizes.

        Times its degree, it is the sum of `\pm p_k` times the same without a strip of length `k`.
        """
        counts = [len(partitions(n).listed) for n in (size, inner, outer)]
        if inner == outer:
            return np.broadcast_to(np.eye(counts[1]), (len(self.primes), *counts))
        if (key := ("skew", (size, inner, outer))) not in self._known:
            total = np.zeros((len(self.primes), *counts))
            for k, (places, signs) in enumerate(partitions(outer).strips[: outer - inner], 1):
                terms = (
                    self._skew(size, inner, outer - k) * self._power_sum(size, k)[..., None, None]
                )
                for own, sign in zip(places.T, signs.T):
                    total += terms.take(own, axis=3) * sign
            divisor = self._reciprocals[:, outer - inner, None, None, None]
            self._known[key] = modulo(self.primes, modulo(self.primes, total) * divisor)
        return self._known[key]

    def triangle(self, sizes: Form) -> Floats:
        """Return its factor, with an axis for each side. It is the same from any first side."""
        turn = min(range(3), key=lambda k: (sizes[k - 1], sizes[k - 2]))
        if (key := ("triangle", sizes[turn:] + sizes[:turn])) not in self._known:
            self._known[key] = self._triangle(*key[1])
        return self._known[key].transpose(0, *((k - turn) % 3 + 1 for k in range(3)))

    def _triangle(self, first: int, middle: int, last: int) -> Floats:
        mu, nu = partitions(middle), partitions(last)
        left, right = (
            np.concatenate([self._skew(middle, inner, own) for inner in range(last + 1)], axis=2)
            for own in (first, last)
        )
        scales = self._skew(0, 0, middle)[:, 0, 0, :, None] * self._powers[:, None, nu.kappa]
        right = right[..., nu.transposes] * modulo(self.primes, scales)[:, :, None]
        left = left[:, mu.transposes].swapaxes(2, 3)
        return matrix_products(self.primes, left, modulo(self.primes, right)).swapaxes(1, 2)

    def edge(self, size: int, framing: int) -> Floats:
        r"""Return `(-1)^{(n+1)|\lambda|} q^{n \kappa(\lambda)/2}` for the framing `n`."""
        sign = -1 if (framing + 1) * size % 2 else 1
        return sign * self._powers[:, framing * partitions(size).kappa]
