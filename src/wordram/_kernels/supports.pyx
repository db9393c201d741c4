"""From triangle counts at the places of out-lists, to counts for each edge of the graph."""

from wordram._kernels.words cimport i32, i64

ctypedef fused count:
    i32
    i64


def sort_by_edge(const i64[::1] offsets, const i32[::1] neighbors, const i32[::1] below, const i32[::1] rank,
                 const i32[::1] supports, i64[::1] cursors, count[::1] out, i64 written, i64 start, i64 stop):
    """Append the counts of these vertices' edges to larger ones, and return how many are written by then.

    In this order a vertex's edges come up as they stand in its out-list. `cursors` begins as their starts.
    """
    cdef i64 vertex, i, tail, place
    with nogil:
        for vertex in range(start, stop):
            for i in range(offsets[vertex] + below[vertex], offsets[vertex + 1]):
                tail = max(rank[vertex], rank[neighbors[i]])
                place = cursors[tail]
                cursors[tail] = place + 1
                out[written] = supports[place]
                written += 1
    return written


def add_lists(const i64[::1] starts, const i32[::1] lengths, const i32[::1] more, i32[::1] supports,
              i64 start, i64 stop):
    """Add only the places in use, so that the pages between lists are never touched."""
    cdef i64 tail, i
    with nogil:
        for tail in range(start, stop):
            for i in range(starts[tail], starts[tail] + lengths[tail]):
                supports[i] += more[i]
