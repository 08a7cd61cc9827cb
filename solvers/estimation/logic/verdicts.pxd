cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .context cimport Context
from .prover cimport Findings, Prover

cdef int _KEPT, _GLANCE, _PATIENCE
cdef int64_t _NEVER


@cython.final
cdef class Verdict:
    cdef bint is_possible, is_met
    cdef Vector[int] forbidden, needed
    cdef int64_t checked, stamp


@cython.final
cdef class Verdicts:
    cdef readonly Context context
    cdef Prover prover
    cdef readonly object referee
    cdef list known, literals
    cdef readonly list trace
    cdef bint counts_values
    cdef public bint has_guessed
    cdef Vector[int64_t] count_costs

    @cython.locals(verdict=Verdict)
    cpdef bint is_possible(self, int literal, int horizon) except -1
    @cython.locals(literals=list, read=int, literal=int, own=Verdict, other=Verdict, count=int)
    cdef int64_t reading_cost(self, int term) except -1
    @cython.locals(verdicts=list, verdict=Verdict)
    cdef Verdict _recall(self, int literal, int horizon)
    cdef void _check(self, Verdict verdict, int horizon) noexcept
    @cython.locals(findings=Findings, verdict=Verdict)
    cdef Verdict _prove(self, int literal, int horizon, int64_t budget)
    @cython.locals(verdicts=list)
    cdef Verdict _keep(self, int literal, Verdict verdict)
    @cython.locals(verdict=Verdict)
    cdef Verdict _settle(self, int literal, int horizon)
