# Terms, and the sum of products of terms in one degree: the innermost loop.

cdef enum:
    PAIRS_AT_ONCE = 256
    PAIRS_BETWEEN_POLLS = 1 << 20
    CACHED_ROWS = 1 << 12


cdef struct Block:
    # Some terms of one degree. A head is a Key, and then the class packed into words.
    char *heads
    int32_t *values
    size_t count


cdef struct Frame:
    # What all series of a ring share.
    Moduli moduli
    const Loops *loops
    size_t words
    size_t stride  # of the heads
    int64_t degree
    Index region  # without places if every class counts
    Block one
    void *poll
    int is_stopped


cdef struct Sum:
    Index index
    char *heads
    int32_t *values
    size_t capacity


cdef struct Worker:
    # What one thread writes to. The padding keeps the next one off its cache lines.
    Frame *frame
    Arena arena
    Sum sum
    size_t pairs
    size_t next_poll
    bint is_caller
    char padding[128]


cdef inline Block make_block(char *heads, int32_t *values, size_t count) noexcept nogil:
    cdef Block block
    block.heads, block.values, block.count = heads, values, count
    return block


cdef inline Rows residues_of(Block block) noexcept nogil:
    cdef Rows rows
    rows.first, rows.count = block.values, block.count
    return rows


cdef inline Key *head_of(const Frame *frame, const Block *block, size_t k) noexcept nogil:
    return <Key *>(block.heads + k * frame.stride)


cdef inline uint64_t *words_of(const Key *head) noexcept nogil:
    return <uint64_t *>(head + 1)


cdef inline Block part_of(
    const Frame *frame, const Block *block, size_t start, size_t most
) noexcept nogil:
    return make_block(
        block.heads + start * frame.stride,
        block.values + start * frame.moduli.width,
        min(block.count - start, most),
    )


cdef int new_terms(Worker *worker, Block *block, size_t count) except -1 nogil:
    block.heads = <char *>piece(&worker.arena, count * worker.frame.stride)
    block.values = <int32_t *>piece(&worker.arena, 4 * count * worker.frame.moduli.width)
    block.count = count
    return 0


cdef int call_back(Frame *frame) except -1 with gil:
    if read_flag(&frame.is_stopped):
        raise Stopped
    (<object>frame.poll)()
    return 0


cdef int poll(Worker *worker) except -1 nogil:
    """Let the calling thread handle signals and limits. The others only follow it."""
    worker.next_poll = worker.pairs + PAIRS_BETWEEN_POLLS * LANES // worker.frame.moduli.width
    if worker.is_caller or read_flag(&worker.frame.is_stopped):
        call_back(worker.frame)
    return 0


cdef inline int reserve(const Frame *frame, Sum *total, size_t more) except -1 nogil:
    cdef size_t count = total.index.count
    make_room(&total.index, total.heads, frame.stride, more)
    if count + more > total.capacity:
        # Pages that are never touched cost nothing, and each move touches new ones.
        more += (4 if count > CACHED_ROWS else 2) * count
        enlarge(<void **>&total.heads, count, more, frame.stride)
        enlarge(<void **>&total.values, count, more, 4 * frame.moduli.width)
        total.capacity = more
    return 0


cdef inline void forget(Sum *total) noexcept nogil:
    total.index.count = total.index.size = 0


cdef void free_sum(Sum *total) noexcept nogil:
    free(total.index.places)
    free(total.heads)
    free(total.values)
    memset(total, 0, sizeof(Sum))


cdef int add_few_products(Worker *worker, Sum *total, Block a, Block b) except -1 nogil:
    """
    Find the rows of all pairs first, and then multiply.

    The first look-ups take no branch, so they overlap. Only the pairs that they miss are probed.
    """
    cdef Frame *frame = worker.frame
    cdef uint32_t rows[PAIRS_AT_ONCE]
    cdef uint32_t missed[PAIRS_AT_ONCE]  # i * PAIRS_AT_ONCE + j
    cdef size_t i, j, k, miss, count = 0, misses = 0, before = total.index.count
    cdef size_t width = frame.moduli.width, stride = frame.stride, words = frame.words
    cdef const Key *left
    cdef const Key *right
    cdef Key *place
    cdef Key *head
    cdef uint64_t first, left_first, differs
    cdef uint32_t second, left_second
    worker.pairs += a.count * b.count
    if worker.pairs > worker.next_poll:
        poll(worker)
    reserve(frame, total, a.count * b.count)
    cdef Index index = total.index  # a copy can stay in registers
    for i in range(a.count if before > CACHED_ROWS else 0):
        left_first = (<const Key *>(a.heads + i * stride)).first
        for j in range(b.count):
            first = left_first + (<const Key *>(b.heads + j * stride)).first
            prefetch(index.places + (first >> index.shift))
    for i in range(a.count):
        left = <const Key *>(a.heads + i * stride)
        left_first, left_second = left.first, left.second
        for j in range(b.count):
            right = <const Key *>(b.heads + j * stride)
            first, second = left_first + right.first, left_second + right.second
            place = index.places + (first >> index.shift)
            differs = (place.first ^ first) | (place.second ^ second)
            rows[count] = (place.number - 1) | -<uint32_t>(differs != 0)
            count += 1
    count = 0
    for i in range(a.count):
        for j in range(b.count):
            missed[misses] = i * PAIRS_AT_ONCE + j
            misses += rows[count] >> 31
            count += 1
    for miss in range(misses):
        i, j = missed[miss] // PAIRS_AT_ONCE, missed[miss] % PAIRS_AT_ONCE
        left, right = <const Key *>(a.heads + i * stride), <const Key *>(b.heads + j * stride)
        first, second = left.first + right.first, left.second + right.second
        place = place_of(&index, first, second)
        if not place.number:
            head = <Key *>(total.heads + index.count * stride)
            head[0] = make_key(first, second)
            words_of(head)[0] = words_of(left)[0] + words_of(right)[0]
            for k in range(1, words):
                words_of(head)[k] = words_of(left)[k] + words_of(right)[k]
            occupy(&index, place, first, second)
        rows[i * b.count + j] = place.number - 1
    for k in range(count if before > CACHED_ROWS else 0):
        prefetch(total.values + rows[k] * width)
    if index.count > before:
        memset(total.values + before * width, 0, 4 * (index.count - before) * width)
        total.index.count = index.count
    frame.loops.add_products(total.values, rows, residues_of(a), residues_of(b), &frame.moduli)
    return 0


cdef inline int add_product(
    Worker *worker, Sum *total, const Block *a, const Block *b
) except -1 nogil:
    cdef size_t i, j = 0
    cdef Block left, right
    if not a.count or not b.count:
        return 0
    if a.count * b.count <= PAIRS_AT_ONCE:
        return add_few_products(worker, total, a[0], b[0])
    if a.count > b.count:
        a, b = b, a
    if b.count > total.index.count:
        reserve(worker.frame, total, b.count)
    while j < b.count:
        right, i = part_of(worker.frame, b, j, PAIRS_AT_ONCE), 0
        while i < a.count:
            left = part_of(worker.frame, a, i, PAIRS_AT_ONCE // right.count)
            add_few_products(worker, total, left, right)
            i += left.count
        j += right.count
    return 0


cdef inline bint is_in_region(const Frame *frame, const Key *head) noexcept nogil:
    return not frame.region.size or place_of(&frame.region, head.first, head.second).number


cdef Block finished(const Frame *frame, Sum *total) noexcept nogil:
    """Empty a sum. Return its terms that are in the region and not 0, valid until its next use."""
    cdef Block terms = make_block(total.heads, total.values, 0)
    cdef size_t k, width = frame.moduli.width, stride = frame.stride
    for k in range(total.index.count):
        if is_in_region(frame, head_of(frame, &terms, k)):
            if frame.loops.reduce_row(terms.values + k * width, &frame.moduli):
                if terms.count < k:
                    memcpy(terms.heads + terms.count * stride, terms.heads + k * stride, stride)
                    memcpy(terms.values + terms.count * width, terms.values + k * width, 4 * width)
                terms.count += 1
    forget(total)
    return terms


cdef int keep(Worker *worker, Sum *total, Block *block) except -1 nogil:
    """Finish a sum, and copy its terms to last as long as the ring."""
    cdef Block terms = finished(worker.frame, total)
    if terms.count:
        new_terms(worker, block, terms.count)
        memcpy(block.heads, terms.heads, terms.count * worker.frame.stride)
        memcpy(block.values, terms.values, 4 * terms.count * worker.frame.moduli.width)
    return 0
