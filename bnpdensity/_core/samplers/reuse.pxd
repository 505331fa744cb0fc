from bnpdensity._core.processes.process cimport Urn
from bnpdensity._core.rows cimport Rows
from bnpdensity._core.samplers.sampler cimport Sampler

# What a slot holds. A MORTAL atom exists only while it is occupied.
cdef enum:
    LASTING, MORTAL, SPARE, VACANT


cdef class ReuseSampler(Sampler):
    cdef Urn urn
    cdef double reinforcement  # what each row adds to its atom's weight
    cdef int[::1] spares, roles
    cdef double[:, ::1] table
    cdef double[::1] cumulative, is_occupied
    cdef double occupied_weight, free_weight

    cdef double spare_mass(self, int n_clusters) noexcept nogil
    cdef double draw_newborn_weight(self) noexcept nogil

    cdef int reserve(self, int slots) except -1 nogil
    cdef int draw_spares(self, double threshold) except -1 nogil
    cdef void tally(self) noexcept nogil
    cdef void retire(self, int slot) noexcept nogil
    cdef int promote(self, int slot, Rows block, const double* top) except -1 nogil
    cdef int sweep(self, Rows rows, int* labels, bint scores) except -1 nogil
