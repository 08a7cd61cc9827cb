from libc.stdint cimport int64_t

cdef struct Node:
    int level
    int first
    int arity
    int next
    int stamp
    int image

cdef struct Task:
    int operation
    int left
    int right
    int result

cdef struct Job:
    int operation
    int left
    int64_t right
    int64_t result
