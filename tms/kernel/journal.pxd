cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.store cimport Store


cdef void record(Store store, int* events, int count) noexcept nogil
cdef int64_t read_journal(Store store, int64_t position, Worklist* vars, Worklist* groups) noexcept nogil
