# Curve classes as Python's tuples, and as the rows of an array. The twin is plain/tuples.py.

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(PyObject *container)
    bint PyObject_GC_IsTracked(PyObject *value)


cdef inline bint is_plain(value) noexcept:
    return PyLong_CheckExact(value) or (
        PyTuple_CheckExact(value) and not PyObject_GC_IsTracked(<PyObject *>value)
    )


def rows_of(list vectors not None, Py_ssize_t length):
    cdef int64_t[:, ::1] rows = np.empty((len(vectors), length), np.int64)
    cdef Py_ssize_t i, k
    for i in range(rows.shape[0]):
        vector = vectors[i]
        if not PyTuple_CheckExact(vector) and not PyList_CheckExact(vector):
            return plain_rows_of(vectors, length)
        if len(vector) != length:
            raise ValueError(f"each class must have {length} entries")
        for k in range(length):
            entry = <object>PySequence_Fast_GET_ITEM(vector, k)
            if not PyLong_CheckExact(entry):  # its conversion could run code that changes a list
                return plain_rows_of(vectors, length)
            rows[i, k] = entry
    return rows.base


def tuples_of(rows):
    cdef const int64_t[:, ::1] entries = np.ascontiguousarray(rows, np.int64)
    cdef Py_ssize_t i, k
    cdef list vectors = []
    for i in range(entries.shape[0]):
        vector = PyTuple_New(entries.shape[1])
        for k in range(entries.shape[1]):
            entry = <object>entries[i, k]
            Py_INCREF(entry)
            PyTuple_SET_ITEM(vector, k, entry)
        PyObject_GC_UnTrack(<PyObject *>vector)  # as the collector would, on its first visit
        vectors.append(vector)
    return vectors


def pairs_of(firsts, seconds):
    """The collector would visit each pair, only to find that it cannot be part of a cycle."""
    cdef list pairs = []
    if len(firsts) != len(seconds):
        raise ValueError("each item needs a partner")
    for first, second in zip(firsts, seconds):
        pair = first, second
        if is_plain(first) and is_plain(second):
            PyObject_GC_UnTrack(<PyObject *>pair)
        pairs.append(pair)
    return pairs
