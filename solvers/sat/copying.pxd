cimport cython
from libc.stdint cimport int64_t

from tms.kernel.access cimport Access
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.packed cimport PackedClauses


@cython.final
cdef class Copier:
    cdef Access engine
    cdef Network network
    cdef Marks shared
    cdef int count
    cdef public int copy
    cdef Vector[int] counts

    cdef inline int _number(self, int code) noexcept nogil
    @cython.locals(code=int)
    cpdef list numbers(self, literals, bint share=*)
    @cython.locals(index=int)
    cpdef dict serials(self, names)
    @cython.locals(index=int, guard=int, packed=PackedClauses)
    cpdef list clauses(self, dict guards)
    cdef list _guarded_count(self, int ref, int guard)
    cdef int _pack(self, PackedClauses packed, int index, int guard) noexcept nogil
