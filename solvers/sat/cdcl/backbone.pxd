cimport cython
from libc.stdint cimport int64_t

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from .learning cimport Learning
from .listing cimport Listing


cdef class Probing(Listing):
    cdef bint probing, pausing
    cdef int given
    cdef Vector[int] candidates, proven
    cdef Marks standing

    @cython.locals(work=int64_t)
    cdef int advance(self) noexcept nogil
    cdef inline bint _begin_probe(self) noexcept nogil
    @cython.locals(legend=AtomLegend, code=int, var=int)
    cpdef nominate(self, atoms)
    cdef int _nominate(self, int var) except -1
    @cython.locals(legend=AtomLegend, i=int)
    cpdef list core(self, budget)
    @cython.locals(code=int)
    cpdef list holding(self, literals)
    @cython.locals(code=int)
    cpdef list unlabelled(self, literals)
