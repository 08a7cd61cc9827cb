cimport cython

from tms.kernel.native cimport *
from tms.kernel.network cimport Network


@cython.locals(is_short=int)
cdef void enable_group(Network network, int index) noexcept nogil
cdef void _enable_watched(Network network, Clause* clause, int ref) noexcept nogil
cdef void _enable_count(Network network, Clause* clause, int ref) noexcept nogil
cdef void _disable_count(Network network, int ref) noexcept nogil
cdef void disable_group(Network network, int index) noexcept nogil
