cimport cython
from libc.stdint cimport int64_t

from .evidence cimport Evidence
from .tables.resting cimport Rest
from .tables.rows cimport Rows
from .watching cimport Board, Watch


@cython.final
cdef class Table:
    cdef readonly object id, quiet
    cdef readonly Rows rows
    cdef readonly tuple before, after
    cdef readonly Rest rest

    cpdef Rows at(self, int64_t step, bint with_routes=*)


@cython.final
cdef class Product:
    cdef readonly object numbering
    cdef readonly list clusters, owner
    cdef readonly Evidence evidence
    cdef readonly dict awake, known
    cdef public dict replaced
    cdef readonly Board before, after
    cdef readonly Watch weighing
    cdef tuple watches
    cdef readonly set reweighed
    cdef public set consumed

    @cython.locals(table=Table)
    cpdef list tables(self)
    @cython.locals(rows=Rows, old=Table, watch=Watch, is_new=bint)
    cpdef install(self, Table table)
    @cython.locals(watch=Watch)
    cpdef read(self, int term, int value)
    cpdef stir(self, table)
    @cython.locals(table=Table, owner=list)
    cpdef sync(self)
    @cython.locals(known=dict)
    cpdef list penalties(self, Table table, list keys)
