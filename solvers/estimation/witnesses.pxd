cimport cython

from tms.kernel.access cimport Access
from tms.kernel.change cimport Change
from tms.kernel.core cimport Core
from tms.kernel.native cimport *


@cython.final
cdef class Witnesses:
    cdef Access engine
    cdef int mode_bits, size
    cdef Vector[int] clauses, starts, threatened, bit, first, last, waiting
    cdef Vector[char] context, required, forbidden
    cdef Marks model, held

    cdef int _index(self) noexcept nogil
    @cython.locals(code=int, given=bytes)
    cpdef tuple patch(self, Change model, literal, context)
    cdef int _close(self, int literal) noexcept nogil
    cdef inline void _take(self, int literal) noexcept nogil
    cdef inline int _price(self, int literal) noexcept nogil
    cdef inline int _in_context(self, int literal) noexcept nogil
    cdef inline bint _excludes(self, int literal, int bit) noexcept nogil


cdef bint _has(char* mask, int bit) noexcept nogil
