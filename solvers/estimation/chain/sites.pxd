cimport cython
from libc.math cimport INFINITY

from tms.kernel.native cimport Vector
from .records cimport Effect, Entry, Wide, column_of, combined, possible

# Of limits.py, those that the inner loops of this folder read.
cdef double LEAST, LOOSE, TIE
cdef int MOST_FAULTS, MOST_ROWS, TIES


@cython.final
@cython.no_gc
cdef class Site:
    cdef readonly int level, rights
    cdef readonly tuple states, routes
    cdef Vector[Entry] entries
    cdef Vector[int] starts, modes

    cpdef int width(self) noexcept
    cdef int name(self, int level, tuple states, tuple routes) except -1
    cdef int carry(self, bint sums, Vector[double]* masses, Vector[double]* following) except -1


@cython.final
cdef class Builder:
    cdef bint sums
    cdef int rights
    cdef double least
    cdef Vector[Entry] entries
    cdef Vector[int] starts, slots, places
    cdef Vector[Wide] weights

    cdef int reset(self, int states, int rights) except -1
    cdef int add(self, Entry entry, Wide weight) except -1
    @cython.locals(total=Wide)
    cdef Wide end_row(self) except -1
    @cython.locals(site=Site, code=int, fault=int)
    cdef Site finish(self, int level, tuple states, tuple routes, int span, object step)


@cython.locals(site=Site, builder=Builder, masses=Vector[double], following=Vector[double], costs=Vector[double], onward=Vector[double], firsts=Vector[int], links=Vector[int], lefts=Vector[int], place=int)
cpdef list mirrored(list chain, bint sums)
@cython.locals(site=Site, before=Site, decided=Site, builder=Builder, numbers=Vector[int], costs=Vector[double], place=int, column=int, row=int, cost=double)
cpdef list rebased(list chain, bint sums)
@cython.locals(site=Site, masses=Vector[double], following=Vector[double], totals=Vector[double])
cpdef list marginals(list chain)
@cython.locals(site=Site, masses=Vector[double], following=Vector[double])
cpdef double doubt_of(list chain, bint sums) except -1
