# A curve class as its key and a few words, both of which add as the classes do.

@cython.final
cdef class Packing:
    cdef size_t rank, words, per_word, bits
    cdef uint64_t bias  # makes each field of a word nonnegative
    cdef int64_t degree, largest
    cdef const int64_t[::1] grading
    cdef const uint64_t[:, ::1] key_forms

    def __init__(self, support):
        check_support(support)
        self.grading = np.ascontiguousarray(support.grading, np.int64)
        self.rank, self.degree, self.largest = len(support.grading), support.degree, support.largest
        self.key_forms = key_forms(self.rank).view(np.uint64)
        self.bits = int(support.largest).bit_length() + 1
        self.per_word = 64 // self.bits
        self.words = (self.rank + self.per_word - 1) // self.per_word
        self.bias = sum([1 << int(self.bits * (k + 1) - 1) for k in range(self.per_word)])

    cdef const int64_t[:, ::1] vectors(self, classes):
        if classes.shape[1:] != (self.rank,):
            raise ValueError("each class needs one entry for each Picard generator")
        return np.ascontiguousarray(classes, np.int64)

    cdef int64_t degree_of(self, const int64_t *beta) except -1:
        """Return the degree of a class, if no sum of such classes can leave the support."""
        cdef int64_t degree = 0, size = 0
        cdef size_t k
        for k in range(self.rank):
            if not -self.largest <= beta[k] <= self.largest:
                raise ValueError(OUTSIDE)
            degree += self.grading[k] * beta[k]
            size = max(size, beta[k], -beta[k])
        if not 0 <= degree <= self.degree or size * self.degree > self.largest * degree:
            raise ValueError(OUTSIDE)
        return degree

    cdef void pack(self, const int64_t *beta, Key *head) noexcept nogil:
        cdef uint64_t first = 0, second = 0, word
        cdef size_t k = 0, w, field
        for w in range(self.words):
            word = 0
            for field in range(min(self.per_word, self.rank - k)):
                first += self.key_forms[k, 0] * <uint64_t>beta[k]
                second += self.key_forms[k, 1] * <uint64_t>beta[k]
                word += <uint64_t>beta[k] << field * self.bits
                k += 1
            words_of(head)[w] = word
        head[0] = make_key(first, <uint32_t>second)

    cdef void unpack(self, const Key *head, int64_t *beta) noexcept nogil:
        cdef uint64_t word, half = <uint64_t>1 << (self.bits - 1)
        cdef size_t k = 0, w, field
        for w in range(self.words):
            word = words_of(head)[w] + self.bias
            for field in range(min(self.per_word, self.rank - k)):
                beta[k] = <int64_t>(word >> field * self.bits & (2 * half - 1)) - <int64_t>half
                k += 1

    cdef int fill_index(self, Index *index, classes) except -1:
        cdef const uint64_t[:, ::1] keys = keys_of(classes).view(np.uint64)
        cdef Py_ssize_t k
        cdef Key *place
        clear_index(index, keys.shape[0])
        for k in range(keys.shape[0]):
            place = place_of(index, keys[k, 0], <uint32_t>keys[k, 1])
            if not place.number:
                occupy(index, place, keys[k, 0], <uint32_t>keys[k, 1])
        return 0
