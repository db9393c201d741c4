"""Products row by row: row i of C is the OR of the rows of B that row i of A chooses.

Requires bit rows that are not empty.

This is Lemma 2.4 of Bansal and Williams, so the work follows the number of ones in A. Most of the time goes
to the ORs, so B is read in strips that stay in cache.
"""

from libc.string cimport memset

from wordram._native.bit_rows cimport SPAN, SPAN_BITS, add_row, covers, list_ones, unite
from wordram._native.simd cimport LANES, LINE, VECS, load, splat, store, vec
from wordram._native.words cimport i32, i64, in_one_register, prefetch, u8, u64

import numpy as np

cdef enum:
    NARROW = 2 * LINE  # words in the narrowest strip; with one line, the lists cost as much as the rows
    ONES_AHEAD = 12
    ROWS_AHEAD = 2

NARROW_STRIP_WORDS = NARROW


def unite_chosen(const u64[:, ::1] a, const u64[:, ::1] b, u64[:, ::1] c, const i64[::1] counts,
                 i64 start, i64 stop):
    """Write these rows of C, and return how many rows of B that took. Rows counted as empty are not read."""
    cdef i64[SPAN_BITS] chosen
    cdef i64 row, word, count, used = 0
    cdef bint counted = counts is not None
    with nogil:
        for row in range(start, stop):
            if counted and not counts[row]:
                memset(&c[row, 0], 0, 8 * c.shape[1])
                continue
            word = 0
            while word < a.shape[1]:
                count = list_ones(&a[row, 0], word, min(word + SPAN, a.shape[1]), &chosen[0])
                if count or not word:
                    unite(&c[row, 0], word > 0, &b[0, 0], b.shape[1], &chosen[0], count)
                used += count
                word += SPAN
    return used


cdef inline void unite_narrow(u64 *out, const u64 *rows, const i32 *chosen, i64 count) noexcept nogil:
    """OR the chosen rows of a narrow strip that may not fit the cache. Reads ONES_AHEAD past the list."""
    cdef vec[2 * VECS] total
    cdef const u64 *row
    cdef i64 i, v
    for v in range(2 * VECS):
        total[v] = splat(0)
    for i in range(count):
        prefetch(chosen + i + 256)
        row = rows + NARROW * <i64>chosen[i + ONES_AHEAD]
        prefetch(row)
        prefetch(row + LINE)
        row = in_one_register(rows + NARROW * <i64>chosen[i])
        for v in range(2 * VECS):
            total[v] |= load(row + v * LANES)
    for v in range(2 * VECS):
        store(out + v * LANES, total[v])


def unite_listed(const i64[::1] offsets, const i32[::1] chosen, const u64[:, ::1] b, u64[:, :] c,
                 i64 start, i64 stop):
    """Write these rows of C from lists of A's ones. C may be a strip of a wider matrix."""
    cdef i32 unused = 0
    cdef const i32 *lists = &chosen[0] if chosen.shape[0] else &unused
    cdef i64 row, count
    with nogil:
        for row in range(start, stop):
            count = offsets[row + 1] - offsets[row]
            if b.shape[1] == NARROW and offsets[row + 1] + ONES_AHEAD <= chosen.shape[0]:
                prefetch(&c[min(row + ROWS_AHEAD, stop - 1), 0])
                prefetch(&c[min(row + ROWS_AHEAD, stop - 1), LINE])
                unite_narrow(&c[row, 0], &b[0, 0], lists + offsets[row], count)
            else:
                unite(&c[row, 0], False, &b[0, 0], b.shape[1], lists + offsets[row], count)


def unite_all(const u64[:, ::1] b, const u64[::1] goal, u64[::1] out, i64 start, i64 stop):
    """OR these rows of B into `out`, and return True as soon as it covers the goal."""
    cdef i64 row
    cdef bint full = False
    with nogil:
        for row in range(start, stop):
            add_row(&out[0], &out[0], &b[row, 0], b.shape[1])
            if row % 16 == 0 and covers(&out[0], &goal[0], b.shape[1]):
                full = True
                break
    return full


def words_to_fill(const u64[::1] row, const u64[:, ::1] b, const u64[::1] goal, i64 most_ones):
    """How many words of a row of A make its row of C cover the goal; 0 if about `most_ones` ones do not."""
    cdef u64[::1] total = np.zeros(b.shape[1], np.uint64)
    cdef i64[64] chosen
    cdef i64 word, count
    for word in range(row.shape[0]):
        count = list_ones(&row[0], word, word + 1, &chosen[0])
        if count:
            unite(&total[0], True, &b[0, 0], b.shape[1], &chosen[0], count)
            if covers(&total[0], &goal[0], b.shape[1]):
                return word + 1
            most_ones -= count
            if most_ones <= 0:
                break
    return 0


def find_open_rows(const u64[:, ::1] c, const u64[::1] goal, u8[::1] is_open, i64 start, i64 stop):
    """Mark the rows that do not cover the goal."""
    cdef i64 row
    with nogil:
        for row in range(start, stop):
            is_open[row] = not covers(&c[row, 0], &goal[0], c.shape[1])
