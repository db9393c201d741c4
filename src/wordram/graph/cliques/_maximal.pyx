"""Maximal cliques, by Bron and Kerbosch's search with Tomita's pivot, from each root (Eppstein and Strash).

Requires names that ascend in each out-list, and enough `outsider_words` for the rows of any root's outsiders.

A node has a clique, candidates that extend it, and excluded vertices that would extend it too, but whose
cliques are listed elsewhere. Those are members whose branch is done, or outsiders: the root's neighbours of
larger rank. A hub has far more outsiders than members, so they are a list of rows and not columns of the
matrix. Each node moves those that still matter to the front of the list. If one is adjacent to every
candidate, nothing below is maximal.
"""

import numpy as np

cimport cython

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.simd cimport ID_LANES
from wordram._native.words cimport has, i32, i64, lowest_bit, prefetch, put, remove, u64
from wordram.graph.cliques._neighborhood cimport (
    NOBODY, add_reverse_edges, count_shared, insert_name, intersect, read_matrix, read_row, set_all,
    set_members, subtract, take_first, write_names)
from wordram.graph.cliques._search cimport SETS, CliqueSearch, Frame

cdef enum:
    BRANCHES = 1  # among a frame's sets
    EXCLUDED = 2
    CLIQUE = 3
    PIECE_NAMES = 1 << 16


@cython.final
cdef class MaximalCliques(CliqueSearch):
    cdef Lists neighbors
    cdef const i32[::1] order, rank, names
    cdef i64 min_size, cliques, written
    cdef i32[::1] sizes, listed
    cdef i32 *others
    cdef u64 *outsiders
    cdef readonly i64 nodes

    def __init__(self, roots, const i32[::1] names, i64 min_size, i64 outsider_words):
        super().__init__(roots)
        self.neighbors, (self.order, self.rank) = view(roots.graph), roots.ranking
        self.names, self.min_size = names, min_size
        self.sizes = np.empty(PIECE_NAMES, np.int32)
        self.listed = np.empty(PIECE_NAMES + self.longest + 1 + ID_LANES, np.int32)
        self.others = <i32 *>self.zeros(self.longest + 2, 4)
        self.outsiders = <u64 *>self.zeros(outsider_words, 8)

    def take(self):
        """The sizes and the vertices of the cliques that were found since the last call."""
        piece = np.array(self.sizes[:self.cliques]), np.array(self.listed[:self.written])
        self.cliques = self.written = 0
        return piece

    cdef inline void emit(self, const u64 *clique, i64 width) noexcept nogil:
        cdef i64 count = write_names(&self.near, clique, width, &self.names[0], self.others)
        insert_name(self.others, count, self.names[self.root], &self.listed[self.written])
        self.sizes[self.cliques] = count + 1
        self.cliques += 1
        self.written += count + 1
        if self.written >= PIECE_NAMES:
            self.steps = 0

    cdef void enter(self) noexcept nogil:
        cdef const i32 *around = list_at(&self.neighbors, self.order[self.root])
        cdef i64 degree = self.neighbors.lengths[self.order[self.root]], size = self.graph.lengths[self.root]
        cdef i64 i, shared, count = 0, width = (size + 63) >> 6
        cdef i32 rank
        if not size:
            if not degree:
                self.emit(self.sets, 0)
            return
        set_members(&self.near, list_at(&self.graph, self.root), size, False)
        for i in range(degree):
            prefetch(list_at(&self.graph, self.rank[around[i + 4]]))
            rank = self.rank[around[i]]
            if rank > self.root:
                read_row(&self.near, &self.graph, rank, self.outsiders + count * width)
                shared = count_shared(self.outsiders + count * width, self.outsiders + count * width, width)
                self.steps -= 8 + self.graph.lengths[rank]
                if shared == size:  # This spares the matrices of all but one root of a large clique.
                    return
                count += shared > 0
        self.steps -= read_matrix(&self.near, &self.graph)
        add_reverse_edges(&self.near)
        for i in range(SETS * width):
            self.sets[i] = 0
        set_all(&self.near, self.sets)
        self.depth = self.plan(0, size, count, NOBODY, width)

    cdef void descend(self) noexcept nogil:
        if self.near.width == 1:
            self.branch(1)
        elif self.near.width == 2:
            self.branch(2)
        else:
            self.branch(self.near.width)

    cdef inline void branch(self, i64 width) noexcept nogil:
        cdef Frame *frame
        cdef u64 *sets
        cdef u64 *below
        cdef const u64 *row
        cdef i64 member, size
        while self.depth and self.steps > 0:
            frame, sets = self.frames + self.depth - 1, self.sets + SETS * width * (self.depth - 1)
            member = take_first(sets + BRANCHES * width, width)
            if member == NOBODY:
                self.depth -= 1
                continue
            below, row = sets + SETS * width, self.near.both + member * width
            frame.taken += 1
            intersect(below, sets, row, width)
            intersect(below + EXCLUDED * width, sets + EXCLUDED * width, row, width)
            intersect(below + CLIQUE * width, sets + CLIQUE * width, sets + CLIQUE * width, width)
            put(below + CLIQUE * width, member)
            put(sets + EXCLUDED * width, member)
            remove(sets, member)
            size = count_shared(below, below, width)
            self.steps -= 20 + (frame.stacked + size) * width
            self.nodes += 1
            if self.depth + 1 + size < self.min_size:
                continue
            if size:
                self.depth += self.plan(self.depth, size, frame.stacked, member, width)
            elif self.is_maximal(below + EXCLUDED * width, frame.stacked, member, width):
                self.emit(below + CLIQUE * width, width)

    cdef inline bint is_maximal(self, const u64 *excluded, i64 outsiders, i64 member,
                                i64 width) noexcept nogil:
        cdef i64 i
        cdef u64 seen = 0
        for i in range(outsiders):
            seen |= self.outsiders[i * width + (member >> 6)]
        return not (seen >> (member & 63) & 1) | count_shared(excluded, excluded, width)

    cdef inline bint plan(self, i64 level, i64 size, i64 outsiders, i64 member, i64 width) noexcept nogil:
        """Choose the branches of the node that this member leads to, and return whether it has any."""
        cdef u64 *sets = self.sets + SETS * width * level
        cdef u64 *rows = self.outsiders
        cdef i64 i, word, shared, kept = 0, best = 0
        for i in range(outsiders):  # A row is always swapped forward, and kept or not, which avoids a branch.
            shared = count_shared(rows + i * width, sets, width)
            shared &= -<i64>(member == NOBODY or has(rows + i * width, member))
            for word in range(width):
                rows[i * width + word], rows[kept * width + word] = (
                    rows[kept * width + word], rows[i * width + word])
            best = max(best, shared << 32 | kept)
            kept += shared > 0
        cdef const u64 *pivot = rows + <i32>best * width
        cdef i64 inner = self.best_member(sets + EXCLUDED * width, sets, size, width)
        if max(best, inner) >> 32 == size:
            return False
        inner = max(inner, self.best_member(sets, sets, size - 1, width))
        if inner >> 32 >= best >> 32:
            pivot = self.near.both + <i32>inner * width
        subtract(sets + BRANCHES * width, sets, pivot, width)
        self.frames[level] = Frame(size - (max(best, inner) >> 32), 0, NOBODY, NOBODY, kept)
        return True

    cdef inline i64 best_member(self, const u64 *among, const u64 *candidates, i64 most,
                                i64 width) noexcept nogil:
        """The most neighbours among the candidates that one has, above that member in the low half; or -1."""
        cdef i64 word, member, shared, best = -1
        cdef u64 bits
        for word in range(width):
            bits = among[word]
            while bits:
                member = 64 * word + lowest_bit(bits)
                shared = count_shared(self.near.both + member * width, candidates, width)
                best = max(best, shared << 32 | member)
                bits &= bits - 1
            if best >> 32 == most:
                break
        return best
