from bnpdensity._core.variates cimport Random


cdef class LocationBase:
    cdef readonly dict initial  # names and starting values of the hyperparameters

    cdef void load(self, const double* hyperparameters) noexcept nogil
    cdef void update(self, double* hyperparameters, const double* means, int stride, int count,
                     Random random) noexcept nogil
    cdef double draw(self, Random random) noexcept nogil
    cdef double log_density(self, double mean) noexcept nogil
    cdef double admit(self, double mean, double sd) noexcept nogil
    cdef double spread(self) noexcept nogil


cdef class NormalLocation(LocationBase):
    cdef double mean, sd, constant
    cdef double centre, weight, shape, rate
