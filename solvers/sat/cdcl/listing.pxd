cimport cython
from libc.stdint cimport int64_t

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from .learning cimport Learning


cdef class Listing(Learning):
    cdef int wanted
    cdef Vector[int] untried, found, ends, rest
    cdef Marks shown

    cdef int start(self) noexcept nogil
    @cython.locals(work=int64_t)
    cdef int advance(self) noexcept nogil
    @cython.locals(legend=AtomLegend, start=int, i=int, j=int)
    cpdef tuple more_models(self, list path, list untried, list atoms, int most, progress)
    cdef int _show(self, list atoms) except -1
    cdef inline void _keep(self) noexcept nogil
    cdef inline void _extend_path(self) noexcept nogil
    cdef inline void _append(self, int literal) noexcept nogil
