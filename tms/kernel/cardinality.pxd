cimport cython

from tms.kernel.native cimport *


@cython.final
cdef class Counts:
    cdef Arena* arena
    cdef Vector[signed char]* values
    cdef WatchTable watches, members
    cdef IntSet in_force
    cdef int unwritten
    cdef Vector[int] chosen

    @cython.locals(spare=int, words=int)
    cdef int stage(self, int* literals, int size, int most_false, bint is_pairwise) noexcept nogil
    cdef inline void _head(self, int ref, int size, int flags, int order) noexcept nogil
    cdef void store(self, int ref) noexcept nogil
    cdef void discard(self, int ref) noexcept nogil
    cdef void enable(self, int ref) noexcept nogil
    cdef void disable(self, int ref) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void relax(self) noexcept nogil
    cdef int watched(self, int ref) noexcept nogil
    @cython.locals(kept=int)
    cdef WatchList* move_watches(self, int falsified) noexcept nogil
    @cython.locals(position=int, following=int)
    cdef inline bint _replace_watch(self, int ref, int place) noexcept nogil
    cdef bint is_tight(self, int ref) noexcept nogil
    cdef void fire(self, int ref) noexcept nogil
    cdef int reason(self, int ref, int place) noexcept nogil
    cdef int violation(self, int ref) noexcept nogil
    cdef inline void _write(self, int ref, int target) noexcept nogil
    cdef bint has_fired_on(self, int ref, int var) noexcept nogil
    cdef void list_implied(self, int ref, Var* vars, Vector[int]* found) noexcept nogil
