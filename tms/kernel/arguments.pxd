cpdef object collection(object items, str argument)
cpdef object literals_in(object items, str argument)
cpdef object spread(tuple literals)
