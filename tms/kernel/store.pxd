cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.cardinality cimport Counts
from tms.kernel.native cimport *


cdef class Store:
    cdef Arena arena
    cdef Vector[Group] groups
    cdef Vector[int] vacant_groups
    cdef int64_t serial, collections
    cdef int dead_words
    cdef int mentioned
    cdef Vector[int] journal
    cdef int64_t journal_start

    cdef Vector[signed char] values
    cdef Vector[signed char] assumed
    cdef InlinePool inlined
    cdef WatchTable watches
    cdef Counts counts
    cdef Vector[Var] vars
    cdef Vector[Usage] usage
    cdef Vector[Links] links
    cdef EdgePool edges, berths
    cdef IntSet violations
    cdef int assumption_count
    cdef int edge_limit

    cdef int epoch
    cdef int frontier
    cdef int highest
    cdef Marks marks, staged
    cdef Vector[int] stack
    cdef Heap lifting

    cdef int64_t assigned, unassigned, resupported
    cdef int64_t visits_assign, visits_unassign, visits_resupport

    cdef public int inline_limit, least_clique, search_limit, number_limit, number_growth, garbage_slack

    cdef int reserve(self, int count) noexcept nogil
    @cython.final
    @cython.locals(a=int, b=int, c=int, flags=int, size=int, order=int)
    cdef int stage(self, int* literals, int count, int var_count) noexcept nogil
    @cython.final
    cdef int given_size(self, int ref) noexcept nogil
    @cython.final
    @cython.locals(rank=int, below=int)
    cdef int given(self, int ref, int place) noexcept nogil
    cdef int store_group(self, int start, int end) noexcept nogil
    @cython.final
    @cython.locals(a=int, b=int, c=int)
    cdef void inline_clause(self, int ref) noexcept nogil
    @cython.final
    cdef inline void _inline_under(self, int literal, int first, int second, int ref) noexcept nogil
    @cython.final
    @cython.locals(falsified=int, index=int)
    cdef int list_dependents(self, int var, Vector[int]* found) noexcept nogil
    @cython.final
    cdef int memberships(self, int var) noexcept nogil
    cdef void discard_group(self, int index) noexcept nogil
    @cython.final
    cdef void note(self, int entry) noexcept nogil
    cdef void blame(self, int ref) noexcept nogil
