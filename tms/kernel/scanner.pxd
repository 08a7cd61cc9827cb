cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t

from tms.kernel.native cimport *
from tms.kernel.packed cimport PackedClauses

cdef extern from *:
    """
    #include <charconv>
    #include <cmath>
    static inline bool read_decimal(PyObject *cell, double *number) {
      if (PyFloat_CheckExact(cell)) return std::isfinite(*number = PyFloat_AS_DOUBLE(cell));
    #ifdef __cpp_lib_to_chars
      if (PyUnicode_Check(cell) && PyUnicode_IS_COMPACT_ASCII(cell)) {
        const char *start = (const char *)PyUnicode_DATA(cell), *end = start + PyUnicode_GET_LENGTH(cell);
        auto found = std::from_chars(start, end, *number);
        return found.ec == std::errc() && found.ptr == end && std::isfinite(*number);
      }
    #endif
      return false;
    }
    """
    bint read_decimal(object cell, double* number)


@cython.locals(number=double)
cpdef list take_numbers(row, dict names, dict numbers)


@cython.final
cdef class Scanner:
    cdef bytes data
    cdef const unsigned char* text
    cdef Py_ssize_t size, position
    cdef readonly int64_t line, clause_line, largest
    cdef readonly PackedClauses clauses
    cdef int header

    @cython.locals(number=int64_t, position=Py_ssize_t, start=Py_ssize_t, ends_line=bint,
                   ended=bint, overlong=bint)
    cpdef object scan(self)
