cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .routes cimport Route, extended
from .rows cimport Rows, two_best
from .shapes cimport Odds, Shape

cdef double _UNIT, _LEAST_WEIGHT
cdef int64_t _NEVER, _GREATEST
cdef int _LONGEST_WALK


@cython.final
cdef class Operator:
    cdef Shape shape
    cdef int size
    cdef Vector[int64_t] keys, targets, costs
    cdef Vector[double] powers

    @cython.locals(stays=double)
    cdef int _add_edge(self, int64_t target, int64_t key, int64_t cost) except -1
    @cython.locals(following=Vector[double], level=int)
    cdef int apply(self, Vector[double]* weights, int64_t steps) except -1
    cdef int _square(self, int level) except -1
    cdef Route entering(self, Route route, int source, int row, int64_t step, Shape shape)


cdef void _add_product(double* total, double* vector, double* matrix, int size) noexcept nogil
cdef void _rescale(double* values, int size) noexcept nogil


@cython.final
cdef class Rest:
    cdef readonly Rows start
    cdef readonly int64_t since
    cdef Operator operator
    cdef int64_t age
    cdef Vector[int64_t] costs
    cdef list routes
    cdef Vector[int] sources
    cdef bint is_steady

    cdef int _rewind(self) except -1
    @cython.locals(costs=Vector[int64_t], best=int, row=int)
    cdef int _advance(self) except -1
    cdef Route _following(self, Route route, int row, int64_t age)
    @cython.locals(path=Vector[int], route=Route)
    cdef Route _route(self, int row, int64_t age)
    cdef int _weights(self, int64_t age, Vector[double]* weights) except -1
    @cython.locals(weights=Vector[double], first=int)
    cpdef tuple leaders(self, int64_t step)
    @cython.locals(weights=Vector[double], rows=Rows, route=Route)
    cpdef Rows at(self, int64_t step, bint with_routes=*)
