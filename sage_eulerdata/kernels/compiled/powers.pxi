# The powers of the factors of the mirror map. The twin is in plain/horner.py.

cdef struct Power:
    Key key
    const Layers *slopes  # the s g_s
    int64_t exponent
    int64_t reached
    int64_t wanted
    Layers layers
    Layers tiled  # with the residues once for each column


cdef inline int start_with_one(Worker *worker, Layers *layers) except -1 nogil:
    new_layers(&worker.arena, layers, worker.frame.degree)
    layers.blocks[0] = worker.frame.one
    note_degree(layers, 0)
    return 0


@cython.final
cdef class Powers(Job):
    """Each task takes one power ``E^e`` further, by ``t E_t = e sum(s g_s E_(t-s))``."""

    cdef Ring wide
    cdef Index index
    cdef Power *powers
    cdef size_t capacity
    cdef const int64_t[:, ::1] reciprocals
    cdef Block *scalars  # one for each thread

    def __init__(self, Ring ring, Ring wide):
        cdef size_t k
        self.ring, self.wide = ring, wide
        self.reciprocals = reciprocals_up_to(ring.frame.degree, ring.primes)
        self.scalars = <Block *>piece(&ring.workers.arena, ring.worker_count * sizeof(Block))
        for k in range(ring.worker_count):
            ring.make_constant(self.scalars + k, 0)
        clear_index(&self.index, 0)

    def __dealloc__(self):
        free(self.index.places)
        free(self.powers)

    cdef uint32_t ask(
        self, uint32_t factor, const Layers *slopes, int64_t exponent, int64_t reach
    ) except 0 nogil:
        """Return the number of a power, which the next run takes to this degree at least."""
        # An odd multiple tells all exponents apart, and spreads them over the table.
        cdef uint64_t first = <uint64_t>exponent + (<uint64_t>factor << 40)
        first *= 0x9E3779B97F4A7C15ULL
        cdef size_t count = self.index.count
        cdef uint32_t number = place_of(&self.index, first, factor).number
        cdef Power *power
        if not number:
            if count == self.capacity:
                enlarge(<void **>&self.powers, count, 2 * count + 16, sizeof(Power))
                self.capacity = 2 * count + 16
            make_room(&self.index, self.powers, sizeof(Power), 1)
            power = self.powers + count
            power.key, power.slopes, power.exponent = make_key(first, factor), slopes, exponent
            power.reached = power.wanted = 0
            start_with_one(self.ring.workers, &power.layers)
            if self.wide is not self.ring:
                start_with_one(self.wide.workers, &power.tiled)
            number = occupy(&self.index, place_of(&self.index, first, factor), first, factor)
        self.powers[number - 1].wanted = max(self.powers[number - 1].wanted, reach)
        return number

    cdef int do(self, Worker *worker, size_t task) except -1 nogil:
        cdef Power *power = self.powers + task
        cdef int32_t *scalar = self.scalars[worker - self.ring.workers].values
        cdef int64_t prime
        cdef size_t k
        while power.reached < power.wanted:
            power.reached += 1
            for k in range(self.ring.lanes):
                prime = worker.frame.moduli.primes[k]
                scalar[k] = power.exponent % prime * self.reciprocals[power.reached, k] % prime
            recur(worker, power.slopes, &power.layers, power.reached, scalar)
            if self.wide is not self.ring:
                self.tile(worker, power)
        if self.wide is self.ring:
            power.tiled = power.layers
        return 0

    cdef int tile(self, Worker *worker, Power *power) except -1 nogil:
        cdef Block *block = power.tiled.blocks + power.reached
        cdef size_t k, column, lanes = self.ring.lanes, width = self.wide.frame.moduli.width
        block[0] = power.layers.blocks[power.reached]
        cdef const int32_t *narrow = block.values
        block.values = <int32_t *>zeroed_piece(&worker.arena, 4 * block.count * width)
        for k in range(block.count):
            for column in range(self.wide.lanes // lanes):
                memcpy(block.values + k * width + column * lanes, narrow, 4 * lanes)
            narrow += worker.frame.moduli.width
        note_degree(&power.tiled, power.reached)
        return 0
