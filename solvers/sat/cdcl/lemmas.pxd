cimport cython

from tms.kernel.native cimport *
from .state cimport SolverState


cdef int store_lemma(SolverState state, int basis, int node) noexcept nogil
cdef void _attach(SolverState state, int ref) noexcept nogil
@cython.locals(crowded=int)
cdef void reduce(SolverState state) noexcept nogil
cdef void sweep(SolverState state) noexcept nogil
cdef void _sweep_trace(SolverState state) noexcept nogil
@cython.locals(slot=int, is_true=int)
cdef int _implied(SolverState state, int ref) noexcept nogil
