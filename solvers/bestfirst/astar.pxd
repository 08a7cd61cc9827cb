# Masks and weights are Python integers of any size, so only the calls are compiled here.
cimport cython


cpdef list bits_of(mask)


@cython.final
cdef class Space:
    cdef readonly object weight, best, open
    cdef dict regrets
    cdef list order


@cython.final
cdef class BestFirst:
    cdef Space space
    cdef object family, test
    cdef list conflicts
    cdef long long _serial
    cdef readonly list agenda

    cpdef advance(self)
    cdef Py_ssize_t _cheapest(self, options, Py_ssize_t index) except -1
    cdef _queue(self, bound, weight, assignment, open_, sibling)
    @cython.locals(rest=object)
    cdef _resolve(self, bound, weight, assignment, open_, list broken)
    cdef _branch(self, bound, weight, assignment, open_, among, rest, Py_ssize_t index)
