# Masks and weights are Python integers of any size, so only the calls are compiled here.
cimport cython


cpdef list bits_of(mask)


@cython.final
cdef class Space:
    cdef readonly object weight, best, open
    cdef dict regrets
    cdef list order

    cpdef weigh(self, assignment)


@cython.final
cdef class BestFirst:
    cdef Space space
    cdef object judge
    cdef long long _serial
    cdef readonly list agenda

    @cython.locals(escapes=object)
    cpdef advance(self)
    cdef _unavoidable(self, shares, possible)
    cdef Py_ssize_t _cheapest(self, options, Py_ssize_t index) except -1
    cdef _queue(self, bound, weight, assignment, open_, floor, sibling)
    @cython.locals(rest=object)
    cdef _resolve(self, bound, weight, assignment, open_, floor, list conflicts)
    cdef _branch(self, bound, weight, assignment, open_, floor, among, rest, Py_ssize_t index)
