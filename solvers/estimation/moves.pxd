cimport cython

from .evidence cimport Evidence
from .logic.context cimport Context
from .product cimport Product, Table
from .tables.rows cimport Rows
from .tables.shapes cimport Shape
from .watching cimport Board


@cython.final
cdef class Moves:
    cdef Product product
    cdef object numbering, file
    cdef readonly list idle_plans
    cdef list open_when_idle, contradictable
    cdef dict issued, plans

    @cython.locals(board=Board)
    cpdef issue(self, dict commands)
    @cython.locals(plan=dict)
    cdef dict _plan(self, tuple components)
    @cython.locals(shape=Shape, taken=dict)
    cpdef list targets(self, Rows rows, list keys)
    @cython.locals(evidence=Evidence, context=Context)
    cdef list _enabled(self, list moves, tuple modes)
