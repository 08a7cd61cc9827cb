cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *


@cython.final
cdef class Context:
    cdef Vector[int] words, starts, threatened, subject, offset, first, owner, term, stands_for
    cdef Vector[int] mode_of, given
    cdef Vector[char] truths, is_question, is_current
    cdef int64_t version

    cdef int _index(self, list clauses) except -1
    cpdef int enter(self, int mode) noexcept
    cpdef int mode(self, int component) except -1
    cpdef void give(self, int term, int value) noexcept
    cpdef int value(self, int term) except -2
    cdef bint holds(self, int condition, int mode) noexcept nogil
    @cython.locals(is_true=int)
    cdef int truth(self, int literal, int horizon) noexcept nogil
