"""Checks on lists from a file, after which other kernels may trust them.

Requires valid offsets, padded lists, and ranges in order. Each function returns the first bad list, or -1.
"""

from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    LOOKAHEAD = 16  # the lists end in this much padding


cdef inline bint ascends_below(const i32[::1] members, i64 start, i64 stop, i64 limit) noexcept nogil:
    cdef i64 i
    cdef bint good = True
    if start == stop:
        return True
    for i in range(start + 1, stop):
        good &= members[i - 1] < members[i]
    return good and members[start] >= 0 and members[stop - 1] < limit


def check_sets(const i64[::1] offsets, const i32[::1] members, i32[::1] frequencies, i64 start, i64 stop):
    """Lists must ascend and index `frequencies`, which counts the lists of each id."""
    cdef i64 row, i, bad = -1
    with nogil:
        for row in range(start, stop):
            if not ascends_below(members, offsets[row], offsets[row + 1], frequencies.shape[0]):
                bad = row
                break
            for i in range(offsets[row], offsets[row + 1]):
                frequencies[members[i]] += 1
    return bad


def check_adjacency(const i64[::1] offsets, const i32[::1] neighbors, i32[::1] below, i64[::1] cursors,
                    i64 start, i64 stop):
    """Lists must ascend, have no loop, and give each edge at both ends. Counts the smaller neighbours.

    `cursors` starts as the offsets. A vertex must stand at the cursor of each of its larger neighbours.
    """
    cdef i64 vertex, i, place, ahead, bad = -1, vertices = below.shape[0]
    with nogil:
        for vertex in range(start, stop):
            if not ascends_below(neighbors, offsets[vertex], offsets[vertex + 1], vertices):
                bad = vertex
                break
            below[vertex] = cursors[vertex] - offsets[vertex]
            for i in range(cursors[vertex], offsets[vertex + 1]):
                ahead = max(0, min(neighbors[i + LOOKAHEAD], vertices - 1))
                prefetch(&neighbors[cursors[ahead]])
                place = cursors[neighbors[i]]
                if neighbors[i] <= vertex or place >= offsets[neighbors[i] + 1] or neighbors[place] != vertex:
                    bad = vertex
                    break
                cursors[neighbors[i]] = place + 1
            if bad >= 0:
                break
    return bad
