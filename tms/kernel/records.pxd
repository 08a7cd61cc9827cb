cdef struct Occurrences:
    int start
    int end
    int count
    int marks
