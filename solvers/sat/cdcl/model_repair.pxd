cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from .ranks cimport Ranks


@cython.final
cdef class ModelRepairer:
    cdef Network network
    cdef Ranks ranks
    cdef Vector[signed char] guess
    cdef WatchTable holders
    cdef Vector[int] loose, flips, places
    cdef Agenda ripples
    cdef Worklist unfollowed, stale
    cdef int64_t retaken, collections

    cdef void notice(self, Worklist* vars) noexcept nogil
    @cython.locals(is_cluttered=bint)
    cdef void take_in(self, Worklist* groups) noexcept nogil
    cdef void _take_group(self, int index) noexcept nogil
    @cython.locals(count=int)
    cdef inline int _true_count(self, Clause* clause) noexcept nogil
    cdef inline void _set(self, int literal) noexcept nogil
    cdef void follow_labels(self) noexcept nogil
    cdef void adopt(self, int* literals, int count) noexcept nogil
    cdef void follow(self, int* trail, int start, int stop) noexcept nogil
    cdef void retreat(self, int place) noexcept nogil
    cdef void accept(self) noexcept nogil
    @cython.locals(first=int, second=int, last=int)
    cdef inline void _flip(self, int literal) noexcept nogil
    @cython.locals(is_due=bint, is_free=bint, last=int, rank=int, holder=int, ref=int)
    cdef int choose(self, int place) noexcept nogil
    @cython.locals(first=int, second=int, is_own=int)
    cdef inline bint _is_harmless(self, int literal) noexcept nogil
