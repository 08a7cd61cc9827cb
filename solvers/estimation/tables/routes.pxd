cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Route:
    cdef Route earlier, beside
    cdef int64_t step
    cdef int mode, size


@cython.locals(longer=Route)
cpdef Route extended(Route route, int64_t step, int mode)
@cython.locals(both=Route)
cpdef Route joined(Route first, Route second)
cdef Route _bounded(Route route)
@cython.locals(route=Route)
cpdef Route route_of(faults)
cpdef list faults_of(Route route)
