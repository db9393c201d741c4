"""The integer product of Boolean matrices, by tiles of popcounts.

One popcount serves two inner indices. For bits x1, x2 of a row and y1, y2 of a column,

    x1 y1 + x2 y2 = (x1 & x2) + (y1 | y2) - majority(x1 ^ y1, ~(x1 ^ x2), y1 ^ y2),

and the first two terms belong to the row alone and to the column alone, as in Winograd's inner product.
The pairs are the low and high halves of a word, so that the popcount of a 32-bit lane is part of one entry.
Columns are repacked into panels of PANEL: for each word, all their y1 and then all their y1 ^ y2.
"""

from libc.string cimport memcpy

from wordram._kernels.row_ops cimport SPAN, SPAN_BITS, count_common, list_ones
from wordram._kernels.vector cimport (
    LANES, load, majority, popcount_parts32, splat, splat32, store, sum_parts32, vec)
from wordram._kernels.words cimport i32, i64, popcount, u32, u64

import numpy as np

cdef enum:
    TILE_ROWS = 4
    TILE_VECTORS = 1 + 3 * (LANES >> 3)  # only AVX-512 has the registers for more than one
    PANEL = 2 * LANES * TILE_VECTORS
    MOST_PARTS = 31
    CHUNK_WORDS = 1 << 15  # of panels, met by every row before moving on, so that they stay in cache

PANEL_COLUMNS = PANEL


def pack_panels(const u64[:, ::1] columns, u64[:, ::1] panels, u32[::1] terms, i64 start, i64 stop):
    """Repack these panels from B's transpose, and sum each column's own term. Both start as zeros."""
    cdef i64 column, word
    cdef u32 low, high, term
    cdef u32 *place
    with nogil:
        for column in range(start * PANEL, min(stop * PANEL, columns.shape[0])):
            place, term = <u32 *>&panels[column // PANEL, 0] + column % PANEL, 0
            for word in range(columns.shape[1]):
                low, high = <u32>columns[column, word], columns[column, word] >> 32
                place[2 * word * PANEL], place[(2 * word + 1) * PANEL] = low, low ^ high
                term += popcount(low | high)
            terms[column] = term


cdef inline void count_tile(const u32 *rows, const u32 *row_terms, const u64 *panel, const u32 *terms,
                            i64 width, u64 *tile) noexcept nogil:
    cdef vec[TILE_ROWS][TILE_VECTORS] parts
    cdef vec[TILE_VECTORS] low, differ
    cdef vec row_low, row_same
    cdef i64 row, v, word, first = 0
    cdef u64 *place
    # No lane borrows from its neighbour: each starts at the sum of the two terms, and ends at its count.
    for row in range(TILE_ROWS):
        for v in range(TILE_VECTORS):
            place = tile + (row * TILE_VECTORS + v) * LANES
            store(place, splat32(row_terms[row]) + load(<const u64 *>terms + v * LANES))
    while first < width:
        for row in range(TILE_ROWS):
            for v in range(TILE_VECTORS):
                parts[row][v] = splat(0)
        for word in range(first, min(first + MOST_PARTS, width)):
            for v in range(TILE_VECTORS):
                low[v] = load(panel + word * PANEL + v * LANES)
                differ[v] = load(panel + word * PANEL + (TILE_VECTORS + v) * LANES)
            for row in range(TILE_ROWS):
                row_low = splat32(rows[2 * (word * TILE_ROWS + row)])
                row_same = splat32(rows[2 * (word * TILE_ROWS + row) + 1])
                for v in range(TILE_VECTORS):
                    parts[row][v] += popcount_parts32(majority(row_low ^ low[v], differ[v], row_same))
        for row in range(TILE_ROWS):
            for v in range(TILE_VECTORS):
                place = tile + (row * TILE_VECTORS + v) * LANES
                store(place, load(place) - sum_parts32(parts[row][v]))
        first += MOST_PARTS


cdef inline u32 pack_row(const u64 *row, i64 width, u32 *place) noexcept nogil:
    """Interleave a row with the others of its tile, and return its own term."""
    cdef u32 low, high, term = 0
    cdef i64 word
    for word in range(width):
        low, high = <u32>row[word], row[word] >> 32
        place[2 * word * TILE_ROWS], place[2 * word * TILE_ROWS + 1] = low, ~(low ^ high)
        term += popcount(low & high)
    return term


def count_panels(const u64[:, ::1] a, const u64[:, ::1] panels, const u32[::1] terms, i32[:, ::1] c):
    """Write the counts for a block of rows."""
    cdef i64 row, tile, panel, first = 0, width = a.shape[1], tiles = (a.shape[0] - 1) // TILE_ROWS + 1
    cdef i64 chunk = CHUNK_WORDS // panels.shape[1] + 1
    cdef u32[:, ::1] rows = np.zeros((tiles, 2 * TILE_ROWS * width), np.uint32)
    cdef u32[::1] row_terms = np.zeros(tiles * TILE_ROWS, np.uint32)
    cdef i32[TILE_ROWS][PANEL] counts
    with nogil:
        for row in range(a.shape[0]):
            row_terms[row] = pack_row(&a[row, 0], width, &rows[row // TILE_ROWS, 2 * (row % TILE_ROWS)])
        while first < panels.shape[0]:
            for tile in range(tiles):
                for panel in range(first, min(first + chunk, panels.shape[0])):
                    count_tile(&rows[tile, 0], &row_terms[tile * TILE_ROWS], &panels[panel, 0],
                               &terms[panel * PANEL], width, <u64 *>&counts[0][0])
                    for row in range(min(TILE_ROWS, a.shape[0] - tile * TILE_ROWS)):
                        copy_counts(&c[tile * TILE_ROWS + row, panel * PANEL], counts[row],
                                    c.shape[1] - panel * PANEL)
            first += chunk


cdef inline void copy_counts(i32 *out, const i32 *counts, i64 room) noexcept nogil:
    cdef i64 v
    if room >= PANEL:
        for v in range(TILE_VECTORS):
            store(<u64 *>out + v * LANES, load(<const u64 *>counts + v * LANES))
    else:
        memcpy(out, counts, 4 * room)


def count_dots(const u64[:, ::1] a, const u64[:, ::1] columns, i32[:, ::1] c, i64 start, i64 stop):
    """Write the counts one by one from B's transpose, for products too thin to fill a tile."""
    cdef i64 row, column
    with nogil:
        for row in range(start, stop):
            for column in range(columns.shape[0]):
                c[row, column] = count_common(&a[row, 0], &columns[column, 0], a.shape[1])


def count_paths(const u64[:, ::1] a, const i64[::1] offsets, const i32[::1] columns, i32[:, ::1] c,
                i64 start, i64 stop):
    """Add one for each path i, k, j, from lists of B's ones, for factors with few of them."""
    cdef i64[SPAN_BITS] chosen
    cdef i64 row, span, count, i, at
    cdef i32 *out
    with nogil:
        for row in range(start, stop):
            out = &c[row, 0]
            for span in range((a.shape[1] + SPAN - 1) // SPAN):
                count = list_ones(&a[row, 0], span * SPAN, min(a.shape[1], (span + 1) * SPAN), &chosen[0])
                for i in range(count):
                    for at in range(offsets[chosen[i]], offsets[chosen[i] + 1]):
                        out[columns[at]] += 1
