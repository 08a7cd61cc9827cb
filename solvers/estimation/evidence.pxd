cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .logic.context cimport Context
from .logic.verdicts cimport Verdict, Verdicts
from .tables.rows cimport Rows

cdef int64_t _NEVER


@cython.final
cdef class Basis:
    cdef Vector[int] modes, terms
    cdef Marks has_mode, has_term

    cdef inline void clear(self) noexcept
    cdef inline int add_term(self, int term) except -1
    cdef inline int add(self, Verdict verdict, Context context) except -1
    cdef tuple take(self)


@cython.final
cdef class Evidence:
    cdef readonly Verdicts verdicts
    cdef readonly Context context
    cdef list checks, grounds, bases, upset_by, readers
    cdef int command_count
    cdef readonly set suspended, stale, refuted, suspects
    cdef Vector[int64_t] costs
    cdef Basis basis, scratch
    cdef int64_t stamp
    cdef readonly int64_t work
    cdef Marks visited
    cdef Vector[int] entered, left

    cpdef bint enter(self, int mode) except -1
    @cython.locals(trace=list, verdict=Verdict, modes=list, terms=list)
    cpdef refresh(self)
    cdef int64_t _cost(self, int factor) except -1
    cpdef int64_t weigh(self, tuple modes) except? -1
    cpdef list weigh_rows(self, Rows rows, list keys, dict known)
    @cython.locals(trace=list, total=int64_t, factor=int)
    cdef int64_t _difference(self) except? -1
    @cython.locals(verdict=Verdict)
    cpdef note_trace(self)
    @cython.locals(verdict=Verdict)
    cpdef list rivals(self)
