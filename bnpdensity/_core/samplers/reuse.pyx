"""One-at-a-time allocation with births and deaths: the Reuse algorithm of Favaro and Teh (2013).

Atoms do not move during a sweep, so their likelihoods are computed a block at a time.
"""

from libc.math cimport INFINITY

import numpy as np

from bnpdensity._core.rows cimport block_of, blocks_in
from bnpdensity._core.variates cimport index_below, pick
from bnpdensity._core.vector cimport BLOCK, LINE, aligned_zeros, enlarged, simd


cdef class ReuseSampler(Sampler):
    """The mass that has no explicit atom is shared by `n_spares` atoms from the base."""

    def __init__(self, partition, Urn urn, generators, tuple own_traces, int n_spares):
        super().__init__(partition, urn, generators, own_traces)
        self.urn, self.spares = urn, np.zeros(n_spares, np.intc)
        self.roles, self.table = np.zeros(0, np.intc), np.zeros((0, LINE))

    cdef double spare_mass(self, int n_clusters) noexcept nogil:
        return 0

    cdef double draw_newborn_weight(self) noexcept nogil:
        """For a spare that a row has chosen, before that row's reinforcement."""
        return 0

    cdef int reserve(self, int slots) except -1 nogil:
        if slots > self.roles.shape[0]:
            with gil:
                slots += slots // 2 + 16
                table = aligned_zeros(slots, LINE)
                table[: self.table.shape[0]] = self.table
                self.table, self.roles = table, enlarged(self.roles, slots)
                self.cumulative, self.is_occupied = np.zeros((2, slots))
        return 0

    cdef int draw_spares(self, double threshold) except -1 nogil:
        """Add the spares. Atoms that weigh less than `threshold` are mortal."""
        cdef bint mortal
        cdef int j
        self.reserve(self.n_atoms + self.spares.shape[0])
        for j in range(self.n_atoms):
            mortal = self.partition.weights[j] < threshold and self.partition.counts[j] > 0
            self.roles[j] = MORTAL if mortal else LASTING
        for j in range(self.spares.shape[0]):
            self.spares[j], self.roles[self.n_atoms] = self.n_atoms, SPARE
            self.add_free_atom(0)
        self.tally()
        return 0

    cdef void tally(self) noexcept nogil:
        """After an atom is emptied or first occupied: weigh the spares, and total the weights."""
        cdef double* weights = &self.partition.weights[0]
        cdef const int* counts = &self.partition.counts[0]
        cdef double occupied = 0, free = 0, share
        cdef int j, n_clusters = 0
        for j in range(self.n_atoms):
            n_clusters += counts[j] > 0
            self.is_occupied[j] = counts[j] > 0
        share = self.spare_mass(n_clusters) / self.spares.shape[0]
        for j in range(self.spares.shape[0]):
            weights[self.spares[j]] = share
        for j in range(self.n_atoms):
            if counts[j]:
                occupied += weights[j]
            elif self.component.is_valid(&self.partition.atoms[j, 0]):
                free += weights[j]
        self.occupied_weight, self.free_weight = occupied, free

    cdef void retire(self, int slot) noexcept nogil:
        """An emptied atom displaces a random spare."""
        cdef int k = index_below(self.random, self.spares.shape[0])
        self.roles[self.spares[k]], self.partition.weights[self.spares[k]] = VACANT, 0
        self.spares[k], self.roles[slot] = slot, SPARE

    cdef int promote(self, int slot, Rows block, const double* top) except -1 nogil:
        """A chosen spare becomes a cluster, and a fresh one takes its place."""
        cdef int k = 0, fresh = 0
        self.roles[slot], self.partition.weights[slot] = MORTAL, self.draw_newborn_weight()
        while self.spares[k] != slot:
            k += 1
        while fresh < self.n_atoms and self.roles[fresh] != VACANT:
            fresh += 1
        if fresh == self.n_atoms:
            self.reserve(self.n_atoms + 1)
            self.add_free_atom(0)
        else:
            self.component.draw_from_base(&self.partition.atoms[fresh, 0], self.random)
        self.spares[k], self.roles[fresh] = fresh, SPARE
        self.component.log_likelihood(&self.partition.atoms[fresh, 0], block, &self.table[fresh, 0])
        simd.relative_exp(&self.table[fresh, 0], 1, block.count, top)
        return 0

    cdef int sweep(self, Rows rows, int* labels, bint scores) except -1 nogil:
        cdef double top[LINE]
        cdef double density[LINE]
        cdef double free_share[LINE]
        cdef double total, occupied, term, inverse, step = self.reinforcement
        cdef double* weights
        cdef double* cumulative
        cdef const double* column
        cdef const double* is_occupied
        cdef int b, i, j, slot
        cdef Rows block
        for b in range(blocks_in(rows)):
            block = block_of(rows, b)
            self.component.fill_table(&self.partition.atoms[0, 0], self.n_atoms, block,
                                      &self.table[0, 0], top)
            for i in range(block.count):
                slot, weights = labels[b * BLOCK + i], &self.partition.weights[0]
                self.partition.counts[slot] -= 1
                weights[slot] -= step
                self.occupied_weight -= step
                if self.partition.counts[slot] == 0:
                    if self.roles[slot] == MORTAL:
                        self.retire(slot)
                    self.tally()

                column, cumulative = &self.table[0, i], &self.cumulative[0]
                is_occupied, total, occupied = &self.is_occupied[0], 0, 0
                for j in range(self.n_atoms):
                    term = weights[j] * column[j * LINE]
                    total += term
                    occupied += is_occupied[j] * term
                    cumulative[j] = total
                inverse = 1 / (self.occupied_weight + self.free_weight)
                density[i] = inverse * (occupied if self.ordinates.knows_base else total)
                free_share[i] = inverse * self.free_weight
                if 0 < total < INFINITY:  # else the weights underflowed, and the row stays put
                    slot = pick(self.random, cumulative, self.n_atoms)

                if self.roles[slot] == SPARE:
                    self.promote(slot, block, top)
                labels[b * BLOCK + i] = slot
                self.partition.counts[slot] += 1
                self.partition.weights[slot] += step
                self.occupied_weight += step
                if self.partition.counts[slot] == 1:
                    self.tally()
            if scores:
                self.ordinates.add(b * BLOCK, block.count, top, density, free_share)
        self.ordinates.sweeps += scores
        return 0
