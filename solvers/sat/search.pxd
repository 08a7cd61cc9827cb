cimport cython
from libc.stdint cimport int64_t

from tms.kernel.access cimport Access
from tms.kernel.core cimport EngineCore
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


cdef class Search:
    cdef Access engine
    cdef Network network
    cdef Vector[int] assumptions
    cdef Vector[int] model
    cdef Vector[int] core_groups
    cdef Vector[int] core_literals
    cdef Marks groups_seen
    cdef Marks literals_seen
    cdef readonly int64_t conflicts, decisions
    cdef int64_t conflict_limit
    cdef public bint interrupted

    cdef int start(self) noexcept nogil
    cdef int advance(self) noexcept nogil
    cdef int finish(self) noexcept nogil
    cdef int prepare(self) noexcept nogil
    @cython.locals(size=int)
    cdef void keep_model(self) noexcept nogil
    cdef void blame_group(self, int group) noexcept nogil
    cdef void blame_assumption(self, int literal) noexcept nogil
    cdef int take_up(self, assume) except -1
    cdef int decide(self, budget) except -1
    cdef int drive(self, budget, progress) except -1
    cdef object outcome(self, int status)
