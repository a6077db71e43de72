# The vector loops in C, and the choice of their instruction set.

cdef extern from "dispatch.h" nogil:
    enum:
        LANES
        STRIP
        TILE

    ctypedef struct Moduli:
        const int32_t *primes
        const float *inverses
        size_t width

    ctypedef struct Rows:
        const int32_t *first
        size_t count

    ctypedef struct Factors:
        const float *lefts
        const float *rights
        size_t left_columns
        size_t right_columns
        const int32_t *choices
        const double *scales
        const double *primes
        size_t columns
        double inverses[STRIP]

    ctypedef struct Loops:
        const char *name
        void (*add_products)(int32_t *, const uint32_t *, Rows, Rows, const Moduli *) noexcept nogil
        int32_t (*reduce_row)(int32_t *, const Moduli *) noexcept nogil
        void (*multiply_row)(int32_t *, const int32_t *, const Moduli *) noexcept nogil
        void (*multiply_strip)(
            double *, const double *, const double *, const double *, size_t
        ) noexcept nogil
        void (*add_pairs)(float *, const uint32_t *, size_t, const Factors *) noexcept nogil
        int (*are_below)(const uint32_t *, size_t, size_t, size_t) noexcept nogil

    int list_loops(const Loops **found)


cdef const Loops *available[3]
cdef int available_count = list_loops(available)
cdef const Loops *chosen_loops = available[available_count - 1]


def instruction_sets():
    """Return those that this processor has. The last is the fastest, and in use at first."""
    return [available[k].name.decode() for k in range(available_count)]


def use_instructions(name):
    """Choose the instruction set of the rings that are made from now on."""
    global chosen_loops
    chosen_loops = available[<int>instruction_sets().index(name)]
