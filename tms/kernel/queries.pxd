cimport cython

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.core cimport EngineCore
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.final
cdef class Reader:
    cdef EngineCore core
    cdef Network network
    cdef AtomLegend legend
    cdef Vector[int] found

    @cython.locals(index=int, ref=int, offset=int)
    cpdef list supports(self)
    cdef int _label(self, literal) except -1
    cdef int _true_code(self, int var) noexcept
    @cython.locals(network=Network, i=int)
    cdef list _given(self, int ref)
    cdef tuple _source(self, int ref)
    cdef tuple _record(self, int var)
    cdef int _gather(self, int var, bint through_visible) except -1
    cdef list _ancestors(self, bint through_visible)
