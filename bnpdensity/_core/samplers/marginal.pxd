from bnpdensity._core.samplers.reuse cimport ReuseSampler


cdef class MarginalSampler(ReuseSampler):
    pass
