"""A matrix that loses rectangles, and the counts that a search for the next rectangle needs.

Requires mixed rows and their transpose, which are not empty, share no row, and may be overwritten.

A search asks, again and again, how many ones each line has within some lines of the other side. That is
counted from whichever end is cheaper: by pushing the members' ones, or by pulling each line through a mask.
"""

cimport cython

from wordram._data.mixed.rows cimport SLACK, bits_of, is_list, list_of, listed, put_all, view
from wordram._native.bit_rows cimport count_common
from wordram._native.words cimport has, i32, i64, popcount, u64

import numpy as np

cdef enum:
    PUSH_WORK = 2  # for each one
    LINE_WORK = 6
    LISTING_WORK = 10


@cython.final
cdef class Remainder:
    """`degrees` has the ones that are left in each row, and in each column."""

    def __init__(self, rows, columns):
        cdef i32[::1] degrees
        cdef int side
        self.owners, self.ones = (rows, columns), rows.ones
        self.degrees = rows.counts.copy(), columns.counts.copy()
        for side in range(2):
            lines, degrees = self.owners[side], self.degrees[side]
            self.sides[side], self.left[side] = view(lines), &degrees[0]
            sizes = np.where(lines.counts > lines.longest_list, lines.width // 4, lines.counts)
            self.scan_work[side] = LINE_WORK * len(sizes) + sizes.sum(dtype=np.int64)


cdef class Search:
    """One thread's scratch, with a rectangle in hand."""

    def __init__(self, Remainder rest):
        cdef i64 longest = max(rest.sides[0].count, rest.sides[1].count)
        self.rest, self.arrays = rest, []
        self.members[0] = self.new_ids(rest.sides[0].count)
        self.members[1] = self.new_ids(rest.sides[1].count)
        self.lines, self.hits = self.new_ids(longest), self.new_ids(longest)
        self.counters, self.buffer = self.new_ids(longest), self.new_ids(longest)
        self.mask = <u64 *>self.new_ids(longest // 32)

    cdef i32 *new_ids(self, i64 count) except NULL:
        """Zeros, which last as long as the search."""
        self.arrays.append(np.zeros(count + 2 * SLACK, np.int32))
        cdef i32[::1] ids = self.arrays[len(self.arrays) - 1]
        return &ids[0]

    cdef const i32 *ones_of(self, int side, i64 line) noexcept nogil:
        """The ones that a line has left, until the next call."""
        if not is_list(&self.rest.sides[side], line):
            self.work += self.rest.sides[side].width
        return listed(&self.rest.sides[side], line, self.buffer)

    cdef i64 tally_work(self, int side, const i32 *members, i64 count) noexcept nogil:
        cdef i64 i, work = LINE_WORK * count
        for i in range(count):
            work += PUSH_WORK * self.rest.left[side][members[i]]
        return min(work, self.rest.scan_work[1 - side])

    cdef i64 tally(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil:
        """Count, for each line of the other side, its ones among these members.

        Those with at least `least`, which is positive, go to `lines` and `hits`. Returns their number.
        """
        cdef i64 work = self.tally_work(side, members, count)
        self.work += work
        if work < self.rest.scan_work[1 - side]:
            return self.push(side, members, count, least)
        return self.pull(side, members, count, least)

    cdef i64 push(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil:
        cdef i32 *counters = self.counters
        cdef i32 *lines = self.lines
        cdef const i32 *ones
        cdef i64 i, j, met = 0, found = 0
        cdef i32 line, hits
        for i in range(count):
            ones = self.ones_of(side, members[i])
            for j in range(self.rest.left[side][members[i]]):
                line = lines[met] = ones[j]
                met += counters[line] == 0
                counters[line] += 1
        for i in range(met):
            line = lines[found] = lines[i]
            hits = self.hits[found] = counters[line]
            counters[line] = 0
            found += hits >= least
        return found

    cdef i64 pull(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil:
        cdef const Rows *others = &self.rest.sides[1 - side]
        cdef const i32 *left = self.rest.left[1 - side]
        cdef const i32 *ones
        cdef i64 i, line, hits, found = 0
        put_all(self.mask, members, count)
        for line in range(others.count):
            if left[line] < least:
                continue
            if is_list(others, line):
                ones, hits = list_of(others, line), 0
                for i in range(left[line]):
                    hits += has(self.mask, ones[i])
            else:
                hits = count_common(bits_of(others, line), self.mask, others.width)
            self.lines[found], self.hits[found] = line, hits
            found += hits >= least
        unmask(self.mask, members, count)
        return found

    cdef i64 clear(self, int side) noexcept nogil:
        """Take the rectangle out of one side's lines, and return the ones that it had."""
        cdef const Rows *lines = &self.rest.sides[side]
        cdef i32 *left = self.rest.left[side]
        cdef i32 *ones
        cdef u64 *bits
        cdef i64 i, j, line, kept, removed = 0
        put_all(self.mask, self.members[1 - side], self.sizes[1 - side])
        for i in range(self.sizes[side]):
            line, kept = self.members[side][i], 0
            if is_list(lines, line):
                ones = <i32 *>list_of(lines, line)
                for j in range(left[line]):
                    ones[kept] = ones[j]
                    kept += not has(self.mask, ones[j])
            else:
                bits = <u64 *>bits_of(lines, line)
                for j in range(lines.width):
                    bits[j] &= ~self.mask[j]
                    kept += popcount(bits[j])
            self.work += min(left[line], lines.width)
            removed += left[line] - kept
            left[line] = kept
        unmask(self.mask, self.members[1 - side], self.sizes[1 - side])
        return removed

    cdef void remove_rectangle(self) noexcept nogil:
        self.clear(0)
        self.rest.ones -= self.clear(1)

    def rectangle(self):
        """The ascending rows and columns of the rectangle in hand."""
        rows, columns = self.arrays[0][:self.sizes[0]], self.arrays[1][:self.sizes[1]]
        return np.sort(rows), np.sort(columns)

    def remove(self, rows, columns):
        """Remove the ones in these distinct rows and columns."""
        self.sizes[0], self.sizes[1] = len(rows), len(columns)
        self.arrays[0][:len(rows)], self.arrays[1][:len(columns)] = rows, columns
        with nogil:
            self.remove_rectangle()

    def ones_within(self, const i32[::1] rows, const i32[::1] columns):
        """The ones that are left in these distinct rows and columns. There are some of each."""
        cdef i64 i, found, ones = 0
        with nogil:
            found = self.tally(0, &rows[0], rows.shape[0], 1)
            put_all(self.mask, &columns[0], columns.shape[0])
            for i in range(found):
                ones += self.hits[i] * has(self.mask, self.lines[i])
            unmask(self.mask, &columns[0], columns.shape[0])
        return ones

    def list_entries(self, const i32[::1] rows, const i32[::1] columns, i64[::1] offsets, i32[::1] places):
        """List those ones by their places among the columns. `places` has room for them, and one more."""
        cdef const Rows *lines = &self.rest.sides[0]
        cdef const i32 *ones
        cdef i64 i, j, count = 0
        with nogil:
            for j in range(columns.shape[0]):
                self.counters[columns[j]] = j + 1
            for i in range(rows.shape[0]):
                if is_list(lines, rows[i]):
                    ones = list_of(lines, rows[i])
                    for j in range(self.rest.left[0][rows[i]]):
                        places[count] = self.counters[ones[j]] - 1
                        count += places[count] >= 0
                else:
                    for j in range(columns.shape[0]):
                        places[count] = j
                        count += has(bits_of(lines, rows[i]), columns[j])
                offsets[i + 1] = count
            for j in range(columns.shape[0]):
                self.counters[columns[j]] = 0
        self.work += columns.shape[0] + LISTING_WORK * count

    def met_by(self, int side, const i32[::1] members, i64 least):
        """The other side's lines with at least so many ones among these distinct members, and those ones."""
        cdef i64 found = 0
        if members.shape[0]:
            with nogil:
                found = self.tally(side, &members[0], members.shape[0], max(least, 1))
        return self.arrays[2][:found].copy(), self.arrays[3][:found].copy()
