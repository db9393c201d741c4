"""From pairs of vertex numbers to the sorted, symmetric adjacency lists of a simple graph, in linear time.

Requires numbers below the count of vertices. Threads work in shards: a shard takes consecutive ranges in
order, and has its own counts and cursors.

Each edge is filed under its larger end, and repeats are dropped there. Reading lists in vertex order and
appending to the lists of their members then sorts without comparing. Where the vertices are few, the
edges are instead set in a bit matrix, which is read back in order.
"""

import numpy as np

from wordram._data.csr cimport APPEND_BATCH, CACHED, Appends, Lists, append_all, view
from wordram._native.words cimport i32, i64, lowest_bit, prefetch, put, u64

cdef enum:
    LOOKAHEAD = 16
    PADDING = 16
    SEARCH_RUN = 128


def count_larger_ends(const i32[:, ::1] pairs, i64[::1] counts, i64 start, i64 stop):
    cdef i64 i, ahead
    cdef bint large = counts.shape[0] > CACHED
    with nogil:
        for i in range(start, stop):
            if large:
                ahead = min(i + LOOKAHEAD, stop - 1)
                prefetch(&counts[max(pairs[ahead, 0], pairs[ahead, 1])])
            counts[max(pairs[i, 0], pairs[i, 1])] += 1


def counts_to_cursors(i64[:, ::1] counts, const i64[::1] starts):
    """Turn each shard's count for a vertex into where it begins to write in that vertex's list."""
    cdef i64 vertex, shard, position, count
    with nogil:
        for vertex in range(counts.shape[1]):
            position = starts[vertex]
            for shard in range(counts.shape[0]):
                count = counts[shard, vertex]
                counts[shard, vertex] = position
                position += count


def file_under_larger_ends(const i32[:, ::1] pairs, i32[::1] filed, i64[::1] cursors, i64 start, i64 stop):
    cdef Appends batch
    cdef i64 i, count
    with nogil:
        while start < stop:
            count = min(APPEND_BATCH, stop - start)
            for i in range(count):
                batch.owners[i] = max(pairs[start + i, 0], pairs[start + i, 1])
                batch.values[i] = min(pairs[start + i, 0], pairs[start + i, 1])
                prefetch(&cursors[batch.owners[i]])
            append_all(&batch, count, &cursors[0], &filed[0])
            start += count


def drop_repeats(const i64[::1] offsets, i32[::1] filed, i32[::1] below, tuple state, i64 start, i64 stop):
    """Move each list's distinct members to its front, and count each vertex's smaller and larger neighbours.

    The state is the last list that had each vertex, and the counts of larger neighbours. The first starts as
    0, 1, 2, ..., which drops the loops too.
    """
    cdef i32[::1] seen = state[0]
    cdef i64[::1] counts = state[1]
    cdef i64 vertex, i, kept, last = offsets[stop] - 1
    cdef i32 neighbor, ahead, is_new
    cdef bint large = seen.shape[0] > CACHED
    with nogil:
        for vertex in range(start, stop):
            kept = offsets[vertex]
            for i in range(offsets[vertex], offsets[vertex + 1]):
                if large:
                    ahead = filed[min(i + LOOKAHEAD, last)]
                    prefetch(&seen[ahead])
                    prefetch(&counts[ahead])
                neighbor = filed[i]
                is_new = seen[neighbor] != vertex
                seen[neighbor] = vertex
                counts[neighbor] += is_new
                filed[kept] = neighbor  # Always written, and kept only if new, which avoids a branch.
                kept += is_new
            below[vertex] = kept - offsets[vertex]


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
