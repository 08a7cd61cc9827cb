cimport cython

from tms.kernel.access cimport Access
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.switching cimport commit
from ..sat.search cimport Search


@cython.final
cdef class Context:
    cdef Vector[int] literals


@cython.final
cdef class Tester:
    cdef Access engine
    cdef Network network
    cdef Search search
    cdef Vector[int] literals, owner, first, option_of, held, conflict
    cdef Context context
    cdef Marks wanted

    cdef int test(self, Context context, int* faults, int count, budget) except -1
    cdef int _switch(self, Context context, int* faults, int count) noexcept nogil
    cdef inline int _healthy(self, int option) noexcept nogil
