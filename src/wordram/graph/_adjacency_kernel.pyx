"""Passes over a simple graph's sorted, symmetric adjacency lists, and building those of a small graph.

Requires numbers below the count of vertices.

Where the vertices are few, the edges are set in a bit matrix, which is read back in order.
"""

import numpy as np

from wordram._data.csr cimport Lists, view
from wordram._native.words cimport i32, i64, lowest_bit, prefetch, put, u64

cdef enum:
    PADDING = 16
    SEARCH_RUN = 128


def lists_by_bits(const i32[:, ::1] pairs, i64 vertices):
    """Return an `Adjacency`'s offsets, padded values, counts of smaller neighbours, and degrees."""
    cdef i64 width = (vertices + 63) >> 6
    arrays = np.empty(vertices + 1, np.int64), np.empty(vertices, np.int32), np.empty(vertices, np.int32)
    neighbors = np.empty(min(2 * pairs.shape[0], vertices * vertices) + PADDING, np.int32)
    cdef u64[::1] words = np.zeros(vertices * width, np.uint64)
    cdef i64[::1] offsets = arrays[0]
    cdef i32[::1] below = arrays[1], degrees = arrays[2], out = neighbors
    cdef i64 i, vertex, smaller, written = 0
    cdef i32 neighbor
    cdef u64 bits
    with nogil:
        for i in range(pairs.shape[0]):
            if pairs[i, 0] != pairs[i, 1]:
                put(&words[pairs[i, 0] * width], pairs[i, 1])
                put(&words[pairs[i, 1] * width], pairs[i, 0])
        for vertex in range(vertices):
            offsets[vertex], smaller = written, 0
            for i in range(width):
                bits = words[vertex * width + i]
                while bits:
                    out[written] = neighbor = 64 * i + lowest_bit(bits)
                    smaller += neighbor < vertex
                    written += 1
                    bits &= bits - 1
            below[vertex], degrees[vertex] = smaller, written - offsets[vertex]
        offsets[vertices] = written
        for i in range(PADDING):
            out[written + i] = 0
    if written + PADDING < out.shape[0]:
        neighbors = neighbors[:written + PADDING].copy()
    return arrays[0], neighbors, arrays[1], arrays[2]


def find_pairs(csr, const i32[:, ::1] pairs, i64[::1] places, i64 start, i64 stop):
    """Write where each (list, value) pair is among the values of these compact, ascending lists, or -1.

    A run of binary searches takes each step together, so that their cache misses overlap.
    """
    cdef Lists lists = view(csr)
    cdef i64[SEARCH_RUN] spans
    cdef i32[SEARCH_RUN] unfinished
    cdef i64 *found
    cdef i64 i, k, count, left, kept, half
    with nogil:
        while start < stop:
            count, found = min(SEARCH_RUN, stop - start), &places[start]
            for i in range(count):
                found[i], unfinished[i] = lists.offsets[pairs[start + i, 0]], i
                spans[i] = lists.offsets[pairs[start + i, 0] + 1] - found[i]
                prefetch(lists.values + found[i] + (spans[i] >> 1))
            left = count
            while left:
                kept = 0
                for k in range(left):  # Masks take the step and keep the search, which avoids branches.
                    i = unfinished[k]
                    unfinished[kept] = i
                    half = spans[i] >> 1
                    found[i] += half & -<i64>(lists.values[found[i] + half] <= pairs[start + i, 1])
                    spans[i] -= half
                    prefetch(lists.values + found[i] + (spans[i] >> 1))
                    kept += spans[i] > 1
                left = kept
            for i in range(count):
                found[i] |= -<i64>((spans[i] == 0) | (lists.values[found[i]] != pairs[start + i, 1]))
            start += count


def write_edges(graph, i32[:, ::1] out, i64 written, i64 start, i64 stop):
    """Append each edge once, smaller end first, after the rows already written; return the new number."""
    cdef Lists lists = view(graph)
    cdef i64 vertex, i
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                if lists.values[i] > vertex:
                    out[written, 0] = vertex
                    out[written, 1] = lists.values[i]
                    written += 1
    return written
