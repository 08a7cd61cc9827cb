cimport cython

from tms.kernel.core cimport EngineCore
from tms.kernel.groups cimport enable_group
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.switching cimport commit


@cython.locals(rank=int, offset=int, number=int, index=int, reason=int)
cpdef restore(EngineCore core, list enabled, list assumptions, list supports, tuple stats)
@cython.locals(found=int)
cdef int _restore_label(Network network, int literal, int reason, int number) noexcept nogil
cdef bint _restore_counted(Network network, int literal, int ref, int number) noexcept nogil
cdef int _switch_on(EngineCore core) noexcept nogil
