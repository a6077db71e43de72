# Sparse series and their products. The twin is plain/ring.py.

cdef set_moduli(Moduli *moduli, primes):
    """Fill the last group of lanes with any primes. Return the arrays, which must be kept."""
    padded = np.resize(np.array(primes, np.int32), (len(primes) + LANES - 1) // LANES * LANES)
    cdef int32_t[::1] values = padded
    cdef float[::1] inverses = (1 / padded).astype(np.float32)
    moduli[0] = Moduli(&values[0], &inverses[0], len(padded))
    return values, inverses


cdef struct Layers:
    # A series: its terms by degree, and the degrees that have some.
    Block *blocks
    int64_t *degrees
    size_t count


cdef int new_layers(Arena *arena, Layers *layers, int64_t degree) except -1 nogil:
    layers.blocks = <Block *>zeroed_piece(arena, (degree + 1) * sizeof(Block))
    layers.degrees = <int64_t *>piece(arena, 8 * (degree + 1))
    layers.count = 0
    return 0


cdef inline void note_degree(Layers *layers, int64_t t) noexcept nogil:
    if layers.blocks[t].count:
        layers.degrees[layers.count] = t
        layers.count += 1


cdef int add_degree(
    Worker *worker, Sum *total, const Layers *a, const Block *b, int64_t t
) except -1 nogil:
    """Add degree ``t`` of a product to a sum."""
    cdef size_t k = 0
    while k < a.count and a.degrees[k] <= t:
        add_product(worker, total, a.blocks + a.degrees[k], b + (t - a.degrees[k]))
        k += 1
    return 0


cdef int recur(
    Worker *worker, const Layers *weights, Layers *y, int64_t t, const int32_t *scalar
) except -1 nogil:
    """Find ``y_t = scalar * sum(w_s * y_(t-s))``, where the ``y_t`` on the right is still 0."""
    cdef Frame *frame = worker.frame
    cdef size_t k
    add_degree(worker, &worker.sum, weights, y.blocks, t)
    keep(worker, &worker.sum, y.blocks + t)
    for k in range(y.blocks[t].count):
        frame.loops.multiply_row(y.blocks[t].values + k * frame.moduli.width, scalar, &frame.moduli)
    note_degree(y, t)
    return 0


cdef class Series:
    cdef Ring ring
    cdef Layers layers
    cdef readonly size_t size

    cdef Series completed(self):
        cdef int64_t t
        self.layers.count = 0
        for t in range(self.ring.frame.degree + 1):
            note_degree(&self.layers, t)
            self.size += self.layers.blocks[t].count
        return self

    def terms(self):
        return self.ring.terms(self.layers.blocks, self.ring.frame.degree + 1)


cdef class Products(Job):
    """Each task is one degree of a sum of products, from the top down."""

    cdef Layers *factors  # in pairs
    cdef Block *result
    cdef size_t pair_count

    cdef int do(self, Worker *worker, size_t task) except -1 nogil:
        cdef int64_t t = worker.frame.degree - <int64_t>task
        cdef size_t k
        for k in range(self.pair_count):
            add_degree(worker, &worker.sum, self.factors + 2 * k, self.factors[2 * k + 1].blocks, t)
        return keep(worker, &worker.sum, self.result + t)


cdef class Ring:
    cdef Frame frame
    cdef Packing packing
    cdef Worker *workers
    cdef size_t lanes, worker_count
    cdef object primes, support, team, poll, arrays

    def __cinit__(self, primes, support, team):
        cdef Frame *frame = &self.frame
        cdef size_t k
        check_primes(primes, support.degree)
        self.primes, self.lanes, self.support = primes, len(primes), support
        self.team, self.poll = team, team.poll
        self.arrays = set_moduli(&frame.moduli, primes)
        self.packing = Packing(support)
        frame.loops, frame.poll, frame.degree = chosen_loops, <void *>self.poll, support.degree
        frame.words, frame.stride = self.packing.words, sizeof(Key) + 8 * self.packing.words
        if support.region is not None:
            self.packing.fill_index(&frame.region, support.region)
        self.workers = <Worker *>new_block(team.size, sizeof(Worker))
        self.worker_count = team.size
        memset(self.workers, 0, self.worker_count * sizeof(Worker))
        for k in range(self.worker_count):
            self.workers[k].frame, self.workers[k].is_caller = frame, k == 0
            self.workers[k].next_poll = PAIRS_BETWEEN_POLLS
        self.make_constant(&frame.one, 1)

    def __dealloc__(self):
        cdef size_t k
        for k in range(self.worker_count):
            free_sum(&self.workers[k].sum)
            free_arena(&self.workers[k].arena)
        free(self.workers)
        free(self.frame.region.places)

    cdef int make_constant(self, Block *block, int64_t value) except -1:
        cdef size_t k
        new_terms(self.workers, block, 1)
        memset(block.heads, 0, self.frame.stride)
        memset(block.values, 0, 4 * self.frame.moduli.width)
        for k in range(self.lanes):
            block.values[k] = <int32_t>(value % self.frame.moduli.primes[k])
        return 0

    cdef Series zero(self):
        cdef Series series = Series.__new__(Series)
        series.ring = self
        new_layers(&self.workers.arena, &series.layers, self.frame.degree)
        return series

    cdef Series own(self, Series series):
        if series is None or series.ring is not self:
            raise ValueError("the series belongs to another ring")
        return series

    cdef const double[:, :] rows(self, residues, count):
        if residues.shape != (count, self.lanes):
            raise ValueError("each term needs one residue for each prime")
        return np.asarray(residues, float)

    cdef bint read_row(self, int32_t *row, const double[:, :] residues, size_t i) except -1:
        """Return whether some residue is not 0."""
        cdef size_t k
        for k in range(self.lanes):
            if not fabs(residues[i, k]) <= self.frame.moduli.primes[k]:
                raise ValueError("a residue must be no larger than its prime")
            row[k] = <int32_t>residues[i, k]
        memset(row + self.lanes, 0, 4 * (self.frame.moduli.width - self.lanes))
        return self.frame.loops.reduce_row(row, &self.frame.moduli) != 0

    def series(self, classes, residues):
        cdef Frame *frame = &self.frame
        cdef const double[:, :] values = self.rows(residues, len(classes))
        cdef const int64_t[:, ::1] vectors = self.packing.vectors(classes)
        cdef int64_t[::1] degrees = np.empty(len(classes), np.int64)
        cdef Series series = self.zero()
        cdef Block *block
        cdef int32_t *row
        cdef Py_ssize_t k
        for k in range(degrees.shape[0]):
            degrees[k] = self.packing.degree_of(&vectors[k, 0])
            series.layers.blocks[degrees[k]].count += 1
        for k in range(frame.degree + 1):
            block = series.layers.blocks + k
            if block.count:
                new_terms(self.workers, block, block.count)
                block.count = 0
        for k in range(degrees.shape[0]):
            block = series.layers.blocks + degrees[k]
            self.packing.pack(&vectors[k, 0], head_of(frame, block, block.count))
            if is_in_region(frame, head_of(frame, block, block.count)):
                row = block.values + block.count * frame.moduli.width
                block.count += self.read_row(row, values, k)
        return series.completed()

    cdef terms(self, const Block *blocks, size_t count):
        cdef size_t t, k, lane, row = 0, size = 0
        for t in range(count):
            size += blocks[t].count
        cdef int64_t[:, ::1] classes = np.empty((size, self.packing.rank), np.int64)
        cdef double[:, ::1] residues = np.empty((self.lanes, size))
        with nogil:
            for t in range(count):
                for k in range(blocks[t].count):
                    self.packing.unpack(head_of(&self.frame, blocks + t, k), &classes[row, 0])
                    for lane in range(self.lanes):
                        residues[lane, row] = blocks[t].values[k * self.frame.moduli.width + lane]
                    row += 1
        return classes.base, residues.base.T

    cdef Products products_of(self, size_t count):
        cdef Products job = Products.__new__(Products)
        job.ring, job.pair_count = self, count
        job.factors = <Layers *>piece(&self.workers.arena, 2 * count * sizeof(Layers))
        return job

    cdef Series finish(self, Products job, size_t terms):
        cdef Series result = self.zero()
        job.result = result.layers.blocks
        job.run(self.frame.degree + 1, terms > LONG_SERIES)
        return result.completed()

    cdef Series product(self, Series a, Series b):
        cdef Products job = self.products_of(1)
        job.factors[0], job.factors[1] = a.layers, b.layers
        return self.finish(job, a.size + b.size)

    def products(self, lefts, rights):
        if len(lefts) != len(rights):
            raise ValueError("each product needs two factors")
        lefts, rights = [self.own(a) for a in lefts], [self.own(b) for b in rights]
        if len(lefts) < 2 or not (are_alike(lefts) and are_alike(rights)):
            return [self.product(a, b) for a, b in zip(lefts, rights)]
        cdef Ring wide = widened(self, len(lefts))
        product = wide.product(joined(wide, lefts), joined(wide, rights))
        return [column_of(self, product, k) for k in range(len(lefts))]

    def combination(self, scalars, parts):
        cdef const double[:, :] values = self.rows(scalars, len(parts))
        cdef Products job = self.products_of(len(parts))
        cdef Layers *constant
        cdef Series part
        cdef size_t k, terms = 0
        for k in range(job.pair_count):
            part, constant = self.own(parts[k]), job.factors + 2 * k
            new_layers(&self.workers.arena, constant, 0)
            self.make_constant(constant.blocks, 0)
            constant.blocks.count = self.read_row(constant.blocks.values, values, k)
            note_degree(constant, 0)
            constant[1] = part.layers
            terms += part.size // 8
        return self.finish(job, terms)

    def inverse(self, series):
        cdef Layers weights = self.own(series).layers
        cdef Series result = self.zero()
        cdef Block minus_one
        cdef int64_t t
        self.make_constant(&minus_one, -1)
        result.layers.blocks[0] = self.frame.one
        with nogil:
            for t in range(1, self.frame.degree + 1):
                recur(self.workers, &weights, &result.layers, t, minus_one.values)
        return result.completed()

    cdef Series times_degree(self, Series series):
        cdef Worker *worker = self.workers
        cdef Series result = self.zero()
        cdef Block degree
        cdef size_t k
        cdef int64_t t
        for k in range(self.own(series).layers.count):
            t = series.layers.degrees[k]
            self.make_constant(&degree, t)
            add_product(worker, &worker.sum, &degree, series.layers.blocks + t)
            keep(worker, &worker.sum, result.layers.blocks + t)
        return result.completed()

    def peeling(self, columns, logarithms, forms):
        columns = [self.own(series) for series in columns]
        cdef Ring wide = widened(self, len(columns)) if len(columns) > 1 else self
        series = columns[0] if wide is self else joined(wide, columns)
        return Peeling(wide, series, self, logarithms, forms)
