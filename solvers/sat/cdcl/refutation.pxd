cimport cython

from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.packed cimport PackedClauses
from .state cimport SolverState
from .trace cimport Trace


@cython.final
cdef class Refutation:
    cdef SolverState state
    cdef AtomLegend legend
    cdef readonly Trace trace
    cdef readonly list groups, assumptions

    @cython.locals(packed=PackedClauses)
    cdef PackedClauses _packed(self, Network network, Group* group)
    @cython.locals(packed=PackedClauses, word=int)
    cdef int _add_instances(self) except -1
