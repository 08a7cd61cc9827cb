cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *


cdef class Store:
    cdef Arena arena
    cdef Vector[int] given
    cdef Vector[Group] groups
    cdef Vector[int] vacant_groups
    cdef int64_t serial, collections
    cdef int dead_words
    cdef int mentioned
    cdef Vector[int] journal
    cdef int64_t journal_start

    cdef Vector[signed char] values
    cdef Vector[signed char] assumed
    cdef WatchTable watches
    cdef Vector[Var] vars
    cdef Vector[Usage] usage
    cdef EdgePool edges
    cdef IntSet violations
    cdef int assumption_count
    cdef int edge_limit

    cdef int epoch
    cdef int frontier
    cdef int highest
    cdef Marks marks
    cdef Vector[int] stack
    cdef Heap lifting

    cdef int64_t assigned, unassigned, resupported
    cdef int64_t visits_assign, visits_unassign, visits_resupport

    cdef public int pair_limit, search_limit, number_limit, number_growth, garbage_slack

    cdef int reserve(self, int count) noexcept nogil
    cdef int store_group(self, int given_start, int given_end) noexcept nogil
    cdef void discard_group(self, int index) noexcept nogil
    @cython.final
    cdef void note(self, int entry) noexcept nogil
    cdef void blame(self, int ref) noexcept nogil
