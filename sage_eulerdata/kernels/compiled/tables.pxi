# Products of the entries of a table. The twin is plain/tables.py.

cdef enum:
    PRODUCTS_AT_ONCE = 64  # independent ones, so that they overlap


def table_products(primes, table, middles, offsets):
    cdef Moduli moduli
    check_primes(primes, 0)
    arrays = set_moduli(&moduli, primes)
    padded = np.zeros((len(table), moduli.width), np.int32)
    padded[:, : len(primes)] = table
    if abs(padded).max() > primes.max() or offsets.shape[1:] != middles.shape:
        raise ValueError("the table must have residues, and each factor a middle")
    cdef const int32_t[:, ::1] factors = padded
    cdef const int32_t[:, ::1] shifts = np.ascontiguousarray(offsets, np.int32)
    cdef const int64_t[::1] starts = np.ascontiguousarray(middles, np.int64)
    cdef int32_t[:, ::1] products = np.ones((len(offsets), moduli.width), np.int32)
    cdef const Loops *loops = chosen_loops
    cdef Py_ssize_t i, j, block
    cdef uint64_t row
    cdef bint is_inside = True
    with nogil:
        for block in range((shifts.shape[0] + PRODUCTS_AT_ONCE - 1) // PRODUCTS_AT_ONCE):
            for j in range(shifts.shape[1]):
                for i in range(
                    block * PRODUCTS_AT_ONCE, min((block + 1) * PRODUCTS_AT_ONCE, shifts.shape[0])
                ):
                    row = <uint64_t>starts[j] + <uint64_t>shifts[i, j]
                    if row >= <uint64_t>factors.shape[0]:
                        is_inside = False
                    elif shifts[i, j]:
                        loops.multiply_row(&products[i, 0], &factors[row, 0], &moduli)
    if not is_inside:
        raise IndexError("a factor lies outside the table")
    return products.base[:, : len(primes)]
