cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .context cimport Context

cdef int _GIVEN, _DECIDED, _HUB, _LARGE_PATCH, _ENTAILMENT_BUDGET


@cython.final
cdef class Findings:
    cdef Vector[int] forbidden, needed
    cdef Marks has_mode, has_need

    cdef inline void clear(self) noexcept nogil
    cdef inline void forbid(self, int mode) noexcept nogil
    cdef inline void need(self, int entry) noexcept nogil


@cython.final
cdef class Prover:
    cdef Context context
    cdef Prover helper
    cdef Findings nogood, patch
    cdef int horizon, closed
    cdef int64_t budget
    cdef Vector[signed char] values, is_entailed
    cdef Vector[int] reasons, trail, pending, open, decisions, flips, work
    cdef Marks seen, preferred

    cdef int search(self, int literal, int horizon, int64_t budget) noexcept nogil
    cdef inline int _truth(self, int literal) noexcept nogil
    @cython.locals(is_costly=bint)
    cdef void _assign(self, int literal, int reason) noexcept nogil
    cdef bint _entailed(self, int literal) noexcept nogil
    cdef inline void _undo(self, int size) noexcept nogil
    cdef inline int _met_condition(self, int clause) noexcept nogil
    cdef inline int _choice(self, int clause) noexcept nogil
    cdef inline int _propagate(self) noexcept nogil
    cdef inline int _close_next(self) noexcept nogil
    cdef inline int _price(self, int literal) noexcept nogil
    cdef inline bint _backjump(self, int conflict) noexcept nogil
    cdef inline void _see(self, int atom) noexcept nogil
    cdef inline void _blame(self, int clause) noexcept nogil
    cdef inline void _forbid_where(self, Findings findings, int condition, bint truth) noexcept nogil
    cdef inline void _describe_patch(self) noexcept nogil
    @cython.locals(given=int)
    cdef inline void _justify(self, int clause) noexcept nogil
