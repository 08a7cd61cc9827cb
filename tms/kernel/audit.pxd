cimport cython

from tms.kernel.core cimport EngineCore
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


cpdef audit(EngineCore core)
cdef int _demand(bint holds, str invariant, int where) except -1
@cython.locals(ref=int)
cdef int _audit_clauses(Network network, dict holders, set edges) except -1
cdef int _audit_watches(Network network, int ref, list holders, set edges) except -1
cdef int _audit_count(Network network, int ref, set edges) except -1
@cython.locals(ref=int)
cdef int _audit_count_tables(Network network, list counts) except -1
cdef bint _is_counted(Network network, int literal, int shared) noexcept
cdef int _audit_labels(Network network, set edges) except -1
cdef int _audit_atoms(EngineCore core) except -1
