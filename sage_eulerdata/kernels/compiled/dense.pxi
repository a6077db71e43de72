# Products of many dense series at once. The twin is plain/dense.py.

cdef inline void read_strip(
    double *strip, const double[:, :, :] series, size_t column, size_t start, size_t length
) noexcept nogil:
    cdef size_t k, n, count = min(<size_t>STRIP, series.shape[2] - start)
    if count == STRIP and series.strides[2] == 8:
        for k in range(length):
            memcpy(strip + k * STRIP, &series[k, column, start], 8 * STRIP)
    else:
        for k in range(length):
            for n in range(<size_t>STRIP):
                strip[k * STRIP + n] = series[k, column, start + n] if n < count else 0


def dense_products(const double[:, :, :] a not None, const double[:, :, :] b not None, primes):
    cdef const double[::1] moduli = np.append(primes, np.ones(STRIP))
    cdef size_t length = b.shape[0], columns = b.shape[1], count = b.shape[2], start = 0
    if a.shape[0] < b.shape[0] or a.shape[1] not in (1, b.shape[1]):
        raise ValueError("the first factor needs the terms of the second, and its columns or one")
    if a.shape[2] != b.shape[2] or len(primes) != b.shape[2]:
        raise ValueError("each series needs its prime")
    cdef double[:, :, ::1] products = np.empty((length, columns, count))
    cdef size_t k, column, size = (length + 2 * TILE) * STRIP
    cdef double *left = <double *>memset(new_block(3 * size, 8), 0, 24 * size) + TILE * STRIP
    cdef double *right = left + size - TILE * STRIP
    cdef double *strip = right + size
    cdef const Loops *loops = chosen_loops
    with nogil:
        while start < count:
            for column in range(columns):
                if column < <size_t>a.shape[1]:
                    read_strip(left, a, column, start, length)
                read_strip(right, b, column, start, length)
                loops.multiply_strip(strip, left, right, &moduli[start], length)
                for k in range(length):
                    if start + STRIP <= count:
                        memcpy(&products[k, column, start], strip + k * STRIP, 8 * STRIP)
                    else:
                        memcpy(&products[k, column, start], strip + k * STRIP, 8 * (count - start))
            start += STRIP
    free(left - TILE * STRIP)
    return products.base
