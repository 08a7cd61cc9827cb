cimport cython

from tms.kernel.native cimport *
from tms.kernel.records cimport Occurrences
from tms.kernel.store cimport Store

cdef enum:
    _WHOLE = 1 << 10
    _NO_GATE = 0
    _NARROW = 16
    _KEPT = 1 << 17


@cython.final
cdef class Flow:
    cdef Arena* arena
    cdef Vector[int] order, clauses, variables, places, untested
    cdef Vector[Occurrences] literals
    cdef Vector[signed char] is_open
    cdef Agenda partial

    cdef void take(self, Store store, int index) noexcept nogil
    @cython.locals(var=int)
    cdef void sort(self, Store store, bint skips_assumed) noexcept nogil
    @cython.locals(is_open=bint, end=int, var=int, literal=int)
    cdef bint _index(self, Store store, bint skips_assumed) noexcept nogil
    @cython.locals(var=int, cover=int)
    cdef inline int _next(self) noexcept nogil
    @cython.locals(ref=int, literal=int, at=int)
    cdef inline void _set_aside(self, int var) noexcept nogil
    @cython.locals(few=int, room=int, cover=int, partners=int, found=int, ref=int, at=int)
    cdef int _cover(self, int var) noexcept nogil
    @cython.locals(size=int, kept=int, ref=int, at=int)
    cdef inline int _mark(self, int literal, bint is_on) noexcept nogil
