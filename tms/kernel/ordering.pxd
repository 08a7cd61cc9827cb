cimport cython
from libc.stdint cimport int64_t

from tms.kernel.flow cimport Flow
from tms.kernel.native cimport *
from tms.kernel.store cimport Store


cdef int trace_label(Store store, int var) noexcept nogil
cdef bint is_safe_support(Store store, int ref, int var) noexcept nogil
cdef bint avoids(Store store, int ref, int var) noexcept nogil
cdef void _reach_antecedents(Store store, int ref, int var) noexcept nogil
cdef void lift(Store store, int var, int number) noexcept nogil
@cython.locals(unsafe=int)
cdef void _reach(Store store, int var) noexcept nogil
cdef int _trace(Store store, int avoid) noexcept nogil
@cython.locals(var=int, least=int)
cdef void level(Store store, Flow flow, bint finds_flow) noexcept nogil
@cython.locals(count=int64_t)
cdef bint _is_out_of_order(Store store) noexcept nogil
@cython.locals(number=int)
cdef void _renumber(Store store, int root, int least) noexcept nogil
@cython.locals(number=int)
cdef int _highest_in(Store store, int ref) noexcept nogil
@cython.locals(first=int, second=int, i=int)
cdef int _highest_completed(Store store, int var) noexcept nogil
