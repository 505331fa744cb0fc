"""Conditional predictive ordinates, from the sums that the allocation forms anyway.

1 / CPO_i is the posterior mean of 1 / p(x_i | the state without row i). Where the base's own
predictive density is known, it replaces the atoms that no other row occupies; that bounds the
reciprocal, whose variance can otherwise be infinite.
"""

import numpy as np

from bnpdensity._core.vector cimport LANES, simd


cdef class Ordinates:
    def __init__(self, int n_rows, log_base):
        self.log_inverse_total = np.full(n_rows + LANES, -np.inf)
        self.knows_base, self.log_base = log_base is not None, log_base

    def totals(self):
        """Return the log of the sum of reciprocals for each row, and the number of terms."""
        return np.array(self.log_inverse_total[: self.log_inverse_total.shape[0] - LANES]), self.sweeps

    cdef void add(self, int start, int count, const double* top, double* density,
                  double* free_share) noexcept nogil:
        """Add a block with predictive density e^top × density + free_share × the base's.

        Overwrites both arrays.
        """
        cdef int i
        for i in range(count):
            density[i] = max(density[i], 1e-300)
        simd.log(density, count)
        for i in range(count):
            density[i] += top[i]
        if self.knows_base:
            simd.log(free_share, count)
            for i in range(count):
                free_share[i] += self.log_base[start + i]
            simd.log_add(density, free_share, count)
        for i in range(count):
            density[i] = -density[i]
        simd.log_add(&self.log_inverse_total[start], density, count)
