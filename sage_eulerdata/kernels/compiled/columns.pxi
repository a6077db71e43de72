# Several series as one, in a ring that has each prime once for each. They share their look-ups.

cdef Ring widened(Ring ring, size_t count):
    return Ring(np.tile(ring.primes, count), ring.support, ring.team)


cdef bint are_alike(list columns) except -1:
    """Return whether some series seem to have much the same classes, and enough of them."""
    sizes = [series.size for series in columns]
    return 3 * min(sizes) > 2 * max(sizes) > FEW_TERMS


cdef Series joined(Ring wide, list columns):
    cdef Frame *frame = &wide.frame
    cdef Sum *total = &wide.workers.sum
    cdef Series series, result = wide.zero()
    cdef size_t k, column, lanes = wide.lanes // len(columns), width = frame.moduli.width
    cdef const Block *block
    cdef const Key *head
    cdef Key *place
    cdef int64_t t
    for t in range(frame.degree + 1):
        for column in range(<size_t>len(columns)):
            series = columns[column]
            block = series.layers.blocks + t
            reserve(frame, total, block.count)
            for k in range(block.count):
                head = head_of(frame, block, k)
                place = place_of(&total.index, head.first, head.second)
                if not place.number:
                    memcpy(total.heads + total.index.count * frame.stride, head, frame.stride)
                    memset(total.values + total.index.count * width, 0, 4 * width)
                    occupy(&total.index, place, head.first, head.second)
                memcpy(
                    total.values + (place.number - 1) * width + column * lanes,
                    block.values + k * series.ring.frame.moduli.width,
                    4 * lanes,
                )
        keep(wide.workers, total, result.layers.blocks + t)
    return result.completed()


cdef Series column_of(Ring ring, Series wide, size_t column):
    cdef Frame *frame = &ring.frame
    cdef Series result = ring.zero()
    cdef size_t i, k, width = frame.moduli.width
    cdef const Block *source
    cdef Block *block
    cdef int32_t *row
    for i in range(wide.layers.count):
        source = wide.layers.blocks + wide.layers.degrees[i]
        block = result.layers.blocks + wide.layers.degrees[i]
        new_terms(ring.workers, block, source.count)
        memset(block.values, 0, 4 * source.count * width)
        block.count = 0
        for k in range(source.count):
            row = source.values + k * wide.ring.frame.moduli.width + column * ring.lanes
            row = <int32_t *>memcpy(block.values + block.count * width, row, 4 * ring.lanes)
            memcpy(head_of(frame, block, block.count), head_of(frame, source, k), frame.stride)
            block.count += frame.loops.reduce_row(row, &frame.moduli) != 0
    return result.completed()
