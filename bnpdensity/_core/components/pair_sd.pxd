from bnpdensity._core.components.locations cimport NormalLocation
from bnpdensity._core.components.scales cimport ScaleBase

cdef enum:
    CELLS = 24  # a multiple of LANES

# Two rows, by their mean and their sum of centred squares.
cdef struct Pair:
    double centre, scatter


cdef class PairSd:
    cdef NormalLocation location
    cdef ScaleBase scale
    cdef double lowest, spacing
    cdef double log_priors[CELLS]
    cdef double variances[CELLS]  # of the pair's mean
    cdef double masses[CELLS]

    cdef bint covers(self, double sd) noexcept nogil
    cdef double weigh(self, Pair pair) noexcept nogil
    cdef double quantile(self, Pair pair, double sd) noexcept nogil
    cdef double sd_at(self, Pair pair, double quantile, double* log_evidence) noexcept nogil
