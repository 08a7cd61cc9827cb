cimport cython
from libc.stdint cimport INT64_MIN, int64_t

from tms.kernel.native cimport *


@cython.final
cdef class AtomLegend:
    cdef Vector[int64_t] numbers
    cdef dict names

    cdef object literal(self, int code)
    cdef bint hides(self, int code) noexcept nogil


@cython.final
cdef class Atoms:
    cdef AtomLegend legend
    cdef dict codes
    cdef Vector[int] heads
    cdef Vector[int] chain
    cdef Vector[int] vacant
    cdef int bits
    cdef int count

    @cython.locals(overflow=int, number=int64_t)
    cdef int code(self, object literal, bint create) except -2
    @cython.locals(negated=int)
    cdef int numbered(self, int64_t number, bint create) except -2
    cdef int _named(self, object literal, bint create) except -2
    cdef int _allocate(self, int64_t number) except -1
    cdef int _rehash(self) except -1
    cdef int release(self, int* unused, int size) except -1
