cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.final
cdef class Mender:
    cdef Network network
    cdef Vector[signed char] guess
    cdef WatchTable holders
    cdef Vector[int] loose, dormant
    cdef int64_t newest_seen, collections

    cdef void make_room(self) noexcept nogil
    cdef void catch_up(self) noexcept nogil
    cdef void follow(self, int* literals, int count) noexcept nogil
    cdef int choose(self) noexcept nogil
    @cython.locals(size=int)
    cdef void write_model(self, Vector[int]* model) noexcept nogil
