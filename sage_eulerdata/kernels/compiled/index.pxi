# A hash table that numbers curve classes by their additive keys; see arithmetic/keys.py.

cdef struct Key:
    # The top bits of ``first`` are the place in the table, and all 96 bits are compared.
    uint64_t first
    uint32_t second
    uint32_t number  # in a table: 1 for the first key, and 0 for an empty place


cdef struct Index:
    Key *places
    size_t size  # in use, a power of 2
    size_t capacity
    size_t count
    int shift


# Cython 0.29 cannot call the name of a struct without the GIL, hence these makers.
cdef inline Key make_key(uint64_t first, uint32_t second) noexcept nogil:
    cdef Key key
    key.first, key.second, key.number = first, second, 0
    return key


cdef inline size_t places_for(size_t count) noexcept nogil:
    """A table that fits into the cache is kept emptier, so that most keys are in their place."""
    return 2 * count + 6 * min(count, <size_t>512)


cdef int clear_index(Index *index, size_t expected) except -1 nogil:
    """Empty the table. A small one uses only the start of its memory, which stays in the cache."""
    cdef size_t size = 16
    cdef int shift = 60
    if expected >> 31:  # the numbers have 32 bits
        no_memory()
    while size < places_for(expected):
        size *= 2
        shift -= 1
    if size > index.capacity:
        enlarge(<void **>&index.places, 0, size, sizeof(Key))
        index.capacity = size
    memset(index.places, 0, size * sizeof(Key))
    index.size, index.shift, index.count = size, shift, 0
    return 0


cdef inline Key *place_of(const Index *index, uint64_t first, uint32_t second) noexcept nogil:
    """Return the place that has the key, or the empty one where it belongs."""
    cdef size_t k = first >> index.shift
    while (
        (index.places[k].first != first or index.places[k].second != second)
        and index.places[k].number
    ):
        k = (k + 1) & (index.size - 1)
    return index.places + k


cdef inline uint32_t occupy(
    Index *index, Key *place, uint64_t first, uint32_t second
) noexcept nogil:
    index.count += 1
    place.first, place.second, place.number = first, second, <uint32_t>index.count
    return place.number


cdef int refill(Index *index, const char *keys, size_t stride, size_t expected) except -1 nogil:
    """Enlarge the table. Its keys lie in the order of their numbers, so many bytes apart."""
    cdef size_t k, count = index.count
    cdef const Key *key
    clear_index(index, expected)
    for k in range(count):
        if k + 16 < count:
            key = <const Key *>(keys + (k + 16) * stride)
            prefetch(index.places + (key.first >> index.shift))
        key = <const Key *>(keys + k * stride)
        occupy(index, place_of(index, key.first, key.second), key.first, key.second)
    return 0


cdef inline int make_room(
    Index *index, const void *keys, size_t stride, size_t more
) except -1 nogil:
    """Provide for so many new keys."""
    if places_for(index.count + more) > index.size:
        refill(index, <const char *>keys, stride, index.count + index.count // 2 + more)
    return 0
