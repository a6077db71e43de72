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


cdef struct Rest:
    # What is left of the series in one degree. Two threads take turns with it.
    Sum sum
    int lock
    char padding[64]


cdef struct Group:
    Entry *entries
    size_t count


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
    cdef Bracket *brackets  # by thread and depth
    cdef Rest *rests  # by pair of threads and degree
    cdef Block *terms  # of the outermost bracket, by thread and degree
    cdef uint8_t *is_due  # likewise
    cdef size_t bracket_count, depths, rest_count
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
        count = (ring.worker_count + 1) // 2 * (ring.frame.degree + 1)
        self.rests = <Rest *>memset(new_block(count, sizeof(Rest)), 0, count * sizeof(Rest))
        self.rest_count = count
        self.terms = <Block *>piece(&ring.workers.arena, 2 * count * sizeof(Block))
        self.is_due = <uint8_t *>piece(&ring.workers.arena, 2 * count)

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
        for k in range(self.rest_count):
            free_sum(&self.rests[k].sum)
        free(self.rests)

    cdef int provide(self, Bracket *bracket) except -1 nogil:
        cdef size_t t, count = self.ring.frame.degree + 1
        cdef Sum *sums = <Sum *>new_block(count, sizeof(Sum) + 8)
        bracket.sums = <Sum *>memset(sums, 0, count * sizeof(Sum))
        bracket.targets = <Sum **>(sums + count)
        for t in range(count):
            bracket.targets[t] = sums + t
        return 0

    cdef inline int add_times(
        self, Worker *worker, Sum **sums, Block terms, int64_t t, const Layers *power
    ) except -1 nogil:
        """Add terms of degree ``t`` times a power."""
        cdef size_t k = 0
        cdef int64_t s
        while k < power.count and t + power.degrees[k] <= self.high:
            s = power.degrees[k]
            add_product(worker, sums[t + s], &terms, power.blocks + s)
            k += 1
        return 0

    cdef inline Block term_of(self, const Entry *entry) noexcept nogil:
        return part_of(&self.ring.frame, self.known.layers.blocks + entry.degree, entry.row, 1)

    cdef int64_t fill(
        self, Worker *worker, Bracket *bracket, Group group, int64_t top
    ) except -1 nogil:
        """
        Add the images of some sorted terms under their further powers. Return the lowest degree.

        The degrees above ``top`` go straight to the bracket outside.
        """
        cdef Entry *entry = group.entries
        cdef Entry *end = entry + group.count
        cdef int64_t t, lowest = self.high
        cdef Block term
        cdef size_t k
        if bracket.sums == NULL:
            self.provide(bracket)
        for k in range(group.count):
            lowest = min(lowest, <int64_t>entry[k].degree)
        for t in range(lowest, self.high + 1):
            bracket.targets[t] = bracket.sums + t if t <= top else (bracket - 1).targets[t]
        while entry < end and not entry.number:
            term = self.term_of(entry)
            add_product(worker, bracket.targets[entry.degree], &term, &worker.frame.one)
            entry += 1
        while entry < end:
            group = first_group(entry, end - entry)
            self.add_group(worker, bracket, group)
            entry += group.count
        return lowest

    cdef int add_group(self, Worker *worker, Bracket *outer, Group group) except -1 nogil:
        """Add the images of the terms that have the same next power."""
        cdef const Power *power = self.powers.powers + (group.entries.number - 1)
        cdef Bracket *inner = outer + 1
        cdef const Entry *entry
        cdef Block terms
        cdef size_t k
        sort_entries(group.entries, group.count)
        if not group.entries[group.count - 1].number:  # no term has a further power
            for k in range(group.count):
                entry = group.entries + k
                self.add_times(
                    worker, outer.targets, self.term_of(entry), entry.degree, &power.tiled
                )
            return 0
        # Above this degree, only the term 1 of the power is in reach.
        cdef int64_t t, top = self.high - power.slopes.degrees[0]
        for t in range(self.fill(worker, inner, group, top), top + 1):
            if inner.sums[t].index.count:
                terms = finished(worker.frame, inner.sums + t)
                self.add_times(worker, outer.targets, terms, t, &power.tiled)
        return 0

    cdef int do(self, Worker *worker, size_t task) except -1 nogil:
        cdef Group group = self.groups[task]
        cdef const Layers *power = &self.powers.powers[group.entries.number - 1].tiled
        cdef size_t thread = worker - self.ring.workers, degrees = worker.frame.degree + 1
        cdef Bracket *bracket = self.brackets + thread * self.depths
        cdef Block *terms = self.terms + thread * degrees
        cdef Rest *rests = self.rests + thread // 2 * degrees
        cdef uint8_t *is_due = self.is_due + thread * degrees
        cdef int64_t t, count = self.high + 1 - self.low
        sort_entries(group.entries, group.count)
        memset(terms, 0, (self.high + 1) * sizeof(Block))
        for t in range(self.fill(worker, bracket, group, self.high), self.high + 1):
            terms[t] = finished(worker.frame, bracket.sums + t)
        # The thread takes whichever degree its partner is not at.
        memset(is_due + self.low, 1, count)
        t = self.high
        while count:
            if is_due[t] and try_lock(&rests[t].lock):
                add_degree(worker, &rests[t].sum, power, terms, t)
                unlock(&rests[t].lock)
                is_due[t] = False
                count -= 1
            elif is_due[t]:
                sched_yield()
                poll(worker)
            t = t - 1 if t > self.low else self.high
        return 0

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
        cdef Sum *total = &self.rests[t].sum
        cdef Sum *other
        cdef Block *known = self.known.layers.blocks + t
        cdef Block terms
        cdef size_t k
        with nogil:
            for k in range(1, self.rest_count // (frame.degree + 1)):
                other = &self.rests[k * (frame.degree + 1) + t].sum
                terms = finished(frame, other)
                add_product(worker, total, &terms, &frame.one)
                free_sum(other)
            add_product(worker, total, self.series.layers.blocks + t, &frame.one)
            if t < frame.degree:
                keep(worker, total, known)
            terms = finished(frame, total) if t == frame.degree else known[0]
        result = self.ring.terms(&terms, 1)
        free_sum(total)
        for k in range(known.count * frame.moduli.width):
            known.values[k] = -known.values[k]
        return result
