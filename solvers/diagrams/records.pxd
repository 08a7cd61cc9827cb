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
