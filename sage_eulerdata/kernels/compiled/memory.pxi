# Memory whose failure is a MemoryError.

cdef extern from "memory.h" nogil:
    size_t LARGEST_CHUNK
    void *aligned_block(size_t size)
    void prefetch(const void *address)
    size_t take_next(size_t *counter)
    bint try_lock(int *lock)
    void unlock(int *lock)
    int sched_yield()
    int read_flag(int *flag)
    void raise_flag(int *flag)


cdef struct Arena:
    # Pieces that are freed together. Each chunk begins with the address of the one before.
    void **chunk
    char *next
    size_t room
    size_t total


cdef int no_memory() except -1 with gil:
    raise MemoryError


cdef void *new_block(size_t count, size_t size) except NULL nogil:
    cdef void *block = NULL
    if not size or count < (<size_t>1 << 46) // size:
        block = aligned_block(count * size + (count * size == 0))
    if block == NULL:
        no_memory()
    return block


cdef int enlarge(void **block, size_t kept, size_t count, size_t size) except -1 nogil:
    """Make room for ``count`` items, and keep the first ones."""
    cdef void *larger = new_block(count, size)
    if kept:
        memcpy(larger, block[0], kept * size)
    free(block[0])
    block[0] = larger
    return 0


cdef int add_chunk(Arena *arena, size_t size) except -1 nogil:
    size = max(size + 64, min(arena.total + 16384, LARGEST_CHUNK))
    cdef void **chunk = <void **>new_block(size, 1)
    chunk[0] = arena.chunk
    arena.chunk = chunk
    arena.next = <char *>chunk + 64
    arena.room = size - 64
    arena.total += size
    return 0


cdef inline void *piece(Arena *arena, size_t size) except NULL nogil:
    """Return so many bytes, on a cache line."""
    size = (size + 63) // 64 * 64
    if size >= arena.room:
        add_chunk(arena, size)
    arena.next += size
    arena.room -= size
    return arena.next - size


cdef inline void *zeroed_piece(Arena *arena, size_t size) except NULL nogil:
    return memset(piece(arena, size), 0, size)


cdef void free_arena(Arena *arena) noexcept nogil:
    cdef void **chunk
    while arena.chunk != NULL:
        chunk = arena.chunk
        arena.chunk = <void **>chunk[0]
        free(chunk)
