# One degree of a list of curve classes. The twin is plain/listing.py.

cdef inline bint is_tolerated(
    const int32_t *entries, const int32_t *floors, size_t count, const uint8_t *pairs
) noexcept nogil:
    """Return whether the entries below their floors are none, or one or two that may be."""
    cdef size_t j
    cdef uint32_t below = 0, total = 0, is_below
    # Sums vectorize, and the second position follows from the first and their total.
    for j in range(count):
        is_below = entries[j] < floors[j]
        below += is_below
        total += <uint32_t>j & -is_below
    if below == 0 or below > 2:
        return below == 0
    if below == 1:
        return pairs[total * count + total]
    j = 0
    while entries[j] >= floors[j]:
        j += 1
    return pairs[j * count + total - j]


def next_layer(sources, steps, step_keys, floors, tolerated):
    """The keys of a layer are each a ``Key``, so only this function can read them."""
    cdef const int32_t[:, ::1] generators = steps
    cdef const uint64_t[:, ::1] generator_keys = step_keys.view(np.uint64)
    cdef const int32_t[:, ::1] bounds = floors
    cdef const uint8_t[:, ::1] pairs = tolerated.view(np.uint8)
    cdef size_t width = generators.shape[1], forms = bounds.shape[1]
    check_listing(sources, steps, step_keys, floors, tolerated)
    cdef size_t room = max([len(source[1]) for source in sources], default=0) + 16
    cdef int32_t[:, ::1] rows = np.empty((room, width), np.int32)
    cdef uint64_t[:, ::1] keys = np.empty((room, 2), np.uint64)
    cdef int64_t[::1] ends = np.zeros(generators.shape[0], np.int64)
    cdef const int32_t[:, ::1] old_rows
    cdef const uint64_t[:, ::1] old_keys
    cdef const int32_t *step
    cdef const int32_t *old
    cdef int32_t *row
    cdef size_t i, j, k
    cdef uint64_t first, second
    cdef Key *place
    cdef Index index = Index(NULL, 0, 0, 0, 0)
    try:
        clear_index(&index, room)
        for k, source_rows, source_keys in sources:
            PyErr_CheckSignals()
            old_rows, old_keys = source_rows, source_keys.view(np.uint64)
            if index.count + old_rows.shape[0] >= room:
                room = max(2 * room, index.count + old_rows.shape[0] + 1)
                rows = longer(rows.base, index.count, room)
                keys = longer(keys.base, index.count, room)
            step = &generators[k, 0]
            with nogil:
                for i in range(<size_t>old_rows.shape[0]):
                    old, row = &old_rows[i, 0], &rows[index.count, 0]
                    for j in range(width):
                        row[j] = <int32_t>(<uint32_t>old[j] + <uint32_t>step[j])
                    if not forms or is_tolerated(row, &bounds[k, 0], forms, &pairs[0, 0]):
                        first = old_keys[i, 0] + generator_keys[k, 0]
                        second = (<const Key *>&old_keys[i, 0]).second + generator_keys[k, 1]
                        make_room(&index, &keys[0, 0], 16, 1)
                        place = place_of(&index, first, <uint32_t>second)
                        if not place.number:
                            (<Key *>&keys[index.count, 0])[0] = make_key(first, <uint32_t>second)
                            occupy(&index, place, first, <uint32_t>second)
            ends[k] = index.count
    finally:
        free(index.places)
    return (
        rows.base[: index.count],
        keys.base[: index.count].view(np.int64),
        np.maximum.accumulate(ends.base),
    )


cdef longer(array, count, room):
    result = np.empty((room, array.shape[1]), array.dtype)
    result[:count] = array[:count]
    return result


def tolerated_rows(rows, tolerated):
    cdef const int32_t[:, ::1] entries = rows
    cdef const uint8_t[:, ::1] pairs = tolerated.view(np.uint8)
    cdef size_t i, forms = pairs.shape[0]
    if pairs.shape[1] != pairs.shape[0] or entries.shape[1] < pairs.shape[0]:
        raise ValueError("the rows must have an entry for each form")
    cdef int32_t[::1] zeros = np.zeros(forms, np.int32)
    cdef uint8_t[::1] result = np.ones(entries.shape[0], np.uint8)
    for i in range(<size_t>entries.shape[0] if forms else 0):
        result[i] = is_tolerated(&entries[i, 0], &zeros[0], forms, &pairs[0, 0])
    return result.base.view(bool)
