"""An order of the vertices in which each batch of consecutive ones lies close together.

Requires an `Adjacency`.

A batch is a ball: a breadth-first search through the vertices that no earlier ball has taken. Searches from
such sources reach a vertex at few different levels, and so share nearly all their work.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport Lists, view
from wordram._native.words cimport i32, i64, u8

cdef enum:
    PAUSE_STEPS = 1 << 20


@cython.final
cdef class Balls:
    """Grows balls of this size around the seeds, which are all the vertices. `order` is also the queue."""

    cdef Lists lists
    cdef const i32[::1] seeds
    cdef i32[::1] queue
    cdef u8[::1] is_taken
    cdef i64 size, used, head
    cdef object graph
    cdef readonly object order

    def __init__(self, graph, const i32[::1] seeds, i64 size):
        self.graph, self.lists, self.seeds, self.size = graph, view(graph), seeds, size
        self.queue = self.order = np.empty(self.lists.count, np.int32)
        self.is_taken = np.zeros(self.lists.count, np.uint8)

    def grow(self, i64 tail):
        """Go on for a while from this many vertices in `order`, and return their new number."""
        cdef i64 i, vertex, full, steps = PAUSE_STEPS
        with nogil:
            while steps > 0 and tail < self.lists.count:
                full = tail - tail % self.size + self.size
                if self.head == tail:
                    while self.is_taken[self.seeds[self.used]]:
                        self.used += 1
                    self.queue[tail], self.is_taken[self.seeds[self.used]] = self.seeds[self.used], True
                    tail += 1
                vertex = self.queue[self.head]
                self.head += 1
                steps -= 1 + self.lists.lengths[vertex]
                for i in range(self.lists.offsets[vertex], self.lists.offsets[vertex + 1]):
                    if tail < full and not self.is_taken[self.lists.values[i]]:
                        self.queue[tail], self.is_taken[self.lists.values[i]] = self.lists.values[i], True
                        tail += 1
                if tail == full:
                    self.head = tail
        return tail
