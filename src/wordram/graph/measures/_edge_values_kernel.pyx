"""Taking the edges' weights or directions to the out-lists, and the triangles' weights back to the vertices.

Requires out-lists that keep the order of the graph's own lists, and ranges in order. An edge is then found at
its tail's cursor, without a search. `cursors` begins as the out-lists' starts.
"""

from libc.math cimport cbrt, fabs

from wordram._data.csr cimport CACHED, Lists, view
from wordram._native.simd cimport LINE
from wordram._native.words cimport i32, i64, prefetch, u8, u64
from wordram.graph._directions_kernel cimport MUTUAL, OUT, reverse

cdef enum:
    RUN = 32 * LINE  # values that take each step together; the compiler makes each level's SIMD code of that
    LOOKAHEAD = 16  # The lists end in this much padding.

cdef double SMALLEST = 1e-290, LARGEST = 1e290  # that `cube_roots` takes, beside zero


cdef inline void cube_roots(double *values, i64 count) noexcept nogil:
    """Replace at most RUN values, each within a last digit.

    Every loop vectorizes and gives the same on every CPU. The C library's root does neither.
    """
    cdef double[RUN] inverses
    cdef double inverse, root
    cdef u64 bits, sign, third
    cdef i64 i
    cdef int _step
    for i in range(count):
        # A double's bits are nearly its logarithm, so this is x ** (-1 / 3) within 4%.
        bits = (<u64 *>values)[i]
        sign = bits >> 63 << 63
        third = ((bits ^ sign) >> 32) * <u64>0x55555556 >> 32
        (<u64 *>inverses)[i] = sign | (<u64>0x553EF0FF - third) << 32
    for _step in range(3):  # Newton's method, which for the inverse needs no division
        for i in range(count):
            inverse = inverses[i]
            inverses[i] = inverse + inverse * (1 - values[i] * inverse * inverse * inverse) * (1 / 3.0)
    for i in range(count):
        root = values[i] * inverses[i] * inverses[i]
        values[i] = root - (root * root * root - values[i]) * (inverses[i] * inverses[i] * (1 / 3.0))


cdef inline i64 is_outside(double size, double least, double most) noexcept nogil:
    return (size > most) | ((size < least) & (size > 0))


def scaled_roots(const double[::1] weights, double largest, double[::1] roots, i64 start, i64 stop):
    """Write the cube root of each weight's share of the largest."""
    cdef double least = SMALLEST * fabs(largest), most = LARGEST * fabs(largest)
    cdef i64 i, end, extremes
    with nogil:
        while start < stop:
            end, extremes = min(start + RUN, stop), 0
            for i in range(start, end):
                roots[i] = weights[i] / largest
                extremes += is_outside(fabs(weights[i]), least, most)
            cube_roots(&roots[start], end - start)
            for i in range(start, end if extremes else start):
                if is_outside(fabs(weights[i]), least, most):
                    roots[i] = cbrt(weights[i]) / cbrt(largest)
            start = end


cdef inline i64 next_place(const Lists *lists, i64 *cursors, const i32 *rank, i64 vertex, i64 i,
                           const void *out, i64 item_bytes) noexcept nogil:
    """Where the edge at entry i is in the out-lists. It also fetches each step for a later entry."""
    if lists.count > CACHED:
        prefetch(rank + lists.values[i + LOOKAHEAD])
        prefetch(cursors + rank[lists.values[i + LOOKAHEAD * 2 // 3]])
        prefetch(<const u8 *>out + item_bytes * cursors[rank[lists.values[i + LOOKAHEAD // 3]]])
    cdef i64 *cursor = cursors + max(rank[vertex], rank[lists.values[i]])
    cursor[0] += 1
    return cursor[0] - 1


def place_weights(graph, const i32[::1] below, const i32[::1] rank, i64[::1] cursors,
                  const double[::1] weights, double[::1] out, i64 taken, i64 start, i64 stop):
    """Place the weights of these vertices' edges to larger ones. Return how many are taken by then."""
    cdef Lists lists = view(graph)
    cdef i64 vertex, i
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                out[next_place(&lists, &cursors[0], &rank[0], vertex, i, &out[0], 8)] = weights[taken]
                taken += 1
    return taken


def place_arc_weights(graph, const i32[::1] below, const i32[::1] rank, i64[::1] cursors,
                      const u8[::1] directions, const double[::1] weights, i64[::1] arcs, double[::1] out,
                      i64 start, i64 stop):
    """Give each edge the sum of its arcs' weights or, without weights, the number of its arcs.

    `arcs` begins as the place of each vertex's first arc among the weights, which end in a spare one.
    """
    cdef Lists lists = view(graph)
    cdef i64 vertex, neighbor, i, leaves, enters
    cdef double weight
    cdef bint is_weighted = weights is not None
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                neighbor = lists.values[i]
                if is_weighted:  # An arc that is not there weighs zero times the next, which avoids a branch.
                    if lists.count > CACHED:
                        prefetch(&arcs[lists.values[i + LOOKAHEAD]])
                        prefetch(&weights[arcs[lists.values[i + LOOKAHEAD // 2]]])
                    leaves, enters = directions[i] & OUT, directions[i] >> 1
                    weight = leaves * weights[arcs[vertex]] + enters * weights[arcs[neighbor]]
                    arcs[vertex] += leaves
                    arcs[neighbor] += enters
                else:
                    weight = 1 + (directions[i] == MUTUAL)
                out[next_place(&lists, &cursors[0], &rank[0], vertex, i, &out[0], 8)] = weight


def place_directions(graph, const i32[::1] below, const i32[::1] rank, i64[::1] cursors,
                     const u8[::1] directions, u8[::1] out, i64 start, i64 stop):
    """Place each edge's direction, as it is seen from the out-list's vertex."""
    cdef Lists lists = view(graph)
    cdef i64 vertex, neighbor, i
    cdef int flip
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                neighbor = lists.values[i]
                # A mask that avoids a branch.
                flip = (directions[i] ^ reverse(directions[i])) & -<int>(rank[vertex] < rank[neighbor])
                out[next_place(&lists, &cursors[0], &rank[0], vertex, i, &out[0], 1)] = directions[i] ^ flip


def add_to_vertices(out_lists, const double[::1] sums, double[::1] totals, i64 start, i64 stop):
    """Add each edge's sum to its head. The tail's triangles are each on two of its edges, so it gets half."""
    cdef Lists lists = view(out_lists)
    cdef i64 tail, i
    cdef double twice
    with nogil:
        for tail in range(start, stop):
            twice = 0
            for i in range(lists.offsets[tail], lists.offsets[tail] + lists.lengths[tail]):
                totals[lists.values[i]] += sums[i]
                twice += sums[i]
            totals[tail] += twice / 2
