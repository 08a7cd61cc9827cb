cimport cython

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.change cimport Change
from tms.kernel.core cimport EngineCore
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.final
cdef class Access:
    cdef EngineCore core
    cdef Network network

    cdef int claim(self, int activity) except -1
    cdef void release(self) noexcept
    cdef void abandon(self) noexcept
    cdef bint is_abandoned(self) noexcept
    cdef int require_idle(self) except -1
    cdef int complete(self) except -1
    cdef int tidy(self) except -1
    cdef int code(self, literal, bint create) except -2
    cdef AtomLegend legend(self)
    cdef object group_name(self, int index)
    cdef dict group_indices(self)
    @cython.locals(change=Change)
    cdef Change pack(self, int* codes, int count)
