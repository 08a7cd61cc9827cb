cimport cython
from libc.stdint cimport int64_t

from .evidence cimport Evidence
from .product cimport Product, Table
from .tables.rows cimport Rows
from .watching cimport Board


@cython.final
cdef class TieSearch:
    cdef Product product
    cdef dict weighed
    cdef set visited
    cdef list rescues, ties
    cdef bint is_thorough
    cdef int64_t work_limit

    @cython.locals(board=Board, evidence=Evidence, is_keen=bint)
    cpdef list around(self, Table table, int64_t work_limit)
    cdef int64_t _weigh(self, tuple modes) except? -1
    @cython.locals(seed=double, weight=double, is_refuted=bint, rivals=list, evidence=Evidence, seeks_spares=bint, place=int, size=int)
    cdef _grow(self, tuple members, tuple modes, bint was_refuted)
    @cython.locals(least=double)
    cdef double _least_partner(self, int size, double seed, double others, bint is_refuted) except -1
