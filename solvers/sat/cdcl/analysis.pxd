cimport cython
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .lemmas cimport store_lemma
from .state cimport State


cdef int learn(State state, int conflict) noexcept nogil
cdef void refute(State state, int conflict, int denied) noexcept nogil
cdef Clause* _clause(State state, int reason) noexcept nogil
cdef void _see(State state, int var, int mark) noexcept nogil
cdef void _unsee(State state) noexcept nogil
cdef void _resolve_to_first_uip(State state, int conflict) noexcept nogil
cdef void _note_use(State state, Lemma* lemma) noexcept nogil
cdef void _minimise(State state) noexcept nogil
cdef bint _is_implied(State state, int root) noexcept nogil
cdef void _cite_removed(State state, int var) noexcept nogil
cdef int _reason(State state, int var) noexcept nogil
@cython.locals(is_volatile=bint)
cdef int _ground(State state, int root) noexcept nogil
@cython.locals(is_label=int, literal=int)
cdef void _ground_one(State state, int var) noexcept nogil
cdef int _true_literal(State state, int var) noexcept nogil
cdef void _cite(State state, int reason, int var) noexcept nogil
cdef void _cite_root(State state, int var) noexcept nogil
cdef int _record(State state, int* literals, int size) noexcept nogil
cdef void _cite_assumption(State state, int literal) noexcept nogil
cdef void _cite_for_core(State state, int reason, int var) noexcept nogil
