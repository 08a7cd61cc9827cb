cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .lemmas cimport store_lemma
from .state cimport SolverState


cdef int learn(SolverState state, int conflict) noexcept nogil
cdef void refute(SolverState state, int conflict, int denied) noexcept nogil
cdef Clause* _clause(SolverState state, int reason) noexcept nogil
cdef void _see(SolverState state, int var, int mark) noexcept nogil
cdef void _unsee(SolverState state) noexcept nogil
cdef void _resolve_to_first_uip(SolverState state, int conflict) noexcept nogil
cdef void _note_use(SolverState state, Lemma* lemma) noexcept nogil
cdef void _minimise(SolverState state) noexcept nogil
cdef bint _is_implied(SolverState state, int root) noexcept nogil
cdef void _cite_removed(SolverState state, int var) noexcept nogil
cdef int _reason(SolverState state, int var) noexcept nogil
@cython.locals(is_volatile=bint)
cdef int _ground(SolverState state, int root) noexcept nogil
@cython.locals(is_label=int, literal=int)
cdef void _ground_one(SolverState state, int var) noexcept nogil
cdef int _true_literal(SolverState state, int var) noexcept nogil
cdef void _cite(SolverState state, int reason, int var) noexcept nogil
cdef void _cite_root(SolverState state, int var) noexcept nogil
cdef int _record(SolverState state, int* literals, int size) noexcept nogil
cdef void _cite_assumption(SolverState state, int literal) noexcept nogil
cdef void _cite_for_core(SolverState state, int reason, int var) noexcept nogil
