cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.native cimport Vector
from .records cimport Job
from .store cimport UNKNOWN, DiagramStore

cdef enum:
    _NODE_BITS = 24
    _NODES = (1 << 24) - 1
    _HALF = 0x7FFFFFFF
    _IMAGE = 0
    _MINIMUM


@cython.final
cdef class Costs:
    cdef DiagramStore store, node_keys, job_keys
    cdef Vector[int] levels, firsts, agenda, is_primed, first_prices
    cdef Vector[int64_t] edges, pending, prices
    cdef Vector[Job] jobs

    @cython.locals(found=int64_t, result=int64_t, number=int, waiting=int)
    cpdef int64_t image(self, int64_t function, int relation) except -1
    @cython.locals(level=int, value=int, best=int, least=int64_t, edge=int64_t, store=DiagramStore)
    cpdef dict cheapest(self, int64_t function, int among)
    cdef inline int64_t _price(self, int level, int value) noexcept
    cdef inline int64_t _dearer(self, int64_t edge, int64_t cost) noexcept
    cdef inline int64_t _child(self, int64_t edge, int level, int value) noexcept
    cdef inline int _arity(self, int64_t edge, int diagram, int level) noexcept
    cdef int64_t _image(self, int64_t edge, int relation) except -2
    cdef int64_t _minimum(self, int64_t one, int64_t other) except -2
    cdef int64_t _request(self, int operation, int left, int64_t right) except -2
    @cython.locals(least=int64_t, level=int, below=int, is_image=bint, store=DiagramStore)
    cdef int64_t _work(self, Job job) except -2
    @cython.locals(least=int64_t, cost=int64_t, is_same=bint, key=DiagramStore)
    cdef int64_t _made(self, int level) except -1
