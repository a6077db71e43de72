# The images of curve classes under the mirror map, by Horner's rule. The twin is plain/horner.py.

cdef struct Entry:
    # A term on its way into the brackets. ``path`` has the numbers of its powers, and ends in 0.
    uint32_t number
    uint32_t degree
    size_t row
    const uint32_t *path


cdef struct Bracket:
    # The sums of one thread at one depth, by degree, and where each degree goes instead.
    Sum *sums
    Sum **targets


cdef struct Group:
    Entry *entries
    size_t count


cdef enum:
    # Down to this depth a bracket sums all its degrees apart, to stay in the cache.
    SEPARATE_DEPTH = 1


cdef void sort_entries(Entry *entries, size_t count) noexcept nogil:
    """Take the next power of each entry, and sort by it."""
    cdef size_t k
    for k in range(count):
        entries[k].number = entries[k].path[0]
        entries[k].path += 1
    quicksort(entries, count)


cdef void quicksort(Entry *entries, size_t count) noexcept nogil:
    """Few numbers differ, so each round takes out all that equal the pivot."""
    cdef size_t low, k, high
    cdef uint32_t pivot
    while count > 1:
        pivot, low, k, high = entries[count // 2].number, 0, 0, count
        while k < high:
            if entries[k].number > pivot:
                high -= 1
                entries[k], entries[high] = entries[high], entries[k]
            else:
                if entries[k].number < pivot:
                    entries[k], entries[low] = entries[low], entries[k]
                    low += 1
                k += 1
        # Only the shorter part takes stack.
        if low < count - high:
            quicksort(entries, low)
            entries, count = entries + high, count - high
        else:
            quicksort(entries + high, count - high)
            count = low


cdef inline Group first_group(Entry *entries, size_t count) noexcept nogil:
    cdef Group group
    group.entries, group.count = entries, 1
    while group.count < count and entries[group.count].number == entries[0].number:
        group.count += 1
    return group


cdef int largest_first(const void *a, const void *b) noexcept nogil:
    cdef size_t left = (<Group *>a).count, right = (<Group *>b).count
    return (left < right) - (left > right)


@cython.final
cdef class Peeling(Job):
    """Each task is the outermost bracket of one exponent. The known terms have the sign minus."""

    cdef Series series, known
    cdef Powers powers
    cdef const int64_t[:, ::1] forms
    cdef Layers *slopes
    cdef Bracket *brackets  # by thread and depth; those of depth 0 hold what is left of the series
    cdef size_t bracket_count, depths
    cdef Group *groups
    cdef object buffers
    cdef int64_t reached, low, high

    def __init__(self, Ring ring, series, Ring narrow, logarithms, forms):
        cdef size_t k, count = len(logarithms)
        self.ring, self.series, self.known = ring, ring.own(series), ring.zero()
        self.powers = Powers(narrow, ring)
        self.forms = checked_forms(forms, count, ring.packing.rank)
        self.slopes = <Layers *>piece(&ring.workers.arena, count * sizeof(Layers))
        for k in range(count):
            self.slopes[k] = narrow.times_degree(logarithms[k]).layers
        self.depths = count + 1
        self.brackets = <Bracket *>new_block(ring.worker_count * self.depths, sizeof(Bracket))
        self.bracket_count = ring.worker_count * self.depths
        memset(self.brackets, 0, self.bracket_count * sizeof(Bracket))
        for k in range(ring.worker_count):
            self.provide(self.brackets + k * self.depths)

    def __dealloc__(self):
        cdef size_t k
        cdef Sum *total
        for k in range(self.bracket_count):
            total = self.brackets[k].sums
            while total != NULL and <void *>total != self.brackets[k].targets:
                free_sum(total)
                total += 1
            free(self.brackets[k].sums)
        free(self.brackets)

    cdef int provide(self, Bracket *bracket) except -1 nogil:
        cdef size_t t, count = self.ring.frame.degree + 1
        cdef Sum *sums = <Sum *>new_block(count, sizeof(Sum) + 8)
        bracket.sums = <Sum *>memset(sums, 0, count * sizeof(Sum))
        bracket.targets = <Sum **>(sums + count)
        for t in range(count):
            bracket.targets[t] = sums + t
        return 0

    cdef inline int add_times(
        self, Worker *worker, Sum **sums, int64_t low, Block terms, int64_t t, const Layers *power
    ) except -1 nogil:
        """Add terms of degree ``t`` times a power, from the degree ``low`` on."""
        cdef size_t k = 0
        cdef int64_t s
        while k < power.count and t + power.degrees[k] <= self.high:
            s = power.degrees[k]
            if t + s >= low:
                add_product(worker, sums[t + s], &terms, power.blocks + s)
            k += 1
        return 0

    cdef inline Block term_of(self, const Entry *entry) noexcept nogil:
        return part_of(&self.ring.frame, self.known.layers.blocks + entry.degree, entry.row, 1)

    cdef int add_group(
        self, Worker *worker, Bracket *outer, Group group, size_t depth
    ) except -1 nogil:
        """Add the images of the terms that have the same next power."""
        cdef const Power *power = self.powers.powers + (group.entries.number - 1)
        cdef int64_t t, low = 0 if depth else self.low, lowest = self.high
        cdef Bracket *inner = outer + 1
        cdef Entry *entry = group.entries
        cdef Entry *end = entry + group.count
        cdef Block term
        cdef size_t k
        sort_entries(group.entries, group.count)
        # If no term has a further power, they need no bracket.
        while entry < end and not (end - 1).number:
            term = self.term_of(entry)
            self.add_times(worker, outer.targets, low, term, entry.degree, &power.tiled)
            entry += 1
        if entry == end:
            return 0
        if inner.sums == NULL:
            self.provide(inner)
        for k in range(group.count):
            lowest = min(lowest, <int64_t>group.entries[k].degree)
        # Where the power is still 1, the terms go straight to the outer bracket.
        cdef int64_t top = self.high - (0 if depth < SEPARATE_DEPTH else power.slopes.degrees[0])
        for t in range(lowest, self.high + 1):
            inner.targets[t] = inner.sums + t if t <= top else outer.targets[t]
        while not entry.number:
            term = self.term_of(entry)
            add_product(worker, inner.targets[entry.degree], &term, &worker.frame.one)
            entry += 1
        while entry < end:
            group = first_group(entry, end - entry)
            self.add_group(worker, inner, group, depth + 1)
            entry += group.count
        for t in range(lowest, top + 1):
            if inner.sums[t].index.count:
                term = finished(worker.frame, inner.sums + t)
                self.add_times(worker, outer.targets, low, term, t, &power.tiled)
        return 0

    cdef int do(self, Worker *worker, size_t task) except -1 nogil:
        cdef Bracket *rest = self.brackets + (worker - self.ring.workers) * self.depths
        return self.add_group(worker, rest, self.groups[task], 0)

    cdef size_t write_path(self, uint32_t *path, const int64_t *beta, int64_t t) except? 0 nogil:
        """List the powers of a class that have a term in reach, and return their number."""
        cdef size_t r, k, length = 0
        cdef int64_t exponent
        for r in range(self.depths - 1):
            if self.slopes[r].count and t + self.slopes[r].degrees[0] <= self.high:
                exponent = 0
                for k in range(<size_t>self.forms.shape[1]):
                    exponent += self.forms[r, k] * beta[k]
                if exponent:
                    path[length] = self.powers.ask(r, self.slopes + r, exponent, self.high - t)
                    length += 1
        path[length] = 0
        return length

    def subtract(self, int64_t first, int64_t high):
        cdef Frame *frame = &self.ring.frame
        cdef Block *layers = self.known.layers.blocks
        cdef size_t row, length, count = 0, size = 0
        cdef int64_t t
        if not 0 < first <= self.reached < high <= frame.degree:
            raise ValueError("the images of known degrees must be taken from later ones")
        self.low, self.high = self.reached + 1, high
        for t in range(first, self.low):
            size += layers[t].count
        cdef int64_t[::1] beta = np.empty(self.ring.packing.rank, np.int64)
        cdef uint32_t[:, ::1] paths = np.empty((size + 1, self.depths), np.uint32)
        cdef uint8_t[:, ::1] space = np.empty((size + 1, sizeof(Entry) + sizeof(Group)), np.uint8)
        cdef Entry *entries = <Entry *>&space[0, 0]
        cdef uint32_t *path = &paths[0, 0]
        with nogil:
            for t in range(first, self.low):
                for row in range(layers[t].count):
                    self.ring.packing.unpack(head_of(frame, layers + t, row), &beta[0])
                    length = self.write_path(path, &beta[0], t)
                    if length:
                        entries[count].degree, entries[count].row = t, row
                        entries[count].path = path
                        path += length + 1
                        count += 1
            sort_entries(entries, count)
            self.groups, size, row = <Group *>(entries + count), 0, 0
            while row < count:
                self.groups[size] = first_group(entries + row, count - row)
                row += self.groups[size].count
                size += 1
            qsort(self.groups, size, sizeof(Group), largest_first)
        self.buffers = paths, space  # a thread may outlive an interrupted call
        cdef bint is_long = count * (high - self.reached) > LONG_STEP
        self.powers.run(self.powers.index.count, is_long)
        self.run(size, is_long)

    def layer(self, int64_t t):
        cdef Worker *worker = self.ring.workers
        cdef Frame *frame = &self.ring.frame
        if not self.reached < t <= frame.degree:
            raise ValueError("the degrees must increase, up to that of the ring")
        self.reached = t
        cdef Sum *total = self.brackets.sums + t
        cdef Block *known = self.known.layers.blocks + t
        cdef Block terms
        cdef size_t k
        with nogil:
            for k in range(1, self.ring.worker_count):
                terms = finished(frame, self.brackets[k * self.depths].sums + t)
                add_product(worker, total, &terms, &frame.one)
                free_sum(self.brackets[k * self.depths].sums + t)
            add_product(worker, total, self.series.layers.blocks + t, &frame.one)
            if t < frame.degree:
                keep(worker, total, known)
            terms = finished(frame, total) if t == frame.degree else known[0]
        result = self.ring.terms(&terms, 1)
        free_sum(total)
        for k in range(known.count * frame.moduli.width):
            known.values[k] = -known.values[k]
        return result
