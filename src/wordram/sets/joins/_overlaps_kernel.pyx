"""The overlaps of each left-hand set with all right-hand sets (Kopelowitz, Vassilevska Williams, Theorem 1).

Requires padded rare lists and ascending, padded posting lists. With `upper`, the two sides are the same, and
only the columns after a row's own are sure to be counted.

Frequent elements are counted by the popcount product, a block of rows at a time, and rare ones through their
posting lists. Each method then reads the counts its way, while they are in cache.

On dense sets the time goes to popcounts, for which AVX2 has no instruction. On sparse ones it goes to adding
the rare elements one by one.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy

from wordram._data.csr cimport stop_of, view
from wordram._data.popcount_product cimport TILE_ROWS, PopcountProduct, Window
from wordram._native.simd cimport BLOCK, ID_LANES, above, equal_ids, first_ids, load_ids, splat_ids
from wordram._native.words cimport i32, i64, lowest_bit, prefetch, u32, u64
from wordram.sets._list_store cimport pair_index

ctypedef fused lane_t:
    short
    i32

ctypedef fused count_t:
    short
    i32
    i64

cdef enum:
    BLOCK_COLUMNS = 1 << 15  # summed over a block's tiles of rows
    MIRROR_SIDE = 64
    LOOKAHEAD = 16  # lists end in this much padding
    PIECE = 16  # postings copied at once; their array ends in this much padding
    SHORT = 3 * PIECE
    BUFFER = 1024
    OUTPUT_LINES = 4  # fetched for each rare id


cdef inline void count_each(const i32 *postings, i64 count, i32 weight, lane_t *counts) noexcept nogil:
    cdef i64 group, i
    for group in range(count // 4):
        for i in range(4):
            counts[postings[4 * group + i]] += weight
    for i in range(count - count % 4, count):
        counts[postings[i]] += weight


cdef inline i64 count_up_to(const i32 *ascending, i64 count, i32 bound) noexcept nogil:
    cdef i64 half, passed = 0
    while count > BLOCK:
        half = count // 2
        # The mask takes the step or not, which avoids a branch.
        passed += half & -<i64>(ascending[passed + half] <= bound)
        count -= half
    return passed + lowest_bit(above(ascending + passed, bound) | 1u << count)


cdef inline i64 first_column(OverlapRows pairs, i64 row) noexcept nogil:
    return row + 1 if pairs.upper else 0


cdef inline void add_rare(OverlapRows pairs, i64 row, lane_t *counts, bint in_place) noexcept nogil:
    """Short lists are joined in a buffer first: the end of each would cost a mispredicted branch.

    An id with an empty list is a twin of the one before it; see `drop_twins`. Counting in place
    leaves the memory bus idle, so it fetches the output's next rows meanwhile.
    """
    cdef const i32 *members = pairs.rare.values
    cdef const i64 *offsets = pairs.postings.offsets
    cdef const i32 *postings = pairs.postings.values
    cdef i32[BUFFER + SHORT] buffer
    cdef i64 ahead, first, end, count, twins, piece, line
    cdef const char *upcoming = <const char *>(counts + pairs.block_rows * pairs.columns)
    cdef i64 buffered = 0, i = pairs.rare.offsets[row], stop = stop_of(&pairs.rare, row)
    while i < stop:
        prefetch(offsets + members[i + LOOKAHEAD])
        ahead = members[i + LOOKAHEAD // 2]
        prefetch(postings + offsets[ahead])
        prefetch(postings + (offsets[ahead] + offsets[ahead + 1]) // 2 + PIECE // 2)
        prefetch(postings + offsets[ahead + 1] + PIECE - 1)
        for line in range(OUTPUT_LINES):
            prefetch(upcoming + 64 * line)
        upcoming += 64 * OUTPUT_LINES * in_place
        first, end, twins = offsets[members[i]], offsets[members[i] + 1], 1
        while i + twins < stop and offsets[members[i + twins] + 1] == end:
            twins += 1
        i += twins
        if pairs.upper:
            first += count_up_to(postings + first, end - first, row)
        count = end - first
        if count > SHORT or twins > 1:
            count_each(postings + first, count, twins, counts)
            continue
        for piece in range(SHORT // PIECE):  # a piece past the end is read from lines already fetched
            memcpy(buffer + buffered + PIECE * piece, postings + min(first + PIECE * piece, end),
                   4 * PIECE)
        buffered += count
        if buffered >= BUFFER:
            count_each(buffer, buffered, 1, counts)
            buffered = 0
    count_each(buffer, buffered, 1, counts)


cdef inline void count_frequent(OverlapRows pairs, i64 top, i64 rows, i32 *scratch,
                                lane_t *out) noexcept nogil:
    cdef const u64 *bits = &pairs.rows[top, 0] if pairs.product.width else NULL
    cdef Window window = Window(first_column(pairs, top), pairs.columns, pairs.columns)
    pairs.product.count(bits, rows, window, <u32 *>scratch, out, lane_t is short)


@cython.final
cdef class OverlapRows:
    def __init__(self, rows, rare, PopcountProduct product not None, postings, bint upper):
        """`rows` and `rare` are of the left-hand sets; `product` and `postings` of the right-hand ones."""
        self.rows, self.product, self.columns, self.upper = rows, product, product.columns, upper
        self.rare, self.postings, self.viewed = view(rare), view(postings), (rare, postings)
        self.block_rows = 1 if product.skips_zeros else TILE_ROWS * (1 + BLOCK_COLUMNS // (self.columns + 1))

    cdef i64 scratch_size(self, i64 rows) noexcept:
        """Room for a block's counts, with a register's worth to spare, and then for the product."""
        rows = min(rows, self.block_rows)
        return rows * self.columns + ID_LANES + self.product.scratch_size(rows)

    cdef i32 *counts_of(self, i64 row, i64 start, i64 stop, i32 *scratch) noexcept nogil:
        """A row's counts. Ask for rows start to stop in turn."""
        cdef i64 place = (row - start) % self.block_rows, rows = min(self.block_rows, stop - row)
        if place == 0:
            count_frequent(self, row, rows, scratch + rows * self.columns + ID_LANES, scratch)
        add_rare(self, row, scratch + place * self.columns, False)
        return scratch + place * self.columns

    def write_matrix(self, count_t[:, ::1] out, i64 start, i64 stop):
        cdef i32[::1] scratch = np.empty(self.scratch_size(stop - start), np.int32)
        cdef const i32 *counts
        cdef count_t *written
        cdef i64 row, column, columns = self.columns
        with nogil:
            for row in range(start, stop):
                written = &out[row, 0]
                if count_t is not i64:
                    # Counting in place lets the wait for memory overlap with the work.
                    if (row - start) % self.block_rows == 0:
                        count_frequent(self, row, min(self.block_rows, stop - row), &scratch[0], written)
                    add_rare(self, row, written, True)
                else:
                    counts = self.counts_of(row, start, stop, &scratch[0])
                    for column in range(first_column(self, row), columns):
                        written[column] = counts[column]

    def write_triangle(self, i32[::1] out, i64 start, i64 stop):
        cdef i32[::1] scratch = np.empty(self.scratch_size(stop - start), np.int32)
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
        cdef i32[::1] scratch = np.empty(self.scratch_size(stop - start), np.int32)
        cdef const i32 *counts
        cdef i64 row, column = 0
        cdef unsigned zeros = 0
        with nogil:
            for row in range(start, stop):
                counts, column = self.counts_of(row, start, stop, &scratch[0]), first_column(self, row)
                while column < self.columns and not zeros:
                    zeros = equal_ids(load_ids(counts + column), splat_ids(0))
                    zeros &= first_ids(self.columns - column)
                    column += ID_LANES
                if zeros:
                    break
        return (row, column - ID_LANES + lowest_bit(zeros)) if zeros else None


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
