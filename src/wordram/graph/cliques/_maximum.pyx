"""A maximum clique, by branch and bound with greedy colouring on bit rows (San Segundo's BBMC).

Requires roots whose out-lists get shorter, and one `Record` for all the searches of a graph.

A clique has at most one vertex of each colour, so the colours of a node's candidates bound what it can still
find. A colour class is a few AND-NOTs of rows. Only the candidates of the last colours need a branch.

The order of the branches does not depend on the record, and a tie goes to the earlier root. So the answer is
always the first largest clique in that order, however the threads share the work.
"""

cimport cython

from wordram._native.words cimport i32, i64, lowest_bit, remove, u64
from wordram.graph.cliques._neighborhood cimport (
    NOBODY, add_reverse_edges, count_shared, intersect, take_first)
from wordram.graph.cliques._search cimport SETS, CliqueSearch, Frame

import numpy as np


cdef struct Coloured:
    i32 member
    i32 colour


@cython.final
cdef class Record:
    """The best clique so far, as ranks, and the position of its root. The GIL guards it."""

    cdef i64 size, position
    cdef readonly object clique


@cython.final
cdef class MaximumClique(CliqueSearch):
    cdef Record record
    cdef i64 size, position  # of the best that this search knows
    cdef i32[::1] clique
    cdef bint has_improved
    cdef Coloured *stack
    cdef readonly i64 nodes

    def __init__(self, roots, Record record):
        super().__init__(roots)
        self.record, self.clique = record, np.empty(self.longest + 1, np.int32)
        self.stack = <Coloured *>self.zeros(self.longest * (self.longest + 1) // 2, sizeof(Coloured))

    def advance(self, i64 work):
        cdef Record record = self.record
        self.size, self.position, self.has_improved = record.size, record.position, False
        share = CliqueSearch.advance(self, work)
        if self.has_improved:
            clique = np.array(self.clique[:self.size])  # first, since it may let another thread in
            if self.size > record.size or (self.size == record.size and self.position < record.position):
                record.size, record.position, record.clique = self.size, self.position, clique
        return share

    cdef inline i64 needed(self) noexcept nogil:
        """The size that a clique of this root must have."""
        return self.size + (self.position < self.upcoming)

    cdef void enter(self) noexcept nogil:
        if self.graph.lengths[self.root] + 1 < self.needed():
            self.upcoming = self.stop
            return
        self.load(True)
        add_reverse_edges(&self.near)
        self.depth = self.plan(0, 0, self.near.width)

    cdef void descend(self) noexcept nogil:
        if self.near.width == 1:
            self.branch(1)
        elif self.near.width == 2:
            self.branch(2)
        else:
            self.branch(self.near.width)

    cdef inline void branch(self, i64 width) noexcept nogil:
        cdef Frame *frame
        cdef u64 *candidates
        cdef Coloured *last
        while self.depth and self.steps > 0:
            frame, candidates = self.frames + self.depth - 1, self.sets + SETS * width * (self.depth - 1)
            last = self.stack + frame.stacked - 1
            if frame.taken == frame.branches or self.depth + last.colour < self.needed():
                self.depth -= 1
                continue
            frame.member, frame.taken, frame.stacked = last.member, frame.taken + 1, frame.stacked - 1
            remove(candidates, frame.member)
            intersect(candidates + SETS * width, candidates, self.near.both + frame.member * width, width)
            self.depth += self.plan(self.depth, frame.stacked, width)

    cdef inline bint plan(self, i64 level, i64 stacked, i64 width) noexcept nogil:
        """Colour the node's candidates, stack those that need a branch, and return whether any does."""
        cdef u64 *candidates = self.sets + SETS * width * level
        cdef u64 *uncoloured = candidates + width
        cdef u64 *free = candidates + 2 * width
        cdef Coloured *top = self.stack + stacked
        cdef const u64 *row
        cdef i64 word, later, member, colours = 0, least = self.needed() - 1 - level
        cdef i64 size = count_shared(candidates, candidates, width), left = size
        cdef u64 bits, chosen
        self.steps -= 10 + size * (2 + width)
        self.nodes += 1
        if size < least:
            return False
        intersect(uncoloured, candidates, candidates, width)
        while left:
            colours += 1
            intersect(free, uncoloured, uncoloured, width)
            for word in range(width):
                bits, chosen = free[word], 0
                while bits:
                    member = 64 * word + lowest_bit(bits)
                    row = self.near.both + member * width
                    chosen |= bits & -bits
                    bits &= (bits - 1) & ~row[word]
                    for later in range(word + 1, width):
                        free[later] &= ~row[later]
                    top[0] = Coloured(member, colours)  # Always written, and kept by this.
                    top += colours >= least
                    left -= 1
                uncoloured[word] ^= chosen
        if colours == size:  # Greedy colouring gives each its own colour only if all are adjacent.
            self.improve(level, candidates, width)
            return False
        self.frames[level] = Frame(top - self.stack - stacked, 0, NOBODY, NOBODY, top - self.stack)
        return colours >= least

    cdef void improve(self, i64 level, u64 *rest, i64 width) noexcept nogil:
        cdef i64 i, member = take_first(rest, width)
        self.clique[0], self.size = self.root, level + 1
        for i in range(level):
            self.clique[i + 1] = self.near.members[self.frames[i].member]
        while member != NOBODY:
            self.clique[self.size] = self.near.members[member]
            self.size += 1
            member = take_first(rest, width)
        self.position, self.has_improved = self.upcoming - 1, True
