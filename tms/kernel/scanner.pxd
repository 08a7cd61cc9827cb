cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.packed cimport PackedClauses


@cython.final
cdef class Scanner:
    cdef bytes data
    cdef const unsigned char* text
    cdef Py_ssize_t size, position
    cdef readonly int64_t line, clause_line, largest
    cdef readonly PackedClauses clauses
    cdef int header

    @cython.locals(number=int64_t, position=Py_ssize_t, start=Py_ssize_t, ends_line=bint,
                   ended=bint, overlong=bint)
    cpdef object scan(self)
