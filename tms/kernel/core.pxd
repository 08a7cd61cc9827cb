cimport cython
from libc.stdint cimport int64_t

from tms.kernel.arguments cimport collection, literals_in, spread
from tms.kernel.atoms cimport Atoms
from tms.kernel.change cimport Change
from tms.kernel.cliques cimport Cliques
from tms.kernel.collector cimport collect
from tms.kernel.groups cimport disable_group, enable_group
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.packed cimport PackedClauses
from tms.kernel.rebuilding cimport complete
from tms.kernel.switching cimport commit


cdef class EngineCore:
    cdef readonly Network _network
    cdef Atoms _atoms
    cdef dict _indices
    cdef list _names
    cdef int _activity
    cdef unsigned long _claimant
    cdef int _readers
    cdef public int64_t _switches
    cdef Vector[int] _removals, _disables, _enables, _assumes, _retracts
    cdef Vector[int] _bounds
    cdef Vector[int] _starts_on, _incoming
    cdef int _staged_words
    cdef Cliques _cliques

    @cython.final
    cdef int _require(self, int most) except -1
    @cython.final
    cdef str _why_busy(self)
    @cython.final
    cdef int _claim(self, int activity) except -1
    @cython.final
    cdef int _make_room(self) except -1
    @cython.final
    cdef int _complete(self) except -1
    @cython.final
    cdef int _tidy(self) except -1
    @cython.final
    @cython.locals(change=Change, code=int)
    cdef object _switch(self, add, remove, enable, disable, assume, retract)
    @cython.final
    @cython.locals(index=int)
    cdef object _stage_groups(self, add, remove, enable, disable)
    @cython.final
    cdef int _index(self, name) except -1
    @cython.final
    @cython.locals(packed=PackedClauses)
    cdef int _stage_clauses(self, name, clauses) except -1
    @cython.final
    cdef int _stage_packed(self, PackedClauses packed) except -1
    @cython.final
    cdef inline int _read_literals(self, name, literals) except -1
    @cython.final
    cdef inline int _stage_incoming(self) except -1
    @cython.final
    cdef int _stage_count(self, int least) except -1
    @cython.final
    cdef inline int _require_room(self, int words_a_literal) except -1
    @cython.final
    cdef int _apply(self) noexcept nogil
    @cython.final
    cdef int _rename(self, list added) except -1
