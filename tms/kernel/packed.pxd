cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *


@cython.final
cdef class PackedClauses:
    cdef Vector[int] words
    cdef int count
