cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .routes cimport Route, extended, faults_of, joined, route_of
from .shapes cimport Odds, Shape

cdef double _NEGLIGIBLE, _UNIT, _LEAST_WEIGHT, _LEAST_FLOW
cdef int _MOST_ROWS, _SCANNED
cdef int64_t _NEVER, _GREATEST


@cython.locals(first=int, second=double)
cdef (int, double) two_best(double* weights, int size) noexcept nogil


@cython.final
cdef class Rows:
    cdef readonly Shape shape
    cdef readonly int64_t anchor
    cdef Vector[int64_t] keys, costs
    cdef Vector[double] weights
    cdef list routes
    cdef Vector[int] buckets
    cdef int bucket_bits

    cpdef list key_list(self)
    cpdef tuple row(self, int place)
    cpdef double weight(self, int64_t key) noexcept
    cpdef int find(self, int64_t key) noexcept
    cdef inline int _bucket(self, int64_t key) noexcept nogil
    cpdef int append(self, int64_t key, double weight, int64_t cost, Route route) except -1
    cpdef int add(self, int64_t key, double weight, int64_t cost, Route route) except -1
    cdef inline void _gain(self, int place, double weight) noexcept nogil
    @cython.locals(best=int)
    cpdef int heaviest(self) noexcept
    @cython.locals(first=int)
    cpdef tuple leaders(self)
    @cython.locals(rows=Rows)
    cpdef Rows anchored(self, int64_t anchor)
    cpdef Rows normalise(self)
    cdef int tally(self, Vector[double]* totals) except -1
    cdef inline int _slot(self, int place, int column) noexcept nogil
    cdef int champions(self, Vector[int]* places) except -1
    @cython.locals(worth=Vector[double])
    cdef int _scales(self, Vector[double]* scales) except -1
    cdef double _negligible(self) except -1
    @cython.locals(rows=Rows)
    cpdef Rows moved(self, list targets)
    @cython.locals(rows=Rows, scales=Vector[double], negligible=double)
    cpdef Rows after_faults(self, int64_t step, bint is_thorough=*)
    @cython.locals(weights=Vector[double], costs=Vector[int64_t], routes=list, scale=double)
    cdef int _fail(self, int column, int64_t step, double negligible, Vector[double]* scales) except -1
    @cython.locals(rows=Rows, least=int64_t, penalty=int64_t, weight=double)
    cpdef Rows weighed(self, list penalties)
    @cython.locals(rows=Rows)
    cpdef tuple pruned(self)
    @cython.locals(rows=Rows, scores=Vector[double], ranked=Vector[double], champions=Vector[int])
    cpdef Rows trimmed(self, int most, double negligible)
    @cython.locals(rows=Rows, shape=Shape, own=Vector[double], theirs=Vector[double], keys=Vector[int64_t], negligible=double, is_alone=bint)
    cpdef Rows times(self, Rows other, bint is_whole=*)
    @cython.locals(rows=Rows, shape=Shape)
    cpdef Rows onto(self, components, list owner)
