"""Transitive closure on bit rows: Kosaraju's strong components, then one pass from the sinks up.

A search finds a vertex's next unvisited neighbour by ANDing words, so it costs n²/64 at any density. Each
component then ORs the finished rows of its successors, nearest first, skipping those that it already reaches:
about one OR for each edge of the transitive reduction.
"""

cimport cython
from libc.string cimport memcpy

from wordram._kernels.row_ops cimport add_row, count_common, has, list_ones, put
from wordram._kernels.vector cimport LANES, load_first, nonzero_lanes
from wordram._kernels.words cimport bit, i64, leading_zeros, lowest_bit, u64

import numpy as np

cdef enum:
    NEAREST = 16  # successors expected among the places that are tried before listing


@cython.final
cdef class DepthFirst:
    """A search from each root in turn. After 2n steps, `order` has the vertices as they finished, and
    `tree_ends[i]` the end of the run of `order` that is one search tree with place i.
    """

    cdef const u64[:, ::1] rows
    cdef const i64[::1] roots
    cdef u64[::1] visited
    cdef i64[::1] path, next_word, finished_order, ends
    cdef i64 depth, next_root, finished, tree_start
    cdef readonly object order, tree_ends

    def __init__(self, const u64[:, ::1] rows, const i64[::1] roots):
        self.rows, self.roots = rows, roots
        self.visited = np.zeros(rows.shape[1], np.uint64)
        self.path, self.next_word, self.order, self.tree_ends = np.empty((4, rows.shape[0]), np.int64)
        self.finished_order, self.ends = self.order, self.tree_ends

    cdef i64 unvisited_neighbour(self) noexcept nogil:
        """Of the vertex that ends the path; -1 if it has none."""
        cdef const u64 *row = &self.rows[self.path[self.depth - 1], 0]
        cdef const u64 *visited = &self.visited[0]
        cdef i64 lanes, word = self.next_word[self.depth - 1], width = self.rows.shape[1]
        cdef unsigned found
        while word < width:
            lanes = min(LANES, width - word)
            found = nonzero_lanes(load_first(row + word, lanes) & ~load_first(visited + word, lanes))
            if found:
                self.next_word[self.depth - 1] = word
                word += lowest_bit(found)
                return 64 * word + lowest_bit(row[word] & ~visited[word])
            word += LANES
        return -1

    cdef void step(self) noexcept nogil:
        """Enter or leave one vertex."""
        cdef i64 vertex, place
        if self.depth:
            vertex = self.unvisited_neighbour()
        else:
            while has(&self.visited[0], self.roots[self.next_root]):
                self.next_root += 1
            vertex, self.tree_start = self.roots[self.next_root], self.finished
        if vertex >= 0:
            put(&self.visited[0], vertex)
            self.path[self.depth], self.next_word[self.depth] = vertex, 0
            self.depth += 1
            return
        self.depth -= 1
        self.finished_order[self.finished] = self.path[self.depth]
        self.finished += 1
        if not self.depth:
            for place in range(self.tree_start, self.finished):
                self.ends[place] = self.finished

    def advance(self, i64 start, i64 stop):
        with nogil:
            for _ in range(stop - start):
                self.step()


@cython.final
cdef class Propagation:
    """Fills `reach` place by place, where `order` lists whole components, each after those it points to."""

    cdef const u64[:, ::1] edges
    cdef u64[:, ::1] reach
    cdef const i64[::1] order, ends, places
    cdef u64[::1] successors, pending
    cdef i64[::1] listed
    cdef i64 first
    cdef readonly i64 rows_added

    def __init__(self, const u64[:, ::1] edges, order, const i64[::1] component_ends, u64[:, ::1] reach):
        self.edges, self.order, self.ends, self.reach = edges, order, component_ends, reach
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        self.places = places
        self.successors, self.pending = np.zeros((2, edges.shape[1]), np.uint64)
        self.listed = np.empty_like(order)

    cdef inline void follow(self, u64 *out, i64 vertex) noexcept nogil:
        if not has(out, vertex):
            add_row(out, out, &self.reach[vertex, 0], self.reach.shape[1])
            put(out, vertex)
            self.rows_added += 1

    cdef void close_component(self, u64 *out) noexcept nogil:
        """Write what the component reaches, from its successors, and clear those."""
        cdef u64 *successors = &self.successors[0]
        cdef u64 *pending = &self.pending[0]
        cdef i64 place, word, i, count, width = self.reach.shape[1]
        for word in range(width):
            out[word] = 0
        for place in range(self.first, self.ends[self.first]):
            if has(successors, self.order[place]):  # all of a cycle's vertices are; a lone one needs a loop
                put(out, self.order[place])
        # In a dense graph the nearest few successors reach nearly all the others, which then need no listing.
        count = count_common(successors, successors, width)
        for i in range(min(self.first, count >> 2, NEAREST * self.first // (count + 1))):
            if has(successors, self.order[self.first - 1 - i]):
                self.follow(out, self.order[self.first - 1 - i])
        for word in range(width):
            successors[word] &= ~out[word]
        for i in range(list_ones(successors, 0, width, &self.listed[0])):
            put(pending, self.places[self.listed[i]])
            successors[self.listed[i] >> 6] = 0
        for word in range(self.first >> 6, -1, -1):
            while pending[word]:
                i = 63 - leading_zeros(pending[word])
                pending[word] ^= bit(i)
                self.follow(out, self.order[64 * word + i])

    def advance(self, i64 start, i64 stop):
        cdef i64 place, member, width = self.reach.shape[1]
        cdef u64 *out
        with nogil:
            for place in range(start, stop):
                add_row(&self.successors[0], &self.successors[0], &self.edges[self.order[place], 0], width)
                if place + 1 == self.ends[place]:
                    out = &self.reach[self.order[place], 0]
                    self.close_component(out)
                    for member in range(self.first, place):
                        memcpy(&self.reach[self.order[member], 0], out, 8 * width)
                    self.first = place + 1
