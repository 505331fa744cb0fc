cdef class Ordinates:
    cdef double[::1] log_inverse_total, log_base
    cdef bint knows_base
    cdef long long sweeps

    cdef void add(self, int start, int count, const double* top, double* density,
                  double* free_share) noexcept nogil
