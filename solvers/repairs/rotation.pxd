cimport cython

from tms.kernel.access cimport Access
from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from ..sat.cdcl.learning cimport Learning
from ..sat.cdcl.model_repair cimport ModelRepairer


@cython.final
cdef class Rotation:
    cdef Access engine
    cdef Network network
    cdef ModelRepairer repairer
    cdef Vector[int] words, path, found
    cdef WatchTable occurrences, owned
    cdef Marks members, seen

    @cython.locals(index=int, code=int)
    cdef int _load(self, Learning search, groups, list selectors) except -1
    cdef int _make_room(self) noexcept nogil
    cdef int _copy(self, AtomLegend legend, int index) noexcept nogil
    cdef void _copy_clause(self, AtomLegend legend, Clause* clause) noexcept nogil
    cdef void _freeze(self, Clause* count) noexcept nogil
    cdef int _index(self, int place) noexcept nogil
    @cython.locals(code=int)
    cpdef count(self, selectors, bint counts)
    @cython.locals(code=int, i=int)
    cpdef list stand_ins(self, selector)
    cdef inline bint _counts(self, int place) noexcept nogil
    cdef inline bint _is_false(self, int place) noexcept nogil
    cdef int _false_clause(self, int member) noexcept nogil
    cdef int _sole_victim(self, int falsified) noexcept nogil
    cdef inline void _make_true(self, int literal) noexcept nogil
    cdef inline void _enter(self, int place, int flip) noexcept nogil
    @cython.locals(place=int, tried=int)
    cdef int _rotate(self, int first) noexcept nogil
