"""The margins that keep modular arithmetic exact. Ordinary input comes nowhere near them."""

from itertools import islice
from math import prod

import numpy as np
import pytest

from sage_eulerdata.arithmetic.digits import Digits
from sage_eulerdata.arithmetic.lifting import confirmed_fraction
from sage_eulerdata.arithmetic.residues import primes_below

PRIMES = list(islice(primes_below(2**24), 12))


@pytest.mark.parametrize("count", range(1, 13))
def test_a_number_that_only_looks_small_is_not_confirmed(count):
    # Modulo the first five primes it is 7: one finds that, and 96 bits seem to confirm it.
    number, primes = 7 + prod(PRIMES[:5]), PRIMES[:count]
    digits = Digits(1)
    digits.extend(primes, np.array([[number % p] for p in primes], float))
    assert (digits.lengths()[0] <= digits.confirmed_length()) == (count >= 11)
    cut = max(digits.confirmed_length(), 0)
    found = confirmed_fraction(number % prod(primes), prod(primes[:cut]), prod(primes[cut:]), 1)
    assert found == number if count == 12 else found in (None, number)
