cimport cython

from .moves cimport Moves
from .product cimport Product, Table
from .tables.dependence cimport probes
from .tables.resting cimport Operator, Rest
from .tables.rows cimport Rows
from .watching cimport significant


@cython.final
cdef class Sleep:
    cdef readonly Product product
    cdef readonly Moves moves
    cdef readonly bint has_open_guards
    cdef dict operators

    cpdef tuple probes_after(self, Rows rows)
    @cython.locals(rows=Rows, closure=Rows, following=Rows)
    cpdef Table resting(self, Table table, step)
    cpdef Table laid_down(self, Table table, step, quiet)
    cpdef Rows moved(self, Table table, Rows rows)
