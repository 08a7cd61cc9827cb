from libc.float cimport LDBL_MIN

ctypedef long double Wide

cdef struct Entry:
    int state
    int right
    int route
    double chance
    double cost
    double doubt

cdef struct Effect:
    int state
    int fault
    double chance
    double cost

cdef struct Arc:
    int node
    int first
    int end
    double chance
    double cost

cdef struct Row:
    Wide mass
    Wide likelihood
    double cost
    double onward
    double doubt
    int group

cdef struct Layer:
    int first_node
    int nodes
    int first_row
    int width
    int first_arc

cdef struct Member:
    double mass
    double cost
    double apart
    int group
    int next

cdef struct Prefix:
    int parent
    int length
    int mode
    int node
    int first
    double weight

cdef inline Wide combined(bint sums, Wide one, Wide other) noexcept:
    return one + other if sums else one if one > other else other

cdef inline Wide possible(Wide mass) noexcept:
    return mass if mass > LDBL_MIN * 1e20 else LDBL_MIN * 1e20

cdef inline int column_of(Entry* entry, int rights) noexcept:
    return entry.state * rights + entry.right
