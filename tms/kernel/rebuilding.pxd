cimport cython
from libc.limits cimport INT_MAX

from tms.kernel.collector cimport relink
from tms.kernel.native cimport *
from tms.kernel.network cimport Network


cdef void rebuild(Network network, bint sketch) noexcept nogil
@cython.locals(dropped=int, taken=int, renumber=bint)
cdef void _drop_all_labels(Network network) noexcept nogil
cdef void _rewatch(Network network) noexcept nogil
@cython.locals(is_large=bint)
cdef void _sketch(Network network) noexcept nogil
@cython.locals(first=int, second=int, total=int, other=int)
cdef void _sketch_inlined(Network network, int falsified) noexcept nogil
@cython.locals(slot=int, position=int)
cdef void _sketch_watched(Network network, int falsified) noexcept nogil
cdef void _label(Network network, int literal, int reason, int number) noexcept nogil
cdef int unsketch(Network network) noexcept nogil
cdef int complete(Network network) noexcept nogil
