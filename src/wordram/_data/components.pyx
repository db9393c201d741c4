"""Strong components without recursion: Kosaraju's searches on bit rows, and Tarjan's on lists.

Requires a square matrix, or compact lists of vertex numbers.

A search on bit rows finds the next unvisited neighbour by ANDing words, so it costs n²/64 at any density.
Either way the result is `order`, which lists whole components, each after those it points to, and for each
place in it the end of its component.
"""

cimport cython

from wordram._native.simd cimport LANES, load_first, nonzero_lanes
from wordram._native.words cimport has, i32, i64, lowest_bit, put, u64

import numpy as np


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
        """An unvisited neighbour of the vertex that ends the path, or -1."""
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


def list_components(const i64[::1] offsets, const i32[::1] targets):
    """Return the order of the vertices, and for each place in it the end of its component."""
    cdef i64 n = offsets.shape[0] - 1
    order_array, ends_array = np.empty((2, n), np.int64)
    cdef i64[::1] order = order_array, ends = ends_array
    cdef i64[::1] low = np.zeros(n, np.int64)  # 0 until entered, and above n once in a component
    cdef i64[::1] path, next_edge, heights, waiting
    path, next_edge, heights, waiting = np.empty((4, n), np.int64)
    cdef i64 root, vertex, place, depth = 0, height = 0, placed = 0
    with nogil:
        for root in range(n):
            vertex = root
            while depth or not low[vertex]:
                if not low[vertex]:
                    waiting[height] = vertex
                    height += 1
                    path[depth], next_edge[depth], heights[depth] = vertex, offsets[vertex], height
                    low[vertex] = height
                    depth += 1
                else:
                    low[path[depth - 1]] = min(low[path[depth - 1]], low[vertex])
                if next_edge[depth - 1] < offsets[path[depth - 1] + 1]:
                    vertex = targets[next_edge[depth - 1]]
                    next_edge[depth - 1] += 1
                    continue
                depth -= 1
                vertex = path[depth]
                if low[vertex] == heights[depth]:
                    for place in range(placed, placed + height - heights[depth] + 1):
                        height -= 1
                        order[place], ends[place] = waiting[height], place + height - heights[depth] + 2
                        low[waiting[height]] = n + 1
                    placed = ends[placed]
    return order_array, ends_array
