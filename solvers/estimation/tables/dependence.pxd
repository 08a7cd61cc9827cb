cimport cython
from libc.math cimport floor, ldexp, log2

from tms.kernel.native cimport *
from .rows cimport Rows
from .shapes cimport Shape

cdef double _SIGNIFICANT, _FAINTEST
cdef int _LEADERS


@cython.locals(exponent=int)
cdef double _rounded(double weight) noexcept
@cython.locals(champions=Vector[int], place=int, i=int, slot=int)
cpdef tuple probes(Rows rows)
cpdef list marginal(Rows rows, int column)
@cython.locals(shape=Shape, single=Vector[double], joint=Vector[double], odd=Vector[int], ratio=double, mass=double, change=double)
cpdef list links(Rows rows)
cdef bint _is_odd(Rows rows, int column, int slot) noexcept
cdef double _rate(Rows rows, int column, int slot) noexcept
