from tms.kernel.atoms cimport Atoms
from tms.kernel.native cimport *
from tms.kernel.store cimport Store


cdef void relink(Store store) noexcept nogil
cdef int collect(Store store, Atoms atoms) except -1
cdef int _compact(Store store) noexcept nogil
cdef void _reattach(Store store, int old, int ref) noexcept nogil
cdef void _reattach_count(Store store, int old, int ref) noexcept nogil
