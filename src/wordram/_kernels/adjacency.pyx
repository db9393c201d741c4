"""From pairs of vertex numbers to the sorted, symmetric adjacency lists of a simple graph, in linear time.

Each edge is filed under its larger end, and repeats are dropped there. Reading lists in vertex order and
appending to the lists of their members then sorts without comparing. Threads work in lanes: a lane takes
consecutive ranges in order, and has its own row of each two-dimensional array.
"""

from wordram._kernels.words cimport i32, i64, prefetch

cdef enum:
    BATCH = 256
    LOOKAHEAD = 16
    CACHED = 1 << 17  # vertices; up to here, fetching their counts ahead costs more than it saves


cdef struct Appends:
    i32[BATCH] owners
    i32[BATCH] values


cdef inline void append_all(const Appends *batch, i64 count, i64 *cursors, i32 *out) noexcept nogil:
    """A pass for each dependent load, so that a large graph's cache misses overlap."""
    cdef i64[BATCH] positions
    cdef i64 i
    cdef i64 *cursor
    for i in range(count):
        cursor = cursors + batch.owners[i]
        positions[i] = cursor[0]
        cursor[0] = positions[i] + 1
        prefetch(out + positions[i])
    for i in range(count):
        out[positions[i]] = batch.values[i]


def count_larger_ends(const i32[:, ::1] pairs, i64[:, ::1] counts, i64 lane, i64 start, i64 stop):
    cdef i64[::1] mine = counts[lane]
    cdef i64 i, ahead
    cdef bint large = mine.shape[0] > CACHED
    with nogil:
        for i in range(start, stop):
            if large:
                ahead = min(i + LOOKAHEAD, stop - 1)
                prefetch(&mine[max(pairs[ahead, 0], pairs[ahead, 1])])
            mine[max(pairs[i, 0], pairs[i, 1])] += 1


def counts_to_cursors(i64[:, ::1] counts, const i64[::1] starts):
    """Turn each lane's count for a vertex into where it begins to write in that vertex's list."""
    cdef i64 vertex, lane, position, count
    with nogil:
        for vertex in range(counts.shape[1]):
            position = starts[vertex]
            for lane in range(counts.shape[0]):
                count = counts[lane, vertex]
                counts[lane, vertex] = position
                position += count


def file_under_larger_ends(const i32[:, ::1] pairs, i32[::1] filed, i64[:, ::1] cursors,
                           i64 lane, i64 start, i64 stop):
    cdef i64[::1] mine = cursors[lane]
    cdef Appends batch
    cdef i64 i, count
    with nogil:
        while start < stop:
            count = min(BATCH, stop - start)
            for i in range(count):
                batch.owners[i] = max(pairs[start + i, 0], pairs[start + i, 1])
                batch.values[i] = min(pairs[start + i, 0], pairs[start + i, 1])
                prefetch(&mine[batch.owners[i]])
            append_all(&batch, count, &mine[0], &filed[0])
            start += count


def drop_repeats(const i64[::1] offsets, i32[::1] filed, i32[::1] below, i32[:, ::1] last_seen_by,
                 i64[:, ::1] above, i64 lane, i64 start, i64 stop):
    """Move each list's distinct members to its front, and count each vertex's smaller and larger neighbours.

    Each row of `last_seen_by` starts as 0, 1, 2, ..., which drops the loops too.
    """
    cdef i32[::1] seen = last_seen_by[lane]
    cdef i64[::1] counts = above[lane]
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
                filed[kept] = neighbor
                kept += is_new
            below[vertex] = kept - offsets[vertex]


def count_members(const i32[::1] lists, const i64[::1] starts, const i32[::1] lengths, i64[:, ::1] counts,
                  i64 lane, i64 start, i64 stop):
    cdef i64[::1] mine = counts[lane]
    cdef i64 vertex, i
    with nogil:
        for vertex in range(start, stop):
            for i in range(starts[vertex], starts[vertex] + lengths[vertex]):
                mine[lists[i]] += 1


def append_to_members(const i32[::1] lists, const i64[::1] starts, const i32[::1] lengths, i32[::1] out,
                      i64[:, ::1] cursors, i64 lane, i64 start, i64 stop):
    """Write each vertex at the cursor of every member of its list."""
    cdef i64[::1] mine = cursors[lane]
    cdef Appends batch
    cdef i64 vertex, i, count = 0
    with nogil:
        for vertex in range(start, stop):
            for i in range(starts[vertex], starts[vertex] + lengths[vertex]):
                batch.owners[count], batch.values[count] = lists[i], vertex
                prefetch(&mine[batch.owners[count]])
                count += 1
                if count == BATCH:
                    append_all(&batch, BATCH, &mine[0], &out[0])
                    count = 0
        if count:
            append_all(&batch, count, &mine[0], &out[0])


def write_edges(const i64[::1] offsets, const i32[::1] neighbors, i32[:, ::1] out, i64 written,
                i64 start, i64 stop):
    """Append each edge once, smaller end first, after the rows already written; return the new number."""
    cdef i64 vertex, i
    with nogil:
        for vertex in range(start, stop):
            for i in range(offsets[vertex], offsets[vertex + 1]):
                if neighbors[i] > vertex:
                    out[written, 0] = vertex
                    out[written, 1] = neighbors[i]
                    written += 1
    return written
