# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The compiled kernel. ``kernels/contract.py`` says what it computes."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_CheckExact
from cpython.long cimport PyLong_CheckExact
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.sequence cimport PySequence_Fast_GET_ITEM
from cpython.tuple cimport PyTuple_CheckExact, PyTuple_New, PyTuple_SET_ITEM
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy, memset

import numpy as np

from ...arithmetic.keys import key_forms, keys_of
from ..contract import (
    OUTSIDE,
    Splittings,
    check_listing,
    check_primes,
    check_support,
    checked_forms,
    checked_spans,
    reciprocals_up_to,
)
from ..plain.tuples import rows_of as plain_rows_of

cdef enum:
    # Less work is not worth waking other threads: so many terms, or terms times degrees.
    LONG_SERIES = 2000
    LONG_STEP = 1000
    FEW_TERMS = 100

include "dispatch.pxi"
include "memory.pxi"
include "index.pxi"
include "sums.pxi"
include "packing.pxi"
include "jobs.pxi"
include "ring.pxi"
include "columns.pxi"
include "powers.pxi"
include "horner.pxi"
include "listing.pxi"
include "dense.pxi"
include "splittings.pxi"
include "tables.pxi"
include "tuples.pxi"
