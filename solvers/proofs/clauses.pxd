cimport cython
from libc.stdint cimport int64_t, uint64_t

from tms.kernel.native cimport *


@cython.final
cdef class Clauses:
    cdef readonly bint is_refuted
    cdef dict codes
    cdef LemmaArena arena
    cdef IntMap by_fingerprint
    cdef WatchTable watches
    cdef Vector[signed char] values
    cdef Vector[int] reasons, trail, current
    cdef int propagated
    cdef Marks in_current

    @cython.locals(ref=int, previous=int)
    cpdef delete(self, literals)
    @cython.locals(code=int)
    cdef int _take(self, literals) except -1
    cdef int _make_room(self, int literals) noexcept nogil
    @cython.locals(total=uint64_t, mixed=uint64_t)
    cdef int64_t _fingerprint(self) noexcept nogil
    @cython.locals(shared=int)
    cdef bint _is_current(self, int ref) noexcept nogil
    cdef bint _is_reason(self, int ref) noexcept nogil
    @cython.locals(open_=int)
    cdef int _store(self) noexcept nogil
    cdef bint _is_redundant(self) noexcept nogil
    @cython.locals(ref=int, resolves=bint)
    cdef bint _is_rat_on(self, int pivot) noexcept nogil
    cdef bint _falsify(self, int* literals, int size, int except_for) noexcept nogil
    cdef inline void _assign(self, int literal, int reason) noexcept nogil
    cdef inline void _undo(self, int size) noexcept nogil
    @cython.locals(i=int)
    cdef bint _propagate(self) noexcept nogil
    cdef inline bint _moves_on(self, int ref, int falsified) noexcept nogil
