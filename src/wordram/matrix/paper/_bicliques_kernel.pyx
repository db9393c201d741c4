"""Feder and Motwani's clique stripping: finding and removing all-ones submatrices, one at a time.

Requires a matrix that is not empty, has under 2**31 columns, and may be overwritten.

A row of d ones holds d (d - 1) ... (d - k + 1) ordered sets of k columns. So some k columns have at least
the sum of that, over columns^k, rows in common. They are picked one by one, each by halving the columns and
keeping the half that holds its share of the remaining sets. A row's ones in any half come from its prefix
counts, which stand for the paper's neighbourhood trees.
"""

cimport cython
from libc.string cimport memcpy, memset

from wordram._native.bit_rows cimport count_common
from wordram._native.words cimport i32, i64, popcount, put, u64

import numpy as np

cdef enum:
    STEPS_PER_CALL = 1 << 22


@cython.final
cdef class CliqueStripper:
    """Removes bicliques from `rest`."""

    cdef u64[:, ::1] rest
    cdef i32[:, ::1] ones_before  # [word, row]
    cdef i64[::1] members, kept
    cdef double[::1] weights
    cdef u64[::1] gathered, picked, trial
    cdef i64 columns, count, steps
    cdef double least_rows
    cdef readonly i64 ones
    cdef readonly bint finished

    def __init__(self, u64[:, ::1] rest, i64 columns, double least_rows):
        rows, width = rest.shape[0], rest.shape[1]
        self.rest, self.columns, self.least_rows = rest, columns, least_rows
        self.ones_before = np.zeros((width + 1, rows | 16), np.int32)  # a stride that spreads over the cache
        self.members, self.kept = np.empty((2, rows), np.int64)
        self.weights, self.gathered = np.empty(rows), np.empty(rows, np.uint64)
        self.picked, self.trial = np.empty((2, width), np.uint64)

    cdef void recount(self, i64 row) noexcept nogil:
        cdef i64 word, ones = 0, width = self.rest.shape[1]
        self.ones -= self.ones_before[width, row]
        for word in range(width):
            ones += popcount(self.rest[row, word])
            self.ones_before[word + 1, row] = ones
        self.ones += ones

    def prepare(self, i64 start, i64 stop):
        """Count these rows. All must be counted before stripping."""
        cdef i64 row
        with nogil:
            for row in range(start, stop):
                self.recount(row)

    cdef i64 clique_columns(self) noexcept nogil:
        """The largest k that is sure to give `least_rows` rows, or else 2."""
        cdef double degree = <double>self.ones / self.rest.shape[0], rows = self.rest.shape[0]
        cdef i64 k = 0
        while degree > k and rows * (degree - k) / self.columns >= self.least_rows:
            rows *= (degree - k) / self.columns
            k += 1
        return max(k, 2)

    cdef void start_members(self, i64 k) noexcept nogil:
        """Take the rows with k ones, each weighed by its ways to pick k - 1 columns after the first."""
        cdef const i32 *degrees = &self.ones_before[self.rest.shape[1], 0]
        cdef double scale = 1.0 / self.columns
        cdef i64 row, step
        self.count = 0
        for row in range(self.rest.shape[0]):
            if degrees[row] >= k:
                self.members[self.count], self.weights[self.count] = row, 1
                for step in range(1, k):
                    self.weights[self.count] *= (degrees[row] - step) * scale
                self.count += 1
        self.steps += self.rest.shape[0]

    cdef void pick_column(self, i64 picked) noexcept nogil:
        """Pick one more, keep the members that have it, and leave their weights one column less to follow."""
        cdef const i32 *degrees = &self.ones_before[self.rest.shape[1], 0]
        cdef i64 i, row, count = 0, column = self.next_column()
        put(&self.picked[0], column)
        for i in range(self.count):
            # Each member is written, and kept only if it has the column, which avoids a branch.
            row = self.members[count] = self.members[i]
            self.weights[count] = self.weights[i] * self.columns / max(1, degrees[row] - picked - 1)
            count += self.gathered[i] >> (column & 63) & 1
        self.count = count

    cdef double weight_of_words(self, i64 start, i64 stop) noexcept nogil:
        cdef i64 i, picked = count_common(&self.picked[start], &self.picked[start], stop - start)
        cdef const i32 *before = &self.ones_before[start, 0]
        cdef const i32 *after = &self.ones_before[stop, 0]
        cdef double total = 0
        for i in range(self.count):
            total += self.weights[i] * (after[self.members[i]] - before[self.members[i]] - picked)
        return total

    cdef double weight_of_bits(self, i64 start, i64 stop) noexcept nogil:
        cdef u64 wanted = ~<u64>0 >> (64 - (stop - start)) << start
        cdef double total = 0
        cdef i64 i
        for i in range(self.count):
            total += self.weights[i] * popcount(self.gathered[i] & wanted)
        return total

    cdef i64 next_column(self) noexcept nogil:
        """A column not yet picked that has at least the average weight."""
        cdef i64 i, middle, word = 0, first = 0, stop = self.rest.shape[1]
        cdef double left, total = self.weight_of_words(0, stop)
        self.steps += 16 * self.count + stop
        while stop - word > 1:
            middle = (word + stop) >> 1
            left = self.weight_of_words(word, middle)
            if left * (min(64 * stop, self.columns) - 64 * word) >= total * 64 * (middle - word):
                stop, total = middle, left
            else:
                word, total = middle, total - left
        for i in range(self.count):
            self.gathered[i] = self.rest[self.members[i], word] & ~self.picked[word]
        stop = min(64, self.columns - 64 * word)
        while stop - first > 1:
            middle = (first + stop) >> 1
            left = self.weight_of_bits(first, middle)
            if left * (stop - first) >= total * (middle - first):
                stop, total = middle, left
            else:
                first, total = middle, total - left
        return 64 * word + first

    cdef i64 members_with(self, i64 column, i64 *out) noexcept nogil:
        """List the members that have the column just found."""
        cdef i64 i, count = 0
        for i in range(self.count):
            out[count] = self.members[i]
            count += self.gathered[i] >> (column & 63) & 1
        return count

    cdef i64 common_columns(self, const i64 *rows, i64 count, u64 *out) noexcept nogil:
        cdef i64 i, word, width = self.rest.shape[1]
        cdef const u64 *row
        if not count:
            return 0
        self.steps += count * width
        memcpy(out, &self.rest[rows[0], 0], 8 * width)
        for i in range(1, count):
            row = &self.rest[rows[i], 0]
            for word in range(width):
                out[word] &= row[word]
        return count_common(out, out, width)

    cdef i64 find_clique(self) noexcept nogil:
        """Leave a biclique in `members` and `picked`, and return its number of columns."""
        cdef i64 i, size, fewer, more, k = self.clique_columns(), width = self.rest.shape[1]
        memset(&self.picked[0], 0, 8 * width)
        self.start_members(k)
        for i in range(k):
            self.pick_column(i)
        # Beyond the paper: take every common column, and drop rows while that enlarges the biclique.
        size = self.common_columns(&self.members[0], self.count, &self.picked[0])
        while size:
            for i in range(self.count):
                self.weights[i] = 1
            fewer = self.members_with(self.next_column(), &self.kept[0])
            more = self.common_columns(&self.kept[0], fewer, &self.trial[0])
            if fewer * more <= self.count * size:
                break
            memcpy(&self.members[0], &self.kept[0], 8 * fewer)
            memcpy(&self.picked[0], &self.trial[0], 8 * width)
            self.count, size = fewer, more
        return size

    cdef void remove_clique(self, u64 *rows) noexcept nogil:
        cdef i64 i, word
        for i in range(self.count):
            put(rows, self.members[i])
            for word in range(self.rest.shape[1]):
                self.rest[self.members[i], word] &= ~self.picked[word]
            self.recount(self.members[i])

    def strip(self, u64[:, ::1] rows, u64[:, ::1] columns, i64 start, i64 stop):
        """Write a biclique's rows and columns, as bits, at each of these places, which start as zeros.

        Returns the next place, after some milliseconds at most. Sets `finished` at the first biclique too
        small to be worth keeping.
        """
        cdef i64 size
        self.steps = 0
        with nogil:
            while start < stop and not self.finished and self.steps < STEPS_PER_CALL:
                size = self.find_clique()
                self.finished = self.count * size < max(2 * self.least_rows, self.count + size + 1)
                if not self.finished:
                    memcpy(&columns[start, 0], &self.picked[0], 8 * self.rest.shape[1])
                    self.remove_clique(&rows[start, 0])
                    start += 1
        return start
