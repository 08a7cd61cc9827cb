cimport cython

cdef double _SIGNIFICANT


@cython.final
cdef class Watch:
    cdef readonly set stirred
    cdef dict by_mode, by_term, bases

    cpdef add(self, table, list modes, list terms)
    @cython.locals(modes=set, terms=set)
    cpdef forget(self, table)
    cpdef stir_mode(self, mode)
    cpdef stir_term(self, term)


@cython.locals(tables=set)
cdef _register(table, list keys, set own, dict index)
@cython.locals(tables=set)
cdef _unregister(table, set keys, dict index)


@cython.final
cdef class Board:
    cdef list holders
    cdef readonly Watch keen, casual

    @cython.locals(old=tuple, new=tuple)
    cpdef bint publish(self, list modes, tuple probes) except -1
    @cython.locals(probes=tuple, weight=double)
    cpdef set partners(self, list rivals, list taken, double least)


cpdef list significant(tuple probes)
