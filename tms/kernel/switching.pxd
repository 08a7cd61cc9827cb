cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.collector cimport relink
from tms.kernel.journal cimport record
from tms.kernel.native cimport *
from tms.kernel.network cimport Network
from tms.kernel.ordering cimport level
from tms.kernel.rebuilding cimport rebuild, unsketch


@cython.locals(has_doubled=bint, is_nearly_all=bint, has_filled=bint, labels=int64_t)
cdef int commit(Network network, bint may_rebuild) noexcept nogil
@cython.locals(is_dense=bint)
cdef int _relabel(Network network, bint may_rebuild) noexcept nogil
@cython.locals(kept=int)
cdef int _net_changes(Network network) noexcept nogil
