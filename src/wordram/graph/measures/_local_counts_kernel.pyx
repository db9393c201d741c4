"""From triangle counts at the places of out-lists, to counts for each edge of the graph.

Requires out-lists that keep the order of the graph's own lists. An edge is then found at its tail's cursor,
without a search.
"""

from wordram._data.csr cimport Lists, stop_of, view
from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    LOOKAHEAD = 24

ctypedef fused count:
    i32
    i64


def sort_by_edge(graph, const i32[::1] below, const i32[::1] rank,
                 const i32[::1] supports, i64[::1] cursors, count[::1] out, i64 written, i64 start, i64 stop):
    """Append the counts of these vertices' edges to larger ones, and return how many are written by then.

    In this order a vertex's edges come up as they stand in its out-list. `cursors` begins as their starts.
    """
    cdef Lists lists = view(graph)
    cdef i64 vertex, i, place, end = written
    with nogil:
        # A pass for each dependent load lets cache misses overlap. The tails wait in the place of the counts.
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                out[end], end = max(rank[vertex], rank[lists.values[i]]), end + 1
        for i in range(written, end):
            prefetch(&supports[0] + cursors[out[min(i + LOOKAHEAD, end - 1)]])
            place = cursors[out[i]]
            cursors[out[i]] = place + 1
            out[i] = supports[place]
    return end


def add_lists(out_lists, const i32[::1] more, i32[::1] supports, i64 start, i64 stop):
    """Add only the places in use, so that the pages between lists are never touched."""
    cdef Lists lists = view(out_lists)
    cdef i64 tail, i
    with nogil:
        for tail in range(start, stop):
            for i in range(lists.offsets[tail], stop_of(&lists, tail)):
                supports[i] += more[i]
