cimport cython
from libc.math cimport INFINITY, fabs

from tms.kernel.native cimport Vector
from .records cimport Entry, Member, Wide, column_of, possible
from .sites cimport Builder

cdef double _TOLERANCE, _OTHER_ROUTES


@cython.final
cdef class Merger:
    cdef Builder draft, merged
    cdef Vector[Member] members
    cdef Vector[Entry] centre
    cdef Vector[int] centres, leaders
    cdef Vector[char] shared
    cdef int groups
    cdef public bint keeps_routes

    @cython.locals(centre=int, worst=double)
    cdef bint cluster(self, int states, int width, int few, double negligible) except -1
    cdef void _show(self, int row, bint is_shown) noexcept
    @cython.locals(differs=bint, matches=int)
    cdef double _distance(self, int row, int centre, double enough) noexcept
    cdef inline double doubt(self, int row) noexcept
    @cython.locals(row=int)
    cdef int merge(self, int states) except -1
