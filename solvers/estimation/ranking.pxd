cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t

from .product cimport Product, Table
from .tables.routes cimport faults_of
from .tables.rows cimport Rows
from .tables.shapes cimport Shape


@cython.locals(table=Table, shape=Shape, key=int64_t, ratio=double, column=int)
cdef list _survey(Product product, int64_t step, list best, dict routes, dict odd)
