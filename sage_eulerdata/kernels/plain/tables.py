"""Products of the entries of a table, such as one of factorials."""

from __future__ import annotations

import numpy as np

from ...arithmetic.types import Floats, Integers


def table_products(
    primes: Integers, table: Floats | Integers, middles: Integers, offsets: Integers
) -> Integers:
    products, rows = np.ones((len(offsets), len(primes)), np.int64), table.astype(np.int64)
    for middle, column in zip(middles, offsets.T):
        products = products * rows[middle + column] % primes
    return np.where(2 * products > primes, products - primes, products)
