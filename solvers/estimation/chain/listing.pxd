cimport cython
from libc.math cimport INFINITY, log
from libcpp.algorithm cimport pop_heap, push_heap
from libcpp.utility cimport pair

from tms.kernel.native cimport Vector
from ...diagrams.store cimport DiagramStore
from .records cimport Entry, Prefix, Row, Wide, combined, possible
from .sites cimport Site

ctypedef pair[double, int] Promise


@cython.final
cdef class Lister:
    cdef list chain
    cdef bint sums
    cdef Vector[double] bounds, scales, chances, totals
    cdef Vector[int] firsts, expanded
    cdef Vector[Prefix] prefixes
    cdef Vector[Promise] agenda

    @cython.locals(site=Site, place=int, most=double)
    cdef int _bound(self) except -1
    @cython.locals(site=Site, mode=int, node=int, most=double, promise=double, first=int, state=int)
    cdef int _expand(self, int number, DiagramStore store) except -1
    @cython.locals(number=int, length=int, most=cython.longlong)
    cpdef list likeliest(self, int k, DiagramStore store, int diagram, long long effort)
    cdef tuple _modes(self, int number)


@cython.locals(site=Site, rows=Vector[Row], lefts=Vector[int], first=int, ahead=int, place=int, wanted=int, mass=Wide, low=int, high=int, number=int)
cpdef tuple traced(list chain, bint sums, object modes, object ages=*)
@cython.locals(site=Site, left=int, best=int)
cpdef tuple cheapest(list chain)
