cimport cython
from libc.stdint cimport int64_t

from tms.kernel.cardinality cimport Counts
from tms.kernel.native cimport *
from tms.kernel.store cimport Store

cdef enum:
    _WORK_AN_EDGE = 16


@cython.final
cdef class Cliques:
    cdef Store store
    cdef Vector[int] tallies, edges, clique
    cdef WatchTable neighbours
    cdef int64_t work_left

    cdef int stage(self, int start, int var_count) noexcept nogil
    cdef inline int* _ends(self, int ref) noexcept nogil
    @cython.locals(kept=int)
    cdef inline void _list_edges(self, int ref) noexcept nogil
    cdef inline int _grow(self, int first) noexcept nogil
    cdef inline void _admit(self, int literal) noexcept nogil
    @cython.locals(other=int)
    cdef inline void _cover(self) noexcept nogil
