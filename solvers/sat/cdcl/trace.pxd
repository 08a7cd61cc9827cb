cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *


@cython.final
cdef class Trace:
    cdef Vector[char] data, old_data
    cdef Vector[int] offsets, old_offsets, renumbered
    cdef Vector[int] literals, antecedents
    cdef IntMap originals
    cdef dict renamed
    cdef int position, size_after_sweep

    cdef int original(self, int64_t key, int* literals, int size) noexcept nogil
    cdef int instance(self, int64_t key, int* literals, int size, int implied) noexcept nogil
    cdef int record(self, int64_t key) noexcept nogil
    cdef void _put(self, int64_t number) noexcept nogil
    cdef void _put_sorted(self, int* items, int size) noexcept nogil
    @cython.locals(number=int64_t, byte=int64_t)
    cdef int64_t _get(self, char* data) noexcept nogil
    cdef int64_t _read(self, char* data, int offset) noexcept nogil
    cdef bint is_due(self) noexcept nogil
    cdef int begin_sweep(self) noexcept nogil
    cdef int mark_ancestors(self) noexcept nogil
    cdef int finish_sweep(self) noexcept nogil
    cdef Trace extract(self, int root)
    cdef int _copy_marked(self, Trace target, char* data, int* offsets) noexcept nogil
