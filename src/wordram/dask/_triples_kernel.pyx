"""Closing the edges (a, b) of one block with the short lists that a and b have in two others.

Requires blocks of fewer than 2**31 sorted rows, of ids from 0 up, whose second column is padded.

With many groups, a vertex has a neighbour or two in each, and most edges close nothing. So each list has a
signature, with a bit for each of its ids, and a loop without branches drops edges whose ends share no bit.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._native.simd cimport BLOCK, count_block
from wordram._native.sorted_lists cimport intersect_blocks, merge
from wordram._native.words cimport Common, i32, i64, prefetch, u32

cdef enum:
    BATCH = 512  # edges
    SHORT = 48  # the longest list that is merged
    AHEAD = 16

OVERSHOOT = BATCH * SHORT


cdef struct Entry:
    u32 start
    u32 signature


def index_lists(const i32[::1] firsts, const i32[::1] seconds, i64 count):
    """An `Entry` for each of `count` vertices, then an empty one for any other vertex, and then the end."""
    index = np.zeros((count + 2, 2), np.uint32)
    cdef u32[:, ::1] words = index
    cdef Entry *entries = <Entry *>&words[0, 0]
    cdef i64 i
    cdef u32 start = 0
    with nogil:
        for i in range(firsts.shape[0]):
            entries[firsts[i] + 1].start = i + 1
            entries[firsts[i]].signature |= 1u << (<u32>seconds[i] * 0x9E3779B9u >> 27)
        for i in range(count + 2):
            entries[i].start = start = max(start, entries[i].start)
    return index


def close_edges(const i32[::1] tails, const i32[::1] heads, left, right, i32[:, ::1] rows,
                i32[:, ::1] put_off, i64 start, i64 stop):
    """Count the triangles on these edges, or write them to `rows` until that is within OVERSHOOT of full.

    `left` and `right` have the ends' lists. Edges with a long one go to the two rows of `put_off`, which have
    room for one more. Returns the number of triangles, that of such edges, and the edge to resume from.
    """
    cdef const u32[:, ::1] left_index = left.index, right_index = right.index
    cdef const i32[::1] left_values = left.values, right_values = right.values
    cdef const Entry *lefts = <const Entry *>&left_index[0, 0]
    cdef const Entry *rights = <const Entry *>&right_index[0, 0]
    cdef i32 last_left = left_index.shape[0] - 2, last_right = right_index.shape[0] - 2
    cdef i32 *out = NULL if rows is None else &rows[0, 0]
    cdef i64 room = INT64_MAX if rows is None else <i64>(rows.shape[0] - BATCH * SHORT)
    cdef i32[BATCH + AHEAD] ends_a, ends_b
    cdef i32[SHORT] thirds
    cdef Common common
    common.out, common.limit = NULL if out == NULL else &thirds[0], INT64_MAX
    cdef const i32 *of_a
    cdef const i32 *of_b
    cdef i64 i, k, a, b, a_count, b_count, passed, merged, end, found = 0, long_edges = 0
    with nogil:
        while start < stop and found <= room:
            end, passed, merged = min(start + BATCH, stop), 0, 0
            for i in range(start, end):  # Each is written, and kept or not by the count.
                ends_a[passed] = a = min(tails[i], last_left)
                ends_b[passed] = b = min(heads[i], last_right)
                passed += lefts[a].signature & rights[b].signature != 0
            for i in range(passed):
                a, b = ends_a[i], ends_b[i]
                ends_a[merged], ends_b[merged], put_off[0, long_edges], put_off[1, long_edges] = a, b, a, b
                k = max(lefts[a + 1].start - lefts[a].start, rights[b + 1].start - rights[b].start) <= SHORT
                merged, long_edges = merged + k, long_edges + 1 - k
            for i in range(merged):
                prefetch(&right_values[rights[ends_b[min(i + AHEAD, merged - 1)]].start])
                a, b = ends_a[i], ends_b[i]
                of_a, a_count = &left_values[lefts[a].start], lefts[a + 1].start - lefts[a].start
                of_b, b_count = &right_values[rights[b].start], rights[b + 1].start - rights[b].start
                if out == NULL and max(a_count, b_count) <= BLOCK:
                    found += count_block(intersect_blocks(of_a, a_count, of_b, b_count))
                    continue
                common.count = 0
                merge(of_a, a_count, of_b, b_count, &common)
                for k in range(common.count if out != NULL else 0):
                    out[0], out[1], out[2] = a, b, thirds[k]
                    out += 3
                found += common.count
            start = end
    return found, long_edges, start
