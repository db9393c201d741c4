"""The overlaps of each left-hand set with all right-hand sets (Kopelowitz, Vassilevska Williams, Theorem 1).

Frequent elements are counted by a product of bit rows, and rare ones through the lists of their holders.
Rows are counted into scratch that stays in cache, and each method then reads them its way. Where the bit rows
are long or many, a block of rows is counted at once.
With `upper`, the two sides are the same, and only the columns after a row's own are sure to be counted.

On dense sets the time goes to popcounts, for which AVX2 has no instruction. On sparse ones it goes to adding
the rare elements one by one.
"""

import numpy as np

from libc.string cimport memcpy

from wordram._kernels.id_lists cimport count_in_rows
from wordram._kernels.list_store cimport pair_index
from wordram._kernels.popcount_product cimport (
    PANEL, TILE_ROWS, count_product, count_row, lane_t, pack_row, suits_count_row)
from wordram._kernels.similarity cimport Kind, Rule, as_match, matches
from wordram._kernels.vector cimport (
    BLOCK, ID_LANES, above, equal_ids, first_ids, ids, less_ids, load_ids, splat_ids)
from wordram._kernels.words cimport at_line, i32, i64, lowest_bit, prefetch, u64

ctypedef fused count_t:
    short
    i32
    i64

cdef enum:
    BLOCK_COUNTS = 1 << 17
    MIRROR_SIDE = 64
    LOOKAHEAD = 16  # lists end in this much padding
    PIECE = 16  # holders copied at once; their array ends in this much padding
    SHORT = 3 * PIECE
    BUFFER = 1024
    OUTPUT_LINES = 4  # fetched for each rare id

ROWS_PER_TILE = TILE_ROWS


cdef inline void count_each(const i32 *holders, i64 count, i32 weight, lane_t *counts) noexcept nogil:
    cdef i64 group, i
    for group in range(count // 4):
        for i in range(4):
            counts[holders[4 * group + i]] += weight
    for i in range(count - count % 4, count):
        counts[holders[i]] += weight


cdef inline i64 count_up_to(const i32 *ascending, i64 count, i32 bound) noexcept nogil:
    cdef i64 half, passed = 0
    while count > BLOCK:
        half = count // 2
        passed += half & -<i64>(ascending[passed + half] <= bound)
        count -= half
    return passed + lowest_bit(above(ascending + passed, bound) | 1u << count)


cdef class OverlapRows:
    cdef const u64[:, ::1] rows
    cdef const i32[::1] members
    cdef const i64[::1] starts
    cdef const i64[::1] stops
    cdef const i64[::1] holder_offsets
    cdef const i32[::1] holders
    cdef u64[::1] panel_memory
    cdef u64 *panels
    cdef i64 columns, stride
    cdef bint upper
    cdef i64 block_rows

    def __init__(self, left, const u64[:, ::1] right_rows, holder_offsets, holders, bint upper):
        self.rows, self.members = left.rows, left.lists.members
        self.starts, self.stops = left.tails, left.lists.offsets[1:]
        self.holder_offsets, self.holders, self.upper = holder_offsets, holders, upper
        self.columns = right_rows.shape[0]
        self.stride = self.columns + (-self.columns & (PANEL - 1))
        self.block_rows = 1
        if not suits_count_row(self.stride, right_rows.shape[1]):
            self.block_rows = TILE_ROWS * max(1, BLOCK_COUNTS // TILE_ROWS // (self.stride + 1))
        self.panel_memory = np.zeros(self.stride * right_rows.shape[1] + 8, np.uint64)
        self.panels = <u64 *>at_line(&self.panel_memory[0])
        cdef i64 row
        with nogil:
            for row in range(self.columns if right_rows.shape[1] else 0):
                pack_row(&right_rows[row, 0], right_rows.shape[1], row, self.panels)

    cdef object new_scratch(self, i64 rows):
        return np.empty((min(rows + TILE_ROWS, self.block_rows) + 1) * self.stride + 2 * PANEL, np.int32)

    cdef inline i64 first_column(self, i64 row) noexcept nogil:
        return row + 1 if self.upper else 0

    cdef inline void add_rare(self, i64 row, lane_t *counts, bint in_place) noexcept nogil:
        """Short lists are joined in a buffer first: the end of each would cost a mispredicted branch.

        An id with an empty list is a twin of the one before it; see `drop_twins`. Counting in place
        leaves the memory bus idle, so it fetches the output's next rows meanwhile.
        """
        cdef const i32 *members = &self.members[0]
        cdef const i64 *offsets = &self.holder_offsets[0]
        cdef const i32 *holders = &self.holders[0]
        cdef i32[BUFFER + SHORT] buffer
        cdef i64 ahead, first, end, count, twins, piece, line
        cdef const char *upcoming = <const char *>(counts + self.columns)
        cdef i64 buffered = 0, i = self.starts[row], stop = self.stops[row]
        while i < stop:
            prefetch(offsets + members[i + LOOKAHEAD])
            ahead = members[i + LOOKAHEAD // 2]
            prefetch(holders + offsets[ahead])
            prefetch(holders + (offsets[ahead] + offsets[ahead + 1]) // 2 + PIECE // 2)
            prefetch(holders + offsets[ahead + 1] + PIECE - 1)
            for line in range(OUTPUT_LINES):
                prefetch(upcoming + 64 * line)
            upcoming += 64 * OUTPUT_LINES * in_place
            first, end, twins = offsets[members[i]], offsets[members[i] + 1], 1
            while i + twins < stop and offsets[members[i + twins] + 1] == end:
                twins += 1
            i += twins
            if self.upper:
                first += count_up_to(holders + first, end - first, row)
            count = end - first
            if count > SHORT or twins > 1:
                count_each(holders + first, count, twins, counts)
                continue
            for piece in range(SHORT // PIECE):  # a piece past the end is read from lines already fetched
                memcpy(buffer + buffered + PIECE * piece, holders + min(first + PIECE * piece, end),
                       4 * PIECE)
            buffered += count
            if buffered >= BUFFER:
                count_each(buffer, buffered, 1, counts)
                buffered = 0
        count_each(buffer, buffered, 1, counts)

    cdef inline void count_alone(self, i64 row, lane_t *counts, bint in_place) noexcept nogil:
        """Count a row without a block around it, and write nothing past its end."""
        cdef i64 words = self.rows.shape[1], whole = self.columns // PANEL
        cdef i64 first = self.first_column(row) // PANEL
        cdef const u64 *bits = &self.rows[row, 0] if words else NULL
        cdef lane_t[PANEL] last
        count_row(bits, words, self.panels + first * PANEL * words, whole - first, counts + first * PANEL)
        if self.columns % PANEL:
            count_row(bits, words, self.panels + whole * PANEL * words, 1, &last[0])
            memcpy(counts + whole * PANEL, last, self.columns % PANEL * sizeof(lane_t))
        self.add_rare(row, counts, in_place)

    cdef i32 *counts_of(self, i64 row, i64 start, i64 stop, i32 *scratch) noexcept nogil:
        """A row's counts. Ask for rows start to stop in turn."""
        cdef i64 place = (row - start) % self.block_rows, words = self.rows.shape[1]
        cdef i32 *counts = <i32 *>at_line(scratch) + place * self.stride
        if self.block_rows == 1:
            self.count_alone(row, counts, False)
            return counts
        if place == 0:
            count_product(&self.rows[row, 0], min(self.block_rows, stop - row), words, self.panels,
                          self.first_column(row) // PANEL, self.stride // PANEL, counts, self.stride)
        self.add_rare(row, counts, False)
        return counts

    def write_matrix(self, count_t[:, ::1] out, i64 start, i64 stop):
        cdef i32[::1] scratch = self.new_scratch(stop - start)
        cdef const i32 *counts
        cdef count_t *written
        cdef i64 row, column, columns = self.columns
        with nogil:
            for row in range(start, stop):
                written = &out[row, 0]
                if count_t is not i64:
                    if self.block_rows == 1:  # in place, so that waiting for memory overlaps with counting
                        self.count_alone(row, written, True)
                        continue
                counts = self.counts_of(row, start, stop, &scratch[0])
                for column in range(self.first_column(row), columns):
                    written[column] = <count_t>counts[column]

    def write_triangle(self, i32[::1] out, i64 start, i64 stop):
        cdef i32[::1] scratch = self.new_scratch(stop - start)
        cdef const i32 *counts
        cdef i64 row, column, base, columns = self.columns
        with nogil:
            for row in range(start, stop):
                counts = self.counts_of(row, start, stop, &scratch[0])
                base = pair_index(row, row + 1, columns) - row - 1
                for column in range(row + 1, columns):
                    out[base + column] = counts[column]

    def first_disjoint(self, i64 start, i64 stop):
        """The first (row, column) with nothing in common, or None."""
        cdef i32[::1] scratch = self.new_scratch(stop - start)
        cdef const i32 *counts
        cdef i64 row, column = 0
        cdef unsigned zeros = 0
        with nogil:
            for row in range(start, stop):
                counts, column = self.counts_of(row, start, stop, &scratch[0]), self.first_column(row)
                while column < self.columns and not zeros:
                    zeros = equal_ids(load_ids(counts + column), splat_ids(0))
                    zeros &= first_ids(self.columns - column)
                    column += ID_LANES
                if zeros:
                    break
        return (row, column - ID_LANES + lowest_bit(zeros)) if zeros else None

    def write_similar(self, int kind, double threshold, left, right, u64[::1] out, i64[::1] out_counts,
                      i64 start, i64 stop):
        """Write each row's matches and their number, and return the total. `left` and `right` are Needs."""
        cdef const i32[::1] left_sizes = left.sizes, left_least = left.least, left_like = left.like
        cdef const i32[::1] sizes = right.sizes, least = right.least, like = right.like
        cdef i32[::1] scratch = self.new_scratch(stop - start)
        cdef Rule rule = Rule(<Kind>kind, threshold)
        cdef const i32 *counts
        cdef i64 row, column, partner, before, written = 0, columns = self.columns
        cdef unsigned passed
        cdef ids some, row_least, row_like
        with nogil:
            for row in range(start, stop):
                counts, column = self.counts_of(row, start, stop, &scratch[0]), self.first_column(row)
                row_least, row_like = splat_ids(left_least[row] - 1), splat_ids(left_like[row] - 1)
                before = written
                while column < columns:
                    some = load_ids(counts + column)
                    passed = (
                        less_ids(row_least, some) & ~less_ids(some, load_ids(&least[column]))
                        & (less_ids(row_like, some) | ~less_ids(some, load_ids(&like[column]))))
                    if passed:
                        passed &= first_ids(columns - column)
                    while passed:
                        partner = column + lowest_bit(passed)
                        out[written] = as_match(partner, counts[partner])
                        written += matches(rule, counts[partner], left_sizes[row], sizes[partner])
                        passed &= passed - 1
                    column += ID_LANES
                out_counts[row - start] = written - before
        return written


def mirror(count_t[:, ::1] out, i64 start, i64 stop):
    """Fill these rows below the diagonal from the columns above it."""
    cdef i64 row, column, left, top = start
    with nogil:
        while top < stop:
            left = 0
            while left < min(top + MIRROR_SIDE, stop):
                for row in range(top, min(top + MIRROR_SIDE, stop)):
                    for column in range(left, min(left + MIRROR_SIDE, row)):
                        out[row, column] = out[column, row]
                left += MIRROR_SIDE
            top += MIRROR_SIDE


def count_one_row(const u64[::1] row, const u64[:, ::1] rows, i64[::1] out, i64 start, i64 stop):
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            out[i] = count_in_rows(&row[0], &rows[i, 0], row.shape[0])
