cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.cardinality cimport Counts
from tms.kernel.flow cimport Flow
from tms.kernel.native cimport *
from tms.kernel.ordering cimport avoids, is_safe_support, lift, trace_label
from tms.kernel.store cimport Store


@cython.final
cdef class Network(Store):
    cdef bint aggressive
    cdef Vector[int] log
    cdef int propagated
    cdef Vector[int] pending
    cdef Vector[int] fresh
    cdef Vector[int] suspects
    cdef Agenda agenda
    cdef Vector[int] picked, strained, resting
    cdef int resting_count
    cdef int doubts
    cdef bint sketched
    cdef bint revisiting
    cdef int dense_roots, dense_streak, rebuilds_due, run_length
    cdef int64_t levelled
    cdef Flow flow
    cdef bint is_in_order
    cdef public int rebuild_roots, rebuild_slack, sketch_after, level_slack

    cdef void begin(self) noexcept nogil
    cdef void assume(self, int literal) noexcept nogil
    cdef void retract(self, int literal) noexcept nogil
    cdef bint repair(self, int budget) noexcept nogil
    @cython.locals(literal=int)
    cdef bint _withdraw_suspects(self, int budget) noexcept nogil
    cdef inline void _take_up(self, int item, int is_variable) noexcept nogil
    cdef void take_assumptions(self) noexcept nogil
    cdef inline void _take_assumption(self, int literal) noexcept nogil

    cdef inline void look_ahead(self) noexcept nogil
    cdef void drain(self) noexcept nogil
    @cython.locals(count=int)
    cdef inline void _propagate(self, int literal) noexcept nogil
    @cython.locals(total=int, other=int)
    cdef inline void _follow(self, Inlined entry, Var* info) noexcept nogil
    @cython.locals(is_first=bint)
    cdef inline void _follow_conflict(self, Inlined entry, Var* info) noexcept nogil
    @cython.locals(other=int, slot=int)
    cdef void _visit_watchers(self, int falsified) noexcept nogil
    @cython.locals(first_open=int, second_open=int, open_count=int)
    cdef void _examine(self, int ref) noexcept nogil
    cdef inline bint _replace_watch(self, Clause* clause, int slot) noexcept nogil
    cdef inline void watch(self, Clause* clause, int ref) noexcept nogil
    cdef inline void _park(self, Clause* clause, int ref, int literal) noexcept nogil
    cdef inline void _derive(self, Clause* clause, int ref, int literal) noexcept nogil
    cdef inline int _link(self, Clause* clause, int ref, int var) noexcept nogil
    cdef inline void _assign(self, int literal, int reason, int number) noexcept nogil
    cdef void support(self, int literal, int reason, int number) noexcept nogil

    cdef inline int _certain_at(self, int var) noexcept nogil
    @cython.locals(doubted=int, is_pressing=bint)
    cdef void _derive_when_safe(self, int ref, int literal) noexcept nogil
    cdef void _repair_conflict(self, int ref) noexcept nogil
    cdef inline void _flip(self, Clause* clause, int ref, int literal) noexcept nogil
    cdef inline void _schedule_suspects(self) noexcept nogil
    cdef inline void doubt(self, int var, int mark) noexcept nogil
    @cython.locals(literal=int, is_awaited=int, is_kept=bint, waiting=int)
    cdef inline void _settle(self, int var) noexcept nogil
    @cython.locals(
        count=int, dependents=int, first=int, second=int, ref=int, supported=int,
        first_value=int, second_value=int,
    )
    cdef inline int _survey(self, int literal) noexcept nogil
    @cython.locals(is_sound=int)
    cdef inline int _allowed_number(self, Inlined entry, int own) noexcept nogil
    @cython.locals(is_low=int)
    cdef inline int _is_safe(self, Var* info) noexcept nogil
    cdef inline bint _implies(self, Inlined entry, int own) noexcept nogil
    cdef inline bint _turn(self, int literal, Inlined entry) noexcept nogil
    @cython.locals(count=int)
    cdef inline int _resupport_inline(self, int literal) noexcept nogil
    @cython.locals(is_loop=int, has_loops=int)
    cdef inline bint _offer(self, int literal, int count) noexcept nogil
    cdef bint _resupport(self, int literal) noexcept nogil
    cdef inline void _adopt(self, int var, int ref, int number) noexcept nogil
    @cython.locals(count=int, second=int, supported=int)
    cdef inline void _reverse(self, int literal, int reason, int number) noexcept nogil
    cdef void _unassign(self, int literal) noexcept nogil
    cdef inline void _drop(self, int literal, int mark) noexcept nogil
    cdef void _unlink(self, int var) noexcept nogil

    cdef void queue_count(self, int ref) noexcept nogil
    cdef void _visit_counts(self, int falsified) noexcept nogil
    cdef void _wake_counts(self, int var) noexcept nogil
    cdef void unfire(self, int ref) noexcept nogil
    cdef void _offer_counts(self, int literal) noexcept nogil
    cdef void _examine_count(self, int ref) noexcept nogil
    @cython.locals(earliest=int, wait=int)
    cdef inline int _choose_safe(self, Clause* clause) noexcept nogil
    @cython.locals(is_doubted=bint)
    cdef inline void _imply_the_rest(self, int ref) noexcept nogil
