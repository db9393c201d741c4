"""The subset tables of Bansal and Williams' Theorems 2.3, 3.1 and 4.1, in their word-RAM form.

Requires subsets of at most eight rows, and queries as wide as the rows that they choose or intersect.

A matrix's rows are cut into groups of `group_size`, a power of two up to 64. There is an entry for every
subset of 1 to `subset_size` rows of a group: their OR. So any t of n rows are covered by at most
n / group_size + t / subset_size entries. A group's entries are in the order of their subsets as numbers.
With subsets of one row, the entries are the matrix itself.
"""

cimport cython
from libc.string cimport memcpy, memset

from wordram._native.bit_rows cimport SPAN, SPAN_BITS, add_row, covers, intersects, list_ones, unite
from wordram._native.simd cimport LINE
from wordram._native.words cimport bit, i64, leading_zeros, lowest_bit, popcount, prefetch, put, u64

cdef enum:
    MOST_MEMBERS = 8
    AHEAD = 4  # entries prefetched


cdef struct Cover:  # the entries for up to SPAN words of a vector
    i64 count
    i64[SPAN_BITS] entries
    u64[SPAN_BITS] members  # in their word; not kept for subsets of one row


@cython.final
cdef class SubsetTables:
    """`fill` writes `entries`, which has room for whole groups. For subsets of one row, it is `rows`."""

    cdef const u64[:, ::1] rows
    cdef u64[:, ::1] entries
    cdef int group_size, subset_size
    cdef i64 per_group, width
    cdef i64[MOST_MEMBERS + 1][65] subsets  # [k][p]: subsets of up to k among p rows, the empty one too

    def __init__(self, const u64[:, ::1] rows, u64[:, ::1] entries, int group_size, int subset_size):
        cdef int most, among
        self.rows, self.entries, self.width = rows, entries, rows.shape[1]
        self.group_size, self.subset_size = group_size, subset_size
        for most in range(subset_size + 1):
            self.subsets[most][0] = 1
            for among in range(group_size):
                self.subsets[most][among + 1] = self.subsets[most][among]
                if most:
                    self.subsets[most][among + 1] += self.subsets[most - 1][among]
        self.per_group = self.subsets[subset_size][group_size] - 1

    cdef inline i64 take_subset(self, u64 *members) noexcept nogil:
        """Remove a group's highest members, as many as an entry holds, and return that entry's place."""
        cdef i64 place = -1
        cdef int top, room = self.subset_size
        while members[0] and room:
            top = 63 - leading_zeros(members[0])
            members[0] ^= bit(top)
            place += self.subsets[room][top]
            room -= 1
        return place

    def fill(self, i64 start, i64 stop):
        """Write the entries of these groups, each from an earlier one and one row."""
        cdef i64 group, place, row
        cdef u64 subset, others
        cdef u64 *table
        with nogil:
            for group in range(start, stop):
                table, subset = &self.entries[group * self.per_group, 0], 1
                for place in range(self.per_group):
                    row, others = group * self.group_size + lowest_bit(subset), subset & (subset - 1)
                    if row >= self.rows.shape[0]:  # no query has this row, or a later one
                        break
                    if others:
                        add_row(table + place * self.width, &self.rows[row, 0],
                                table + self.take_subset(&others) * self.width, self.width)
                    else:
                        memcpy(table + place * self.width, &self.rows[row, 0], 8 * self.width)
                    subset += 1 if popcount(subset) < self.subset_size else subset & -subset

    cdef void cover(self, const u64 *chosen, i64 start, i64 stop, Cover *out) noexcept nogil:
        if self.subset_size == 1:
            out.count = list_ones(chosen, start, stop, &out.entries[0])
            return
        cdef i64 word, group, first, count = 0, groups = 64 // self.group_size
        cdef u64 members, before, whole_group = ~<u64>0 >> (64 - self.group_size)
        for word in range(start, stop):
            if not chosen[word]:
                continue
            for group in range(groups):
                members = chosen[word] >> (group * self.group_size) & whole_group
                first = (word * groups + group) * self.per_group
                if self.subset_size == self.group_size:
                    out.entries[count] = first + members - 1
                    out.members[count] = members << (group * self.group_size)
                    count += members != 0
                    continue
                while members:
                    before = members
                    out.entries[count] = first + self.take_subset(&members)
                    out.members[count] = (before ^ members) << (group * self.group_size)
                    count += 1
        out.count = count

    cdef inline const u64 *entry(self, const Cover *cover, i64 i) noexcept nogil:
        cdef const u64 *later = &self.entries[cover.entries[min(i + AHEAD, cover.count - 1)], 0]
        prefetch(later)
        prefetch(later + LINE)
        return &self.entries[cover.entries[i], 0]

    def union(self, const u64[::1] chosen, const u64[::1] goal, u64[::1] out):
        """Write the OR of the chosen rows, stopping if it covers the goal. Returns the entries read."""
        cdef Cover cover
        cdef i64 stop, start = 0, read = 0
        with nogil:
            while start < chosen.shape[0] and not (start and covers(&out[0], &goal[0], self.width)):
                stop = min(chosen.shape[0], start + min(start + 1, 4))
                self.cover(&chosen[0], start, stop, &cover)
                unite(&out[0], start > 0, &self.entries[0, 0], self.width, &cover.entries[0], cover.count)
                start, read = stop, read + cover.count
        return read

    def intersects(self, const u64[::1] chosen, const u64[::1] other):
        """Whether any chosen row shares a one with `other`."""
        cdef Cover cover
        cdef i64 i, stop, start = 0
        cdef bint found = False
        with nogil:
            while start < chosen.shape[0] and not found:
                stop = min(chosen.shape[0], start + min(start + 1, SPAN))
                self.cover(&chosen[0], start, stop, &cover)
                for i in range(cover.count):
                    found = intersects(self.entry(&cover, i), &other[0], self.width)
                    if found:
                        break
                start = stop
        return found

    cdef inline i64 sift(self, const Cover *cover, const u64 *other, u64 *out) noexcept nogil:
        cdef i64 i, row, word, tests = cover.count
        cdef u64 members
        if self.subset_size == 1:
            for i in range(cover.count):
                row = cover.entries[i]
                out[row >> 6] |= <u64>intersects(&self.rows[row, 0], other, self.width) << (row & 63)
            return tests
        for i in range(cover.count):
            if intersects(self.entry(cover, i), other, self.width):
                members, word = cover.members[i], cover.entries[i] // self.per_group * self.group_size >> 6
                while members:
                    row = 64 * word + lowest_bit(members)
                    if intersects(&self.rows[row, 0], other, self.width):
                        put(out, row)
                    members &= members - 1
                    tests += 1
        return tests

    def intersecting_rows(self, const u64[:, :] chosen, const u64[:, ::1] others, u64[:, :] out, i64 start,
                          i64 stop):
        """For each of these queries, keep the chosen rows that share a one with its row of `others`.

        Only the members of an entry that intersects it are tried. Returns the entries and rows tried.
        """
        cdef Cover cover
        cdef i64 query, span, tests = 0, words = chosen.shape[1]
        with nogil:
            for query in range(start, stop):
                memset(&out[query, 0], 0, 8 * words)
                for span in range((words + SPAN - 1) // SPAN):
                    self.cover(&chosen[query, 0], span * SPAN, min(words, (span + 1) * SPAN), &cover)
                    tests += self.sift(&cover, &others[query, 0], &out[query, 0])
        return tests
