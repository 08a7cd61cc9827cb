cimport cython
from libc.math cimport INFINITY, log

from tms.kernel.native cimport Vector
from ...diagrams.store cimport DiagramStore
from .merging cimport Merger
from .records cimport Arc, Effect, Entry, Layer, Member, Row, Wide, combined, possible
from .sites cimport Builder, Site, mirrored, rebased

cdef extern from "<cmath>":
    Wide wide_log "std::log"(Wide)


@cython.final
cdef class Transfer:
    cdef tuple states
    cdef int outcomes, span
    cdef Vector[int] starts
    cdef Vector[Effect] effects


@cython.final
cdef class Sweep:
    cdef DiagramStore store
    cdef readonly Merger merger
    cdef readonly bint sums
    cdef readonly int width
    cdef public int few
    cdef public bint is_whole
    cdef bint is_bloated
    cdef public double negligible, work
    cdef readonly double weight
    cdef Vector[Layer] layers
    cdef Vector[Row] rows
    cdef Vector[Arc] arcs
    cdef Vector[Effect] effects
    cdef Vector[int] nodes, arc_starts, constants, live

    @cython.locals(site=Site, place=int)
    cdef bint _forwards(self, list chain, int diagram, list transfers) except -1
    @cython.locals(state=int, child=int, level=int, is_live=bint)
    cdef int _open(self, Site site, Transfer transfer) except -1
    @cython.locals(number=int)
    cdef int _arc(self, int child, Transfer transfer, int state, int outcome) except -1
    @cython.locals(total=Wide, mass=Wide)
    cdef bint _flow(self, Site site) except -1
    @cython.locals(total=Wide, likelihood=Wide)
    cdef int _close(self) except -1
    @cython.locals(draft=Builder, built=Builder, total=Wide, most=Wide, states=tuple, span=int, groups=double)
    cdef Site _backwards(self, int place, Site site, Transfer transfer, object step, int few, bint is_thorough, int rights)
    @cython.locals(draft=Builder)
    cdef int _draft_row(self, int place, Site site, int node, int left, int span) except -1
    @cython.locals(site=Site, rights=int, place=int)
    cdef list _rebuilt(self, list chain, list transfers, object step, int few, bint is_thorough)
