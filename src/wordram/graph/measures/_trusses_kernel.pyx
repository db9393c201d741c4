"""Truss numbers by peeling edges, level by level (Cohen; Wang and Cheng).

Requires ascending, padded lists, and from 1 to 2**31 - 1 edges.

At each level, every edge that lies in no more triangles than the level is removed, and takes its triangles
from the other two edges of each. Those are found by merging the lists of its ends, or by searching a much
longer one, until as many are found as the edge is known to have. Lists shed removed edges now and then.
"""

import numpy as np

from wordram._data.csr cimport Lists, view
from wordram._native.simd cimport BLOCK, above
from wordram._native.sorted_lists cimport intersect_blocks
from wordram._native.words cimport i32, i64, last_at_most, lowest_bit

cdef enum:
    REMOVED = -1
    LOPSIDED = 32


cdef struct Peeling:
    i32 *neighbors
    i32 *edge_at  # each entry of `neighbors`
    i32 *supports
    i32 *stack  # edges due at this level
    i64 waiting
    i32 level


cdef inline i32 remove_triangle(Peeling *state, i64 a, i64 b) noexcept nogil:
    """Given the places of its other two edges, return whether it was still there."""
    cdef i32 first = state.edge_at[a], second = state.edge_at[b]
    cdef i32 first_had = state.supports[first], second_had = state.supports[second]
    cdef i32 whole = (first_had | second_had) >= 0
    state.supports[first], state.supports[second] = first_had - whole, second_had - whole
    # Each edge is stacked, and kept only if it has just become due, which avoids a branch.
    state.stack[state.waiting] = first
    state.waiting += whole & (first_had == state.level + 1)
    state.stack[state.waiting] = second
    state.waiting += whole & (second_had == state.level + 1)
    return whole


cdef inline void merge(Peeling *state, i64 a, i64 a_end, i64 b, i64 b_end, i32 missing) noexcept nogil:
    cdef const i32 *lists = state.neighbors
    cdef i64 a_count, b_count
    cdef i32 a_last, b_last
    cdef unsigned in_a, in_b
    while missing and a < a_end and b < b_end:
        a_count, b_count = min(a_end - a, BLOCK), min(b_end - b, BLOCK)
        in_a = intersect_blocks(lists + a, a_count, lists + b, b_count)
        if in_a:
            in_b = intersect_blocks(lists + b, b_count, lists + a, a_count)
            while in_a:
                missing -= remove_triangle(state, a + lowest_bit(in_a), b + lowest_bit(in_b))
                in_a &= in_a - 1
                in_b &= in_b - 1
        a_last, b_last = lists[a + a_count - 1], lists[b + b_count - 1]
        a += lowest_bit(above(lists + a, b_last) | 1u << a_count)
        b += lowest_bit(above(lists + b, a_last) | 1u << b_count)


cdef inline void search(Peeling *state, i64 few, i64 few_end, i64 many, i64 many_end,
                        i32 missing) noexcept nogil:
    cdef const i32 *lists = state.neighbors
    cdef i64 place
    while missing and few < few_end:
        place = many + last_at_most(lists + many, many_end - many, lists[few])
        if lists[place] == lists[few]:
            missing -= remove_triangle(state, few, place)
        few += 1


cdef class TrussPeeling:
    cdef Peeling state
    cdef object arrays
    cdef const i64[::1] offsets
    cdef const i32[:, ::1] ends
    cdef i32[::1] lengths, stale, remaining
    cdef i64[::1] numbers
    cdef i64 listed  # entries of `remaining`, which may have been removed at this level
    cdef i64 removed

    def __init__(self, offsets, i32[::1] neighbors, i32[::1] edge_at, ends, i32[::1] supports, numbers):
        """Uses up `neighbors`, `edge_at` and `supports`, and writes `numbers`. There must be an edge."""
        cdef i32[::1] stack = np.empty(len(ends) + 1, np.int32)
        self.arrays = neighbors, edge_at, supports, stack
        self.state = Peeling(&neighbors[0], &edge_at[0], &supports[0], &stack[0], 0, 0)
        self.offsets, self.ends, self.numbers = offsets, ends, numbers
        self.lengths, self.stale = np.diff(offsets).astype(np.int32), np.zeros(len(offsets) - 1, np.int32)
        self.remaining, self.listed = np.arange(len(ends), dtype=np.int32), len(ends)

    cdef void begin_level(self) noexcept nogil:
        cdef i64 i, kept = 0
        cdef i32 support, level = 0x7FFFFFFF
        for i in range(self.listed):
            support = self.state.supports[self.remaining[i]]
            self.remaining[kept] = self.remaining[i]
            kept += support != REMOVED
            if support != REMOVED and support <= level:
                if support < level:
                    level, self.state.waiting = support, 0
                self.state.stack[self.state.waiting] = self.remaining[i]
                self.state.waiting += 1
        self.listed, self.state.level = kept, level

    cdef i64 end_of(self, i32 vertex) noexcept nogil:
        """Where the vertex's list ends, once it has shed its removed edges if they are many."""
        cdef i64 i, start = self.offsets[vertex], kept = start
        if 8 * <i64>self.stale[vertex] > self.lengths[vertex]:
            for i in range(start, start + self.lengths[vertex]):
                self.state.neighbors[kept] = self.state.neighbors[i]
                self.state.edge_at[kept] = self.state.edge_at[i]
                kept += self.state.supports[self.state.edge_at[i]] != REMOVED
            self.lengths[vertex], self.stale[vertex] = kept - start, 0
        return start + self.lengths[vertex]

    cdef i64 remove(self, i32 edge) noexcept nogil:
        """Return a bound on the steps taken."""
        cdef i32 u = self.ends[edge, 0], v = self.ends[edge, 1], triangles = self.state.supports[edge]
        self.state.supports[edge] = REMOVED
        self.numbers[edge] = self.state.level + 2
        self.stale[u] += 1
        self.stale[v] += 1
        if not triangles or self.removed + 1 + self.state.waiting == self.ends.shape[0]:  # all are due
            return 1
        cdef i64 a = self.offsets[u], a_end = self.end_of(u), b = self.offsets[v], b_end = self.end_of(v)
        if a_end - a > b_end - b:
            a, a_end, b, b_end = b, b_end, a, a_end
        cdef Peeling state = self.state  # in registers, where writing supports cannot alias it
        if b_end - b > LOPSIDED * (a_end - a):
            search(&state, a, a_end, b, b_end, triangles)
        else:
            merge(&state, a, a_end, b, b_end, triangles)
        self.state.waiting = state.waiting
        return 1 + a_end - a

    def peel(self, i64 steps):
        """Visit about this many list entries, and return how many edges have been removed by then."""
        with nogil:
            while steps > 0 and self.removed < self.ends.shape[0]:
                if not self.state.waiting:
                    steps -= self.listed
                    self.begin_level()
                self.state.waiting -= 1
                steps -= self.remove(self.state.stack[self.state.waiting])
                self.removed += 1
        return self.removed


def number_edges(graph, const i32[::1] below, i64[::1] cursors,
                 i32[::1] edge_at, i64 numbered, i64 start, i64 stop):
    """Number these vertices' edges to larger ones, at both ends. `cursors` begins as the offsets."""
    cdef Lists lists = view(graph)
    cdef i64 vertex, i
    with nogil:
        for vertex in range(start, stop):
            for i in range(lists.offsets[vertex] + below[vertex], lists.offsets[vertex + 1]):
                edge_at[i] = edge_at[cursors[lists.values[i]]] = numbered
                cursors[lists.values[i]] += 1
                numbered += 1
    return numbered
