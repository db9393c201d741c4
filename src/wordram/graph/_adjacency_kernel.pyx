"""From pairs of vertex numbers to the sorted, symmetric adjacency lists of a simple graph, in linear time.

Requires numbers below the count of vertices. Threads work in shards: a shard takes consecutive ranges in
order, and has its own counts and cursors.

Each edge is filed under its larger end, and repeats are dropped there. Reading lists in vertex order and
appending to the lists of their members then sorts without comparing.
"""

from wordram._data.csr cimport APPEND_BATCH, Appends, Lists, append_all, view
from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    LOOKAHEAD = 16
    CACHED = 1 << 17  # vertices; up to here, fetching their counts ahead costs more than it saves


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
