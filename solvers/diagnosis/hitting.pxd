cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from tms.kernel.native cimport *
from .tester cimport Context, Tester


@cython.final
cdef class HittingSets:
    cdef Tester tester
    cdef list contexts
    cdef Vector[int64_t] costs
    cdef Vector[int] default, current, section, conflicts, starts, missing
    cdef Vector[signed char] allowed, closed, taken
    cdef WatchTable occurrences
    cdef int violated
    cdef Vector[Frame] path
    cdef Vector[int] children, chosen, faults, unlikely, permitted
    cdef Heap queue
    cdef Marks marks
    cdef int64_t cheapest, work, fruitless
    cdef public int64_t bound, patience, widest
    cdef readonly int64_t next_bound, cost
    cdef bint extends, fresh
    cdef readonly bint finished
    cdef public bint drowned

    cpdef inherit(self, HittingSets other)
    @cython.locals(missing=int)
    cdef int _learn(self, int* options, int count) noexcept nogil
    cdef inline void _set(self, int option) noexcept nogil
    cdef inline bint _is_open(self, int option) noexcept nogil
    cdef inline bint _within_bound(self, int64_t cost) noexcept nogil
    cdef int _descend(self) noexcept nogil
    cdef inline void _expand(self) noexcept nogil
    @cython.locals(least=int64_t, estimate=int64_t)
    cdef inline int _narrowest(self) noexcept nogil
    cdef inline void _offer(self, int component) noexcept nogil
    cdef int _open_frame(self) noexcept nogil
    cdef int _extend(self) noexcept nogil
    cdef int _list_faults(self) noexcept nogil
    @cython.locals(context=Context)
    cdef int _test(self, budget) except -1
    cdef int _search(self, budget) except -1
