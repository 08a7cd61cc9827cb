cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint64_t

from tms.kernel.native cimport Vector
from .records cimport Node, Task

cdef enum:
    _FIRST = 1 << 24
    UNKNOWN = -1
    _AND = 1
    _OR
    _NOT
    _PLUS
    _TIMES
    _MAX
    _RESTRICT

cdef inline uint64_t _mixed(uint64_t code, int value) noexcept:
    code = (code ^ <uint64_t>value) * 0x9E3779B97F4A7C15ULL
    return code ^ code >> 32


@cython.final
cdef class DiagramStore:
    cdef Vector[Node] nodes
    cdef Vector[int] children, buckets, pending, actions, path
    cdef Vector[Task] memo, tasks
    cdef int remembered, stamp
    cdef int64_t work_left
    cdef dict notes
    cdef public object budget

    @cython.locals(twin=DiagramStore)
    cpdef DiagramStore copy(self)
    cpdef int level(self, int diagram) noexcept
    cpdef bint is_constant(self, int diagram) noexcept
    cdef int child(self, int diagram, int level, int value) noexcept
    cdef int arity(self, int diagram) noexcept
    cdef int begin(self) except -1
    cdef int image(self, int diagram) noexcept
    cdef void set_image(self, int diagram, int image) noexcept
    cdef inline int _spend(self) except -1
    @cython.locals(code=uint64_t)
    cdef int _bucket(self, int level, int* children, int arity) noexcept
    cdef int _made(self, int level) except -1
    cdef int number(self, int level) except -1
    cdef int _link(self, int place) except -1
    @cython.locals(slot=int)
    cdef Task* _slot(self, int operation, int left, int right) noexcept
    @cython.locals(old=Vector[Task])
    cdef int _remember(self, Task task) except -1
    cdef int _known(self, int operation, int left, int right) noexcept
    @cython.locals(result=int, care=int)
    cdef int _request(self, int operation, int left, int right) except -2
    cdef int _apply(self, int operation, int left, int right) except -1
    @cython.locals(level=int, cared=int)
    cdef int _expand(self, Task task) except -1
    @cython.locals(diagram=int, result=int, first=int, end=int)
    cdef int _project(self, int root, int deepest, int operation) except -1
    cdef inline int _projected(self, int diagram, int deepest) noexcept
    @cython.locals(diagram=int)
    cdef list _below(self, list roots, int first)
