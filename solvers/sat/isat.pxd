from tms.kernel.native cimport *
from tms.kernel.switching cimport commit
from .search cimport Search


cdef class Backtracking(Search):
    cdef Vector[int] placed
    cdef Vector[int] branch
    cdef Marks decided
    cdef int cursor

    cdef int start(self) noexcept nogil
    cdef int advance(self) noexcept nogil
    cdef int finish(self) noexcept nogil
    cdef inline bint _decide(self) noexcept nogil
    cdef inline void _backtrack(self) noexcept nogil
    cdef inline void _blame_violation(self) noexcept nogil
    cdef inline void _blame_clause(self, int ref) noexcept nogil
