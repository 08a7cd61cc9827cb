cimport cython

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from .model_repair cimport ModelRepairer


@cython.final
cdef class Edition:
    cdef AtomLegend legend
    cdef Vector[int] events, latest

    @cython.locals(snapshot=Snapshot)
    cdef Snapshot publish(self, ModelRepairer repairer, Vector[int]* assumptions)
    cdef int _update(self, ModelRepairer repairer, Vector[int]* assumptions) noexcept nogil
    cdef inline void _show(self, int var, int entry) noexcept nogil
    cdef bint is_spent(self, AtomLegend legend) noexcept


@cython.final
cdef class Snapshot:
    cdef Edition edition
    cdef int count
    cdef object literals

    @cython.locals(entries=Vector[int], i=int, event=int, legend=AtomLegend)
    cdef object _decode(self)
