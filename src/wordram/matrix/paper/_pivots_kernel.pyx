"""Growing bicliques from pivots, for matrices too sparse for Feder and Motwani's counting argument.

Requires a `Remainder`, and seeds that are lines of it.

A pivot's ones are the first columns. The row that has the most of them joins, the columns shrink to those
that it has, and so on; the best biclique of that chain is kept. Rows and columns swap roles for a pivot that
is a column. Every biclique has a line of the highest degree, so a pivot skips the columns of a higher degree
than its own. As in Chiba and Nishizeki's listing, hubs then cost little.
"""

cimport cython
from libc.string cimport memcpy

from wordram._data.mixed.remainder cimport Remainder, Search, line_of, side_of, unmask
from wordram._data.mixed.rows cimport put_all
from wordram._native.words cimport has, i32, i64

import numpy as np

cdef enum:
    BATCH_LINES = 1 << 14
    PAUSE_WORK = 1 << 24
    LONGEST_CHAIN = 64


@cython.final
cdef class BicliqueGrower(Search):
    """A biclique's saving is its ones less its lines. One of under `least_area` ones saves nothing."""

    cdef double least_area
    cdef i32 *shared  # the columns that the chain's rows all have
    cdef i32 *dropped
    cdef i32 *candidates
    cdef i32 *overlaps  # for each candidate row, its ones in the shared columns; 0 for other rows
    cdef i32[:, ::1] stripped, stripped_sizes  # for each side

    def __init__(self, Remainder rest, double least_area):
        Search.__init__(self, rest)
        cdef i64 longest = max(rest.sides[0].count, rest.sides[1].count)
        self.least_area = least_area
        self.shared, self.dropped = self.new_ids(longest), self.new_ids(longest)
        self.candidates, self.overlaps = self.new_ids(longest), self.new_ids(longest)
        self.stripped = np.empty((2, BATCH_LINES + longest), np.int32)
        self.stripped_sizes = np.empty((2, BATCH_LINES // 4), np.int32)

    cdef i64 saving(self, i64 height, i64 width) noexcept nogil:
        return max(height * width - height - width, 0) if height * width >= self.least_area else 0

    cdef i64 narrow(self, int side, i64 row, i64 width) noexcept nogil:
        """Keep the shared columns that this row has, lower the overlaps to match, and return the width."""
        cdef const i32 *ones = self.ones_of(side, row)
        cdef i64 i, kept = 0, degree = self.rest.left[side][row]
        put_all(self.mask, ones, degree)
        for i in range(width):
            self.shared[kept] = self.dropped[i - kept] = self.shared[i]
            kept += has(self.mask, self.shared[i])
        unmask(self.mask, ones, degree)
        self.work += degree + width
        for i in range(self.tally(1 - side, self.dropped, width - kept, 1)):
            self.overlaps[self.lines[i]] = max(self.overlaps[self.lines[i]] - self.hits[i], 0)
        return kept

    cdef i64 follow_chain(self, int side, i64 width) noexcept nogil:
        """Leave the best biclique's columns in hand, and return its saving."""
        cdef i64 i, row, overlap, height, kept, next_row, most, best = 0
        cdef i64 count = self.tally(1 - side, self.shared, width, 2)
        for i in range(count):
            self.candidates[i], self.overlaps[self.lines[i]] = self.lines[i], self.hits[i]
        for _ in range(LONGEST_CHAIN):
            height = kept = most = next_row = 0
            for i in range(count):
                row = self.candidates[kept] = self.candidates[i]
                overlap = self.overlaps[row] = self.overlaps[row] * (self.overlaps[row] > 1)
                kept += overlap > 0
                height += overlap == width
                if overlap < width and (overlap > most or overlap == most and row < next_row):
                    most, next_row = overlap, row
            self.work += 2 * count
            count = kept
            if self.saving(height, width) > best:
                best, self.sizes[1 - side] = self.saving(height, width), width
                memcpy(self.members[1 - side], self.shared, 4 * width)
            if self.saving(count, most) <= best:
                break
            width = self.narrow(side, next_row, width)
        for i in range(count):
            self.overlaps[self.candidates[i]] = 0
        return best

    cdef void close(self, int side) noexcept nogil:
        """Take every line of this side that has all of the other side's members."""
        cdef i64 others = self.sizes[1 - side]
        self.sizes[side] = self.tally(1 - side, self.members[1 - side], others, others)
        memcpy(self.members[side], self.lines, 4 * self.sizes[side])

    cdef i64 grow(self, i64 seed) noexcept nogil:
        """Return the saving of the biclique that this pivot leaves in hand, or 0 for none."""
        cdef int side = side_of(self.rest.sides, seed)
        cdef i64 i, width = 0, pivot = line_of(self.rest.sides, seed), degree = self.rest.left[side][pivot]
        self.work += 20
        if not self.saving(degree, degree):
            return 0
        cdef const i32 *ones = self.ones_of(side, pivot)
        for i in range(degree):
            self.shared[width] = ones[i]
            width += 2 <= self.rest.left[1 - side][ones[i]] <= degree
        self.work += degree
        if not (self.saving(degree, width) and self.follow_chain(side, width)):
            return 0
        self.close(side)
        self.close(1 - side)
        return self.saving(self.sizes[0], self.sizes[1])

    def rate(self, const i64[::1] seeds, i64[::1] savings, i64 start, i64 stop):
        """Write the savings of these seeds."""
        cdef i64 i
        with nogil:
            for i in range(start, stop):
                savings[i] = self.grow(seeds[i])

    def strip(self, const i64[::1] seeds, i64[::1] savings, i64 least, i64 start):
        """Remove some bicliques that save at least this much. Seeds rated lower are skipped.

        Returns the seed to go on from, the bicliques' sizes, their rows and their columns.
        """
        cdef i64 pause = self.work + PAUSE_WORK, count = 0
        cdef i64[2] used = [0, 0]
        cdef int side
        with nogil:
            while start < seeds.shape[0] and self.work < pause and used[0] + used[1] < BATCH_LINES:
                if savings[start] >= least:
                    savings[start] = self.grow(seeds[start])
                if savings[start] < least:
                    start += 1
                    continue
                self.remove_rectangle()
                for side in range(2):
                    memcpy(&self.stripped[side, used[side]], self.members[side], 4 * self.sizes[side])
                    self.stripped_sizes[side, count] = self.sizes[side]
                    used[side] += self.sizes[side]
                count += 1
        lines = np.asarray(self.stripped)
        sizes = np.array(self.stripped_sizes)[:, :count].copy()
        return start, sizes, lines[0, :used[0]].copy(), lines[1, :used[1]].copy()
