cimport cython
from libc.stdint cimport int64_t

from tms.kernel.flow cimport Flow
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from .samples cimport Samples


@cython.final
cdef class Ranks:
    cdef Vector[int] line, of, efforts, newest
    cdef Samples samples
    cdef Flow flow
    cdef Vector[int64_t] serials
    cdef int sorted_words
    cdef int64_t sorted_decisions
    cdef bint has_changed, is_rough

    @cython.locals(is_waiting=bint)
    cdef int64_t conflicts_due(self, Network network) noexcept nogil
    @cython.locals(has_grown=bint, has_paid=bint, is_whole=bint)
    @cython.locals(serial=int64_t, worth=int, words=int64_t, index=int, i=int)
    cdef void update(self, Network network, Worklist* touched, int64_t decisions, int64_t conflicts) noexcept nogil
    @cython.locals(kept=int)
    cdef inline void _drop_stale(self, Network network) noexcept nogil
    cdef inline bint _is_live(self, Network network, int place) noexcept nogil
    @cython.locals(own=int, total=int, is_own=bint)
    cdef inline void _append(self, Network network, int var) noexcept nogil
