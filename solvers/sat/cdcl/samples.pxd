cimport cython
from libc.stdint cimport uint64_t

from tms.kernel.native cimport *
from tms.kernel.network cimport Network

cdef enum:
    _WORDS = 8


@cython.final
cdef class Samples:
    cdef Vector[uint64_t] bits, fitting, scratch, random
    cdef uint64_t bit
    cdef int word, kept

    cdef void begin(self, int count) noexcept nogil
    cdef void draw(self, int var) noexcept nogil
    cdef void derive(self, int var, Clause* clause) noexcept nogil
    @cython.locals(sign=uint64_t)
    cdef void require(self, int literal) noexcept nogil
    @cython.locals(left=uint64_t)
    cdef void require_group(self, Network network, int index) noexcept nogil
    @cython.locals(sign=uint64_t)
    cdef inline void _evaluate(self, Clause* clause) noexcept nogil
    @cython.locals(bit=uint64_t)
    cdef void keep(self, signed char* guess, int count) noexcept nogil
    cdef bint pick(self) noexcept nogil
    cdef bint has(self, int literal) noexcept nogil
