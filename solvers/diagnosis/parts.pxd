cimport cython

from tms.kernel.access cimport Access
from tms.kernel.atoms cimport AtomLegend
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.final
cdef class Splitter:
    cdef Access engine
    cdef Network network
    cdef Marks kept, marks, wanted
    cdef Worklist atoms
    cdef WatchTable occurrences
    cdef Vector[int] words, places, stack, members, part, roots

    cdef int _make_room(self) noexcept nogil
    @cython.locals(code=int)
    cpdef keep(self, literals)
    @cython.locals(index=int)
    cpdef bytes clauses(self, names)
    cdef bytes _bytes(self, Vector[int]* words)
    @cython.locals(code=int, i=int, text=cython.p_char)
    cpdef list split(self, bytes clauses, list wanted)
    @cython.locals(legend=AtomLegend, i=int, text=cython.p_char)
    cpdef list atoms_of(self, bytes clauses)
    cdef int _collect(self, int* given, int count) noexcept nogil
    @cython.locals(is_true=bint)
    cdef int _reduce(self, int* given, int count) noexcept nogil
    cdef int _drop_dangling(self) noexcept nogil
    @cython.locals(is_tautology=bint)
    cdef bint _dangles(self, int var) noexcept nogil
    cdef int _gather(self, int root) noexcept nogil
