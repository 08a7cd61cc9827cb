from libc.limits cimport INT_MAX

from tms.kernel.collector cimport relink
from tms.kernel.network cimport Network
from tms.kernel.rebuilding cimport rebuild, unsketch


cdef int commit(Network network, bint may_rebuild) noexcept nogil
