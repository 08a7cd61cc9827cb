cimport cython

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Change:
    cdef Vector[int] _events
    cdef AtomLegend _legend
    cdef bint _consistent
    cdef object _assigned, _unassigned

    @cython.locals(code=int)
    cdef int _decode(self) except -1
