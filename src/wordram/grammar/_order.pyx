"""An order of the vertices that most edges follow, and masks of what leaves each vertex.

Requires compact lists of the edges' heads, and their keys beside them.

The order is the reverse of that in which a depth-first search leaves the vertices. Only an edge that closes a
cycle goes against it.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport Lists, view
from wordram._native.words cimport bit, i32, i64, u64

cdef enum:
    PAUSE_STEPS = 1 << 20


@cython.final
cdef class DepthFirst:
    cdef Lists lists
    cdef i64[::1] cursors  # into the edges, or -1 before a vertex is entered
    cdef i32[::1] path, ranks
    cdef i64 root, depth
    cdef object edges
    cdef readonly object rank

    def __init__(self, edges):
        self.edges, self.lists = edges, view(edges)
        self.cursors = np.full(self.lists.count, -1, np.int64)
        self.path = np.empty(self.lists.count, np.int32)
        self.ranks = self.rank = np.empty(self.lists.count, np.int32)

    def advance(self, i64 left):
        """Go on for a while after this many vertices have been left, and return their new number."""
        cdef i64 vertex, steps = PAUSE_STEPS
        with nogil:
            while steps and left < self.lists.count:
                steps -= 1
                if self.depth:
                    vertex = self.path[self.depth - 1]
                    if self.cursors[vertex] == self.lists.offsets[vertex + 1]:
                        left, self.depth = left + 1, self.depth - 1
                        self.ranks[vertex] = self.lists.count - left
                        continue
                    self.cursors[vertex] += 1
                    vertex = self.lists.values[self.cursors[vertex] - 1]
                else:
                    vertex, self.root = self.root, self.root + 1
                if self.cursors[vertex] < 0:
                    self.cursors[vertex], self.path[self.depth] = self.lists.offsets[vertex], vertex
                    self.depth += 1
        return left


def fill_masks(const i64[::1] offsets, const i64[::1] keys, u64 label_bits, u64[:, ::1] masks, i64 start,
               i64 stop):
    """For each vertex, a mask of its edges' labels and of the end of a path, and one of their indexes."""
    cdef i64 vertex, edge
    cdef u64 labels, indexes
    with nogil:
        for vertex in range(start, stop):
            labels, indexes = bit(label_bits), 0
            for edge in range(offsets[vertex], offsets[vertex + 1]):
                labels |= bit(<unsigned>(keys[edge] >> 32) % <unsigned>label_bits)
                indexes |= bit(keys[edge] & 63)
            masks[vertex, 0], masks[vertex, 1] = labels, indexes
