cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.final
cdef class Bases:
    cdef Vector[int] pool, spare, members, anchors
    cdef Vector[int64_t] serials
    cdef Vector[signed char] states, cited
    cdef Marks included
    cdef int largest, tick, anchor

    cdef bint refresh(self, Network network, Worklist* touched) noexcept nogil
    cdef void begin(self) noexcept nogil
    cdef void include_group(self, int group) noexcept nogil
    cdef void include_basis(self, int basis) noexcept nogil
    cdef int finish(self) noexcept nogil
    cdef int size(self, int basis) noexcept nogil
    cdef int member(self, int basis, int i) noexcept nogil
    cdef void begin_sweep(self) noexcept nogil
    cdef int keep(self, int basis) noexcept nogil
    cdef int state(self, int basis) noexcept nogil
