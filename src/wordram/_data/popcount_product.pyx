"""The integer product of bit rows with bit rows: entry (i, j) counts the ones that they share.

Requires rows of one width, and counts that fit the output's type.

One popcount serves two inner indices. For bits x1, x2 of a row and y1, y2 of a column,

    x1 y1 + x2 y2 = (x1 & x2) + (y1 | y2) - majority(x1 ^ y1, ~(x1 ^ x2), y1 ^ y2),

and the first two terms belong to the row alone and to the column alone, as in Winograd's inner product.
The pairs are the low and high halves of a word, so that the popcount of a 32-bit lane is part of one entry.
Columns are repacked into panels of PANEL: for each word, all their y1 and then all their y1 ^ y2.

Rows of sets are often a word or two, with half of their halves zero. The identity cannot skip those, and is
then 1.5 times slower. So `skips_zeros` counts one short row at a time by plain ANDs, and its panels hold y2.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from wordram._native.simd cimport (
    LANES, load, majority, popcount_parts32, splat, splat32, store, store_narrowed, sum_parts32, vec)
from wordram._native.words cimport i32, i64, popcount, u32, u64

ctypedef fused count_t:
    short
    i32

cdef enum:
    TILE_VECS = 1 + 3 * (LANES >> 3)  # only AVX-512 has the registers for more than one
    PANEL = 2 * LANES * TILE_VECS
    MOST_PARTS = 31
    CHUNK_WORDS = 1 << 15  # of panels; every row passes over these before the next, so they stay in cache

PANEL_COLUMNS = PANEL
ROWS_PER_TILE = TILE_ROWS


cdef inline void store_counts(count_t *out, vec counts) noexcept nogil:
    if count_t is short:
        store_narrowed(out, counts)
    else:
        store(<u64 *>out, counts)


cdef inline void count_halves(const u32 *bits, const i64 *places, i64 used, const u64 *panel, i64 panels,
                              i64 width, count_t *out) noexcept nogil:
    cdef vec parts
    cdef i64 v, i
    for _ in range(panels):
        for v in range(TILE_VECS):
            parts = splat(0)
            for i in range(used):
                parts += popcount_parts32(load(panel + places[i] + v * LANES) & splat32(bits[i]))
            store_counts(out + 2 * v * LANES, sum_parts32(parts))
        panel += PANEL * width
        out += PANEL


cdef void count_short_row(const u64 *row, const u64 *panel, i64 panels, i64 width,
                          count_t *out) noexcept nogil:
    """Count a row against these panels, from its halves that are not zero."""
    cdef u32[MOST_PARTS] bits
    cdef i64[MOST_PARTS] places
    cdef i64 half, used = 0
    for half in range(2 * width):
        bits[used], places[used] = (<const u32 *>row)[half], half * PANEL // 2
        used += bits[used] != 0
    if used == 0:
        memset(out, 0, sizeof(count_t) * PANEL * panels)
    elif used == 1:  # With a constant count, the halves stay in registers.
        count_halves(bits, places, 1, panel, panels, width, out)
    elif used == 2:
        count_halves(bits, places, 2, panel, panels, width, out)
    elif used == 3:
        count_halves(bits, places, 3, panel, panels, width, out)
    else:
        count_halves(bits, places, used, panel, panels, width, out)


cdef inline void pack_row(const u64 *row, i64 width, u32 *place) noexcept nogil:
    """Write a row's own term and then its halves, interleaved with those of the other rows of its tile."""
    cdef u32 low, high, term = 0
    cdef i64 word
    for word in range(width):
        low, high = <u32>row[word], row[word] >> 32
        place[(2 * word + 1) * TILE_ROWS], place[(2 * word + 2) * TILE_ROWS] = low, ~(low ^ high)
        term += popcount(low & high)
    place[0] = term


cdef inline void count_tile(const u32 *rows, const u64 *panel, const u32 *terms, i64 width, count_t *out,
                            i64 stride) noexcept nogil:
    cdef vec[TILE_ROWS][TILE_VECS] counts, parts
    cdef vec[TILE_VECS] low, differ
    cdef vec row_low, row_same
    cdef i64 row, v, word, first = 0
    # No lane borrows from its neighbour: each starts at the sum of the two terms, and ends at its count.
    for row in range(TILE_ROWS):
        for v in range(TILE_VECS):
            counts[row][v] = splat32(rows[row]) + load(<const u64 *>terms + v * LANES)
    while first < width:
        for row in range(TILE_ROWS):
            for v in range(TILE_VECS):
                parts[row][v] = splat(0)
        for word in range(first, min(first + MOST_PARTS, width)):
            for v in range(TILE_VECS):
                low[v] = load(panel + word * PANEL + v * LANES)
                differ[v] = load(panel + word * PANEL + (TILE_VECS + v) * LANES)
            for row in range(TILE_ROWS):
                row_low = splat32(rows[(2 * word + 1) * TILE_ROWS + row])
                row_same = splat32(rows[(2 * word + 2) * TILE_ROWS + row])
                for v in range(TILE_VECS):
                    parts[row][v] += popcount_parts32(majority(row_low ^ low[v], differ[v], row_same))
        for row in range(TILE_ROWS):
            for v in range(TILE_VECS):
                counts[row][v] -= sum_parts32(parts[row][v])
        first += MOST_PARTS
    for row in range(TILE_ROWS):
        for v in range(TILE_VECS):
            store_counts(out + row * stride + 2 * v * LANES, counts[row][v])


cdef void count_short_rows(PopcountProduct product, const u64 *panels, const u64 *rows, i64 count,
                           Window window, count_t *out) noexcept nogil:
    """Count row by row against the window's panels. A partial last panel goes through a copy."""
    cdef count_t[PANEL] copy
    cdef i64 row, width = product.width, first = window.first // PANEL, whole = window.stop // PANEL
    for row in range(count):
        count_short_row(rows + row * width, panels + first * PANEL * width, whole - first, width,
                        out + row * window.stride + first * PANEL)
        if window.stop % PANEL:
            count_short_row(rows + row * width, panels + whole * PANEL * width, 1, width, &copy[0])
            memcpy(out + row * window.stride + whole * PANEL, copy, window.stop % PANEL * sizeof(count_t))


cdef void count_tiles(PopcountProduct product, const u64 *panels, const u64 *rows, i64 count, Window window,
                      u32 *tiles, count_t *out) noexcept nogil:
    """Count tile by tile against the window's panels. A tile that overhangs goes through a copy."""
    cdef count_t[TILE_ROWS * PANEL] copy
    cdef i64 row, top, panel, stop, width = product.width, stride = window.stride
    cdef i64 first = window.first // PANEL, whole = window.stop // PANEL
    cdef i64 end = (window.stop + PANEL - 1) // PANEL
    cdef bint fits
    for row in range(count):
        pack_row(rows + row * width, width, tiles + row // TILE_ROWS * TILE_ROWS * 2 * width + row)
    while first < end:
        top, stop = 0, min(first + CHUNK_WORDS // (PANEL * width + 1) + 1, end)
        while top < count:
            for panel in range(first, stop):
                fits = panel < whole and top + TILE_ROWS <= count
                count_tile(tiles + top * (2 * width + 1), panels + panel * PANEL * width,
                           &product.terms[panel * PANEL], width,
                           out + top * stride + panel * PANEL if fits else &copy[0],
                           stride if fits else PANEL)
                for row in range(0 if fits else min(count - top, TILE_ROWS)):
                    memcpy(out + (top + row) * stride + panel * PANEL, copy + row * PANEL,
                           min(PANEL, window.stop - panel * PANEL) * sizeof(count_t))
            top += TILE_ROWS
        first = stop


@cython.final
cdef class PopcountProduct:
    """The right-hand rows, which are the product's columns. `pack` fills the panels, which start as zeros."""

    def __init__(self, panels, i64 columns, bint skewed):
        self.panels, self.columns, self.width = panels, columns, panels.shape[1] // PANEL
        self.skips_zeros = skewed and 2 * self.width <= MOST_PARTS and panels.size <= CHUNK_WORDS
        self.terms = np.zeros(len(panels) * PANEL, np.uint32)

    def pack(self, const u64[:, ::1] right, i64 start, i64 stop):
        """Fill these panels, and sum each of their columns' own terms."""
        cdef i64 column, word, width = self.width
        cdef u32 low, high, term
        cdef u32 *place
        with nogil:
            for column in range(start * PANEL, min(stop * PANEL, self.columns) if width else 0):
                place, term = <u32 *>&self.panels[column // PANEL, 0] + column % PANEL, 0
                for word in range(width):
                    low, high = <u32>right[column, word], right[column, word] >> 32
                    place[2 * word * PANEL] = low
                    place[(2 * word + 1) * PANEL] = high if self.skips_zeros else low ^ high
                    term += popcount(low | high)
                self.terms[column] = term

    cdef i64 scratch_size(self, i64 rows) noexcept:
        return (rows + TILE_ROWS) * (2 * self.width + 1)

    cdef void count(self, const u64 *rows, i64 count, Window window, u32 *scratch, void *out,
                    bint narrow) noexcept nogil:
        """Write the rows' counts, as int16 if `narrow` or else int32."""
        cdef const u64 *panels = &self.panels[0, 0] if self.width and self.columns else NULL
        if self.skips_zeros and narrow:
            count_short_rows(self, panels, rows, count, window, <short *>out)
        elif self.skips_zeros:
            count_short_rows(self, panels, rows, count, window, <i32 *>out)
        elif narrow:
            count_tiles(self, panels, rows, count, window, scratch, <short *>out)
        else:
            count_tiles(self, panels, rows, count, window, scratch, <i32 *>out)

    def write(self, const u64[:, ::1] left, i32[:, ::1] out):
        """Write all counts of a block of rows, which is not empty."""
        cdef u32[::1] scratch = np.empty(self.scratch_size(left.shape[0]), np.uint32)
        with nogil:
            self.count(&left[0, 0], left.shape[0], Window(0, self.columns, self.columns), &scratch[0],
                       &out[0, 0], False)
