cimport cython
from libc.math cimport ldexp, sqrt
from libc.stdint cimport int64_t, uint64_t

from tms.kernel.journal cimport read_journal
from tms.kernel.native cimport *
from .analysis cimport learn, refute
from .bases cimport Bases
from .lemmas cimport reduce, sweep
from .model_repair cimport ModelRepairer
from .ranks cimport Ranks
from .refutation cimport Refutation
from .samples cimport Samples
from .snapshots cimport Edition
from .state cimport SolverState
from .trace cimport Trace


cdef class Learning(SolverState):
    cdef int propagated, cursor, schedule, followed
    cdef bint ranking, heap_has_turn, repairing, guided, has_model
    cdef public bint expects_refutations
    cdef ModelRepairer repairer
    cdef Edition edition
    cdef Worklist touched_vars, touched_groups
    cdef int64_t journal_position
    cdef Vector[signed char] phases
    cdef Vector[double] leanings
    cdef int64_t newest_seen, ticks, lead, ranking_due, restart_due, reduction_due, reductions
    cdef readonly int64_t restarts
    cdef double inner, outer, fast_glue, slow_glue, usual_conflicts
    cdef int64_t conflicts_before, sorting_due
    cdef uint64_t random
    cdef public int reduction_interval

    @cython.locals(is_hard=bint)
    cdef int start(self) noexcept nogil
    cdef bint _pick_sample(self) noexcept nogil
    cdef void _update_ranks(self) noexcept nogil
    cdef void _rank(self) noexcept nogil
    cdef int advance(self) noexcept nogil
    cdef int finish(self) noexcept nogil
    cdef object outcome(self, int status)
    cdef void undo(self, int level) noexcept nogil
    cdef void redo(self, int literal) noexcept nogil
    @cython.locals(literal=int)
    cdef inline int catch_up(self) noexcept nogil
    cdef inline void _seed_phases(self) noexcept nogil
    cdef inline void _wake_lemmas(self) noexcept nogil
    cdef void refocus(self) noexcept nogil
    cdef inline int _decision(self) noexcept nogil
    cdef inline void _assign(self, int literal, int reason) noexcept nogil
    cdef inline int _propagate(self) noexcept nogil
    @cython.locals(first=int, second=int, total=int)
    cdef inline int _visit_inlined(self, int falsified) noexcept nogil
    @cython.locals(slot=int, position=int, resumed=int)
    cdef inline int _visit(self, WatchTable* table, int falsified, int sign) noexcept nogil
    cdef int _visit_counts(self, int falsified) noexcept nogil
    @cython.locals(is_open=bint)
    cdef inline int _fire(self, int ref, int source) noexcept nogil
    @cython.locals(choice=int, best=double, score=double)
    cdef inline int _repair(self) noexcept nogil
    @cython.locals(positive=bint)
    cdef inline int _with_phase(self, int var) noexcept nogil
    cdef inline int _succeed(self) noexcept nogil
    cdef inline void _backtrack(self, int level) noexcept nogil
    cdef inline void _after_conflict(self) noexcept nogil
    cdef inline void _restart(self) noexcept nogil
    @cython.locals(var=int)
    cdef inline int _choose(self) noexcept nogil
    cdef inline bint _is_open(self, int var) noexcept nogil
