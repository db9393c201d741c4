"""The loop over roots that all clique searches share.

Requires padded out-lists that store their lengths, and point to smaller ranks.

A search keeps its path in frames of its own, and not on the call stack. So a clique of thousands overflows
nothing, and the search can pause at any node when its steps, of about a nanosecond each, run out. It belongs
to one thread at a time.
"""

import numpy as np

from libc.string cimport memset

from wordram._data.csr cimport CACHED, list_at, view
from wordram._native.words cimport keep_prefetches, prefetch, put, u8
from wordram.graph.cliques._neighborhood cimport NARROW, read_matrix, set_all, set_members

cdef enum:
    AHEAD = 2  # roots between two steps of prefetching


cdef inline void prefetch_roots(const Lists *graph, const i32 *places, const i32 *roots) noexcept nogil:
    """Each load that a root depends on is fetched a few roots before the next, so that misses overlap."""
    cdef const i32 *members = list_at(graph, roots[2 * AHEAD])
    cdef i64 i
    prefetch(graph.offsets + roots[4 * AHEAD])
    prefetch(graph.lengths + roots[4 * AHEAD])
    prefetch(list_at(graph, roots[3 * AHEAD]))
    for i in range(graph.lengths[roots[2 * AHEAD]]):
        prefetch(graph.offsets + members[i])
        prefetch(graph.lengths + members[i])
        prefetch(places + members[i])
    members = list_at(graph, roots[AHEAD])
    for i in range(graph.lengths[roots[AHEAD]]):
        prefetch(list_at(graph, members[i]))
    keep_prefetches()


cdef class CliqueSearch:
    def __init__(self, roots):
        self.graph, self.roots, self.longest = view(roots.lists), roots.ranks, roots.longest
        self.arrays = [roots]
        cdef i64 width = self.longest // 64 + 1
        self.near.members = <i32 *>self.zeros(self.longest, 4)
        self.near.places = <i32 *>self.zeros(self.graph.count, 4)
        self.near.flags = <u8 *>self.zeros(64 * width + 1, 1)
        self.near.out = <u64 *>self.zeros(self.longest * width, 8)
        self.near.both = <u64 *>self.zeros(self.longest * width, 8)
        self.frames = <Frame *>self.zeros(self.longest + 2, sizeof(Frame))
        self.sets = <u64 *>self.zeros((self.longest + 2) * SETS * width, 8)

    cdef void *zeros(self, i64 count, i64 item_bytes) except NULL:
        """Memory that lasts as long as the search, with PADDING spare items."""
        self.arrays.append(np.zeros((count + PADDING) * item_bytes, np.uint8))
        cdef u8[::1] memory = self.arrays[len(self.arrays) - 1]
        return &memory[0]

    cdef void load(self, bint by_rank) noexcept nogil:
        """Have a matrix with the root's out-neighbours, and make those the first frame's candidates.

        In a large clique each root's out-neighbours are among those of the last, whose matrix then serves.
        Members keep their order in it, so that no result depends on what a thread did before.
        """
        cdef const i32 *ranks = list_at(&self.graph, self.root)
        cdef i64 i, count = self.graph.lengths[self.root]
        if NARROW < count <= self.near.size <= 2 * count:
            memset(self.sets, 0, 8 * self.near.width)
            for i in range(count):
                if not self.near.places[ranks[i]]:
                    break
                put(self.sets, self.near.places[ranks[i]] - 1)
            else:
                return
        set_members(&self.near, ranks, count, by_rank)
        self.steps -= read_matrix(&self.near, &self.graph)
        set_all(&self.near, self.sets)

    cdef void enter(self) noexcept nogil:
        """Start on the root. If that does not finish it, leave a depth of 1."""

    cdef void descend(self) noexcept nogil:
        """Search until the depth is 0 or the steps run out."""

    def begin(self, i64 start, i64 stop):
        self.start, self.upcoming, self.stop = start, start, stop

    def advance(self, i64 work):
        """Search for a while, and return the share of the range that is done, if all branches are alike."""
        self.steps = work
        with nogil:
            while self.steps > 0 and (self.depth or self.upcoming < self.stop):
                if self.depth:
                    self.descend()
                else:
                    if self.graph.count > CACHED and self.upcoming + 4 * AHEAD < self.stop:
                        prefetch_roots(&self.graph, self.near.places, &self.roots[self.upcoming])
                    self.root = self.roots[self.upcoming]
                    self.upcoming += 1
                    self.steps -= 20 + self.graph.lengths[self.root]
                    self.enter()
        if not self.depth and self.upcoming == self.stop:
            return 1.0
        cdef double done = self.upcoming - self.start - (self.depth > 0), branch = 1
        cdef i64 level
        for level in range(self.depth):
            branch /= max(self.frames[level].branches, 1)
            done += branch * max(self.frames[level].taken - 1, 0)
        return min(done / (self.stop - self.start), 1 - 1e-9)
