"""Ranking vertices by peeling, and pointing each edge at its end of smaller rank.

Requires an `Adjacency`. order[r] is the vertex of rank r, and rank is its inverse.

Orienting renames the vertices by rank on the way, so that the hubs' lists and marks lie together in cache.
"""

from wordram._data.csr cimport Lists, view
from wordram._native.simd cimport (
    ID_LANES, compress_ids, count_ids, first_ids, gather_ids, ids, less_ids, load_ids, splat_ids)
from wordram._native.words cimport i32, i64, prefetch, u8
from wordram.graph._directions_kernel cimport MUTUAL
import numpy as np

cdef enum:
    LOOKAHEAD = 8


def orient(graph, const i32[::1] order, const i32[::1] rank, out_lists, bint is_whole, i64 cursor, i64 start,
           i64 stop):
    """Write the out-lists of ranks start to stop into out_lists.values, from `cursor` on.

    They may need as much room as those vertices' degrees, plus PADDING. Whole lists keep every neighbour.
    """
    cdef Lists lists = view(graph), out = view(out_lists)
    cdef i64 tail, i, end, first, later, later_end, head, bound
    cdef unsigned keep
    cdef ids ranks
    with nogil:
        for tail in range(start, stop):
            if tail + 2 * LOOKAHEAD < stop:
                prefetch(&lists.offsets[order[tail + 2 * LOOKAHEAD]])
                prefetch(&lists.values[lists.offsets[order[tail + LOOKAHEAD]]])
                prefetch(&lists.values[lists.offsets[order[tail + LOOKAHEAD] + 1]])
                later, later_end = lists.offsets[order[tail + 2]], lists.offsets[order[tail + 2] + 1]
                for i in range(later + 16, min(later_end, later + 256), 16):
                    prefetch(&lists.values[i])
            i = lists.offsets[order[tail]]
            end = lists.offsets[order[tail] + 1]
            first, bound = cursor, lists.count if is_whole else tail
            while end - i > ID_LANES // 2:  # ranks come by degree, so these loops are predictable
                ranks = gather_ids(&rank[0], load_ids(&lists.values[i]))
                keep = less_ids(ranks, splat_ids(bound)) & first_ids(end - i)
                compress_ids(&out.values[cursor], ranks, keep)
                cursor += count_ids(keep)
                i += ID_LANES
            while i < end:
                out.values[cursor] = head = rank[lists.values[i]]
                cursor += head < bound  # Always written, and kept by this, which avoids a branch.
                i += 1
            out.offsets[tail] = first
            out.lengths[tail] = cursor - first
        for i in range(ID_LANES):
            out.values[cursor + i] = 0


def degree_offsets(const i32[::1] degrees, const i32[::1] order):
    """The running sum of the degrees in this order, from 0."""
    result = np.empty(order.shape[0] + 1, np.int64)
    cdef i64[::1] offsets = result
    cdef i64 position, total = 0
    with nogil:
        offsets[0] = 0
        for position in range(order.shape[0]):
            total += degrees[order[position]]
            offsets[position + 1] = total
    return result


cdef struct Buckets:
    i32 *degrees
    i32 *at_least
    i32 *order
    i32 *rank


cdef inline void lower(Buckets buckets, i32 vertex, i32 level) noexcept nogil:
    """Lower a degree above the level: swap the vertex to the end of its group, and end that before it."""
    cdef i32 last, displaced, degree = buckets.degrees[vertex]
    if degree > level:
        buckets.at_least[degree] = last = buckets.at_least[degree] - 1
        displaced = buckets.order[last]
        buckets.order[buckets.rank[vertex]] = displaced
        buckets.rank[displaced] = buckets.rank[vertex]
        buckets.order[last] = vertex
        buckets.rank[vertex] = last
        buckets.degrees[vertex] = degree - 1


def peel(graph, const u8[::1] directions, i32[::1] degrees, i32[::1] at_least, i32[::1] order, i32[::1] rank,
         i64 steps, i64 removed):
    """Remove a vertex of least degree, again and again, from the end of the order (Batagelj and Zaversnik).

    Starts from the results of counting_sort and keeps them true for the vertices that remain. A degree stops
    falling at the vertex's core number. Visits about `steps` neighbours, and returns how many vertices have
    been removed by then. Given directions, degrees count arcs, so a mutual neighbour loses two.
    """
    cdef Lists lists = view(graph)
    cdef Buckets buckets
    cdef i32 vertex
    cdef i64 i
    cdef bint is_directed = directions is not None
    with nogil:
        while steps > 0 and removed < order.shape[0]:
            buckets = Buckets(&degrees[0], &at_least[0], &order[0], &rank[0])
            removed += 1
            vertex = order[order.shape[0] - removed]
            steps -= 1 + lists.offsets[vertex + 1] - lists.offsets[vertex]
            for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                lower(buckets, lists.values[i], degrees[vertex])
            if is_directed:
                for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                    if directions[i] == MUTUAL:
                        lower(buckets, lists.values[i], degrees[vertex])
    return removed
