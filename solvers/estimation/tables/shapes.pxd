cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *


@cython.final
cdef class Odds:
    cdef readonly bint sums
    cdef readonly list first, kinds
    cdef Vector[double] reliability, entry
    cdef Vector[int64_t] entry_cost

    cpdef int bits(self, int component) except -1


@cython.final
cdef class Shape:
    cdef readonly Odds odds
    cdef readonly tuple components
    cdef readonly list all_modes
    cdef readonly object states
    cdef readonly int bits
    cdef readonly bint is_whole
    cdef int slots
    cdef Vector[int] shifts, masks, firsts, bases

    cdef int place(self, int64_t key, int column) noexcept nogil
    @cython.locals(flipped=int64_t)
    cdef int64_t replaced(self, int64_t key, int column, int place) noexcept nogil
    cpdef list modes(self, int64_t key)
    @cython.locals(key=int64_t)
    cpdef int64_t key(self, list modes) except -1
    cpdef tuple difference(self, int64_t key, int64_t anchor)
    @cython.locals(carried=int64_t, other=int)
    cpdef int64_t carry(self, int64_t key, Shape target) except -1
