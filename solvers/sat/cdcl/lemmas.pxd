cimport cython

from tms.kernel.native cimport *
from .state cimport State


cdef int store_lemma(State state, int basis, int node) noexcept nogil
cdef void _attach(State state, int ref) noexcept nogil
@cython.locals(crowded=int)
cdef void reduce(State state) noexcept nogil
cdef void sweep(State state) noexcept nogil
cdef void _sweep_trace(State state) noexcept nogil
@cython.locals(slot=int, is_true=int)
cdef int _implied(State state, int ref) noexcept nogil
