cdef class Tilt:
    cdef bint of_ratio

    cdef double log_value(self, double log_t, double sigma) noexcept nogil
    cdef double log_normaliser(self, double sigma) noexcept nogil
