cimport cython
from libc.stdint cimport uint64_t

from tms.kernel.native cimport *


@cython.final
cdef class FaultSimulator:
    cdef int input_count, width, plain_reach, first_wrong
    cdef bint has_passed
    cdef Vector[int] sources, starts, is_xor, inverts, lane_of, suspects, readings
    cdef Vector[uint64_t] rows, right
    cdef Marks broken

    @cython.locals(is_true=bint, signal=int, word=int, gate=int)
    cpdef read(self, inputs, outputs)
    @cython.locals(lane=int)
    cpdef pair(self)
    cdef int _last_right(self) noexcept nogil
    @cython.locals(reach=int, first_word=int, word=int)
    cdef int _sweep(self, int first_gate, int first_lane) noexcept nogil
    cdef inline void _evaluate(self, int gate, int first_word) noexcept nogil


cdef uint64_t _filled(int is_true) noexcept nogil
