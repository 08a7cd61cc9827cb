cimport cython
from libc.stdint cimport int64_t

from .moves cimport Moves
from .product cimport Product, Table
from .sleep cimport Sleep
from .tables.dependence cimport probes
from .tables.rows cimport Rows
from .ties cimport TieSearch


@cython.final
cdef class Stepping:
    cdef Product product
    cdef Moves moves
    cdef Sleep sleep
    cdef readonly int64_t step
    cdef int64_t effort
    cdef readonly object deadline
    cdef dict unfailed
    cdef readonly list expected
    cdef public list ties
    cdef public bint is_rough
    cdef readonly bint is_revised
    cdef bint has_faults

    cpdef bint is_late(self) except -1
    cpdef wake(self, Table table)
    @cython.locals(prior=Rows)
    cpdef fail(self, Table table, Rows rows)
    @cython.locals(table=Table, rows=Rows, posterior=Rows)
    cdef _re_anchor(self)
    cdef Table _in_time(self, Table table)
    @cython.locals(table=Table, rows=Rows)
    cpdef settle(self)
