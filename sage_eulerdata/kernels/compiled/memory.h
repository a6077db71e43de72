/* What Cython has no words for: aligned memory, prefetching and atomic counters. */
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)1 << 21)

/* The address sanitizer sees an overrun only if each piece of an arena is a block of its own. */
#ifdef __SANITIZE_ADDRESS__
#define LARGEST_CHUNK 0
#else
#define LARGEST_CHUNK (4 * HUGE_PAGE)
#endif

/* Return memory on a cache line, or NULL. Huge pages spare a large block most page faults. */
static void *aligned_block(size_t size) {
    void *block;
    if (posix_memalign(&block, size < HUGE_PAGE ? 64 : HUGE_PAGE, size))
        return NULL;
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE)
        madvise(block, size, MADV_HUGEPAGE);
#endif
    return block;
}

#define prefetch(address) __builtin_prefetch(address)
#define take_next(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
#define try_lock(lock) (!read_flag(lock) && !__atomic_exchange_n(lock, 1, __ATOMIC_ACQUIRE))
#define unlock(lock) __atomic_store_n(lock, 0, __ATOMIC_RELEASE)
#define read_flag(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
#define raise_flag(flag) __atomic_store_n(flag, 1, __ATOMIC_RELAXED)
