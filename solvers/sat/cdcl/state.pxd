from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from .bases cimport Bases
from .trace cimport Trace
from ..search cimport Search


cdef class SolverState(Search):
    cdef Vector[Assignment] assignments
    cdef Vector[int] trail, levels
    cdef int inherited

    cdef LemmaArena lemmas
    cdef WatchTable lemma_watches
    cdef Vector[int] units
    cdef Worklist waking
    cdef Bases bases
    cdef Trace trace
    cdef bint tracing, skips_cores
    cdef readonly int lemma_count, lemmas_in_force
    cdef int refutation

    cdef ScoreHeap order
    cdef double increment

    cdef Vector[signed char] seen
    cdef Vector[int] touched, learnt, cited, work, grounding, nodes
    cdef Vector[Root] roots
    cdef Marks grounded, levels_seen, met
    cdef int glue
