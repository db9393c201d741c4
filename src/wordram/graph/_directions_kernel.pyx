"""The directions of a directed graph's edges: a byte for each entry of its undirected adjacency lists.

Requires an `Adjacency`.

An entry's direction says whether an arc leads out to that neighbour, in from it, or both. Vertices are taken
in order, so the other end's entry for the same edge is always at that end's cursor.
"""

from wordram._data.csr cimport CACHED, Lists, view
from wordram._native.words cimport i32, i64, prefetch, u8

cdef enum:
    LOOKAHEAD = 16  # The lists end in this much padding.

DIRECTIONS = OUT, IN, MUTUAL


def add_arcs_in(graph, const i32[::1] below, u8[::1] directions, i64[::1] cursors, i32[:, ::1] counts,
                i64 start, i64 stop):
    """Complete directions that show only the arcs out. Ranges come in order; `cursors` begins as the offsets.

    Counts each vertex's neighbours by direction, into the rows of `counts`.
    """
    cdef Lists lists = view(graph)
    cdef i64 vertex, i, mirror
    cdef i32 leaving, entering
    cdef int direction
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                if lists.count > CACHED:
                    prefetch(&cursors[lists.values[i + LOOKAHEAD]])
                    prefetch(&directions[0] + cursors[lists.values[i + LOOKAHEAD // 2]])
                mirror = cursors[lists.values[i]]
                cursors[lists.values[i]] = mirror + 1
                direction = directions[i] | reverse(directions[mirror])
                directions[i], directions[mirror] = direction, reverse(direction)
            leaving = entering = 0
            for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                leaving += directions[i] & OUT
                entering += directions[i] >> 1
            counts[0, vertex] = lists.lengths[vertex] - entering
            counts[1, vertex] = lists.lengths[vertex] - leaving
            counts[2, vertex] = leaving + entering - lists.lengths[vertex]


def copy_successors(graph, const u8[::1] directions, const i64[::1] offsets, i32[::1] out, i64 start,
                    i64 stop):
    """Write the heads of these vertices' arcs, from offsets[start] on."""
    cdef Lists lists = view(graph)
    cdef i64 i = lists.offsets[start], place = offsets[start]
    with nogil:
        while place < offsets[stop]:
            out[place] = lists.values[i]  # Always written, and kept only if it is a head, to avoid a branch.
            place += directions[i] & OUT
            i += 1
