# Products of series on a list of classes. The twin is plain/splittings.py.

def splittings(keys, Py_ssize_t first, Py_ssize_t stop, offered):
    cdef const uint64_t[:, ::1] words = np.ascontiguousarray(keys, np.int64).view(np.uint64)
    cdef const int64_t[:, ::1] spans = checked_spans(keys, first, stop, offered)
    cdef size_t total = np.diff(spans)[:, ::2].prod(axis=1).sum()
    cdef uint32_t[::1] numbers = np.empty(total, np.uint32)
    cdef int64_t[::1] ends = np.zeros(stop - first + 2, np.int64)
    cdef int32_t[:, ::1] pairs = np.empty((total, 2), np.int32)
    cdef Py_ssize_t s, i, j
    cdef size_t k = 0
    cdef uint32_t number
    cdef Key *place
    cdef Index index
    memset(&index, 0, sizeof(Index))
    with nogil:
        clear_index(&index, stop - first)
        for i in range(first, stop):
            place = place_of(&index, words[i, 0], <uint32_t>words[i, 1])
            occupy(&index, place, words[i, 0], <uint32_t>words[i, 1])
        # A counting sort by the number of the sum, which is 0 for one outside the list.
        for s in range(spans.shape[0]):
            for i in range(spans[s, 0], spans[s, 1]):
                for j in range(spans[s, 2], spans[s, 3]):
                    number = place_of(
                        &index, words[i, 0] + words[j, 0], <uint32_t>(words[i, 1] + words[j, 1])
                    ).number
                    numbers[k] = number
                    ends[number + 1] += 1
                    k += 1
        free(index.places)
        for i in range(1, ends.shape[0]):
            ends[i] += ends[i - 1]
        k = 0
        for s in range(spans.shape[0]):
            for i in range(spans[s, 0], spans[s, 1]):
                for j in range(spans[s, 2], spans[s, 3]):
                    number = numbers[k]
                    pairs[ends[number], 0], pairs[ends[number], 1] = <int32_t>i, <int32_t>j
                    ends[number] += 1
                    k += 1
    inside = pairs.base[ends[0] :].copy() if ends[0] else pairs.base
    return Splittings(first, ends.base[: stop - first + 1] - ends[0], inside)


def add_split_products(
    float[:, :, ::1] sums not None,
    table,
    const float[:, :, ::1] lefts not None,
    const float[:, :, ::1] rights not None,
    const int32_t[::1] choices,
    const double[:, ::1] scales not None,
    const double[::1] primes not None,
):
    cdef Py_ssize_t first = table.first, k
    cdef const int64_t[::1] ends = table.ends
    cdef const int32_t[:, ::1] pairs = table.pairs
    if not (
        sums.shape[2] == lefts.shape[2] == rights.shape[2] == STRIP
        and scales.shape[1] == primes.shape[0] == STRIP
        and scales.shape[0] <= min(sums.shape[1], lefts.shape[1])
        and 0 <= first <= sums.shape[0] - ends.shape[0] + 1
        and (rights.shape[1] == 1 if choices is None else choices.shape[0] == lefts.shape[0])
        and rights.shape[0] * rights.shape[1] >> 32 == 0
        and pairs.shape[1] == 2
    ):
        raise ValueError("the arrays of a product do not fit together")
    if not (scales.shape[0] and rights.shape[1]):
        return
    cdef Factors factors
    factors.lefts, factors.left_columns = &lefts[0, 0, 0], lefts.shape[1]
    factors.rights, factors.right_columns = &rights[0, 0, 0], rights.shape[1]
    factors.scales, factors.columns, factors.primes = &scales[0, 0], scales.shape[0], &primes[0]
    factors.choices = NULL
    if choices is not None:
        factors.choices = &choices[0]
    for k in range(STRIP):
        factors.inverses[k] = 1 / primes[k]
    cdef const uint32_t *rows = <const uint32_t *>&pairs[0, 0]
    cdef const Loops *loops = chosen_loops
    cdef Py_ssize_t used = lefts.shape[0] if choices is None else min(lefts.shape[0], first)
    cdef bint is_inside = loops.are_below(rows, pairs.shape[0], used, rights.shape[0])
    for k in range(0 if choices is None else used):
        is_inside &= choices[k] < rights.shape[1]
    for k in range(ends.shape[0] - 1):
        is_inside &= 0 <= ends[k] <= ends[k + 1] <= pairs.shape[0]
    if not is_inside:
        raise IndexError("a factor lies outside its series")
    with nogil:
        for k in range(ends.shape[0] - 1):
            loops.add_pairs(
                &sums[first + k, 0, 0], rows + 2 * ends[k], ends[k + 1] - ends[k], &factors
            )
