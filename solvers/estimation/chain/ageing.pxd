cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t

from tms.kernel.native cimport Vector
from .records cimport combined


@cython.final
cdef class Powers:
    cdef readonly list states, stable, faults
    cdef dict rows
    cdef readonly bint sums, moves
    cdef int size, cases
    cdef Vector[double] chances, scales, costs, gauges
    cdef Vector[int] middles

    @cython.locals(scale=double, most=double, weight=double)
    cdef double advance(self, int level, double* source, double* target) noexcept
    @cython.locals(best=int)
    cdef void relax(self, int level, double* source, double* target, int* origins) noexcept
    @cython.locals(origins=Vector[int], old=int, new=int, least=double, middle=int)
    cdef int reach(self, int level) except -1
    cdef inline int middle(self, int level, int source, int target) noexcept
    cdef int unfold(self, int level, int source, int target, int64_t end, list found) except -1


@cython.final
cdef class Rest:
    cdef readonly Powers powers
    cdef readonly int64_t since
    cdef Vector[double] chances, doubts, costs
    cdef list routes
    cdef bint has_doubt
    cdef Vector[double] weights
    cdef int64_t weighed
    cdef readonly double scale

    @cython.locals(following=Vector[double], level=int, scale=double)
    cdef double _aged(self, Vector[double]* weights, int64_t age) except? -1
    @cython.locals(likeliest=int, cheapest=int)
    cpdef bint is_steady(self) except -1
    cdef int _weigh(self, int64_t step) except -1
    @cython.locals(total=double, row=int, chances=dict, local=tuple)
    cpdef list marginals(self, int64_t step)
    @cython.locals(totals=Vector[double], total=double, row=int, best=int, rows=list)
    cpdef list likeliest(self, int64_t step, int k)
    @cython.locals(doubts=Vector[double], costs=Vector[double], following=Vector[double], origins=Vector[int], levels=Vector[int], row=int, source=int, level=int, size=int, end=int64_t, age=int64_t, scale=double, state=int, place=int)
    cpdef list paths_at(self, int64_t step, object rows=*)
    @cython.locals(weights=Vector[double], limits=Vector[double], odds=Vector[double], ratios=Vector[double], level=int, total=double, powers=Powers)
    cpdef tuple forecast(self)
