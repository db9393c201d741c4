"""Transitive reduction without the closure, 256 heads at a time.

Requires vertices that are numbered after those they point to, and each vertex's predecessors.

An arc is redundant if its tail reaches its head in two steps or more. For a block of heads, a sweep goes up
from them and gives each ancestor one cache line: the heads that it reaches in one step, and those in more. It
visits only ancestors, and none past the last tail that matters. So chains and shallow graphs take linear
time.
"""

cimport cython
from libc.string cimport memset

from wordram._data.csr cimport Lists, stop_of, view
from wordram._native.words cimport at_line, has, i32, i64, lowest_bit, prefetch, put, u8, u64

import numpy as np

cdef enum:
    WORDS = 4

BLOCK_HEADS = 64 * WORDS


cdef struct Reach:
    u64[WORDS] direct
    u64[WORDS] indirect


@cython.final
cdef class Sweep:
    """`is_redundant` is aligned with the predecessors' values."""

    cdef Lists predecessors
    cdef Reach *reaches
    cdef u64[::1] zeros, pending
    cdef i32[::1] visited
    cdef u8[::1] is_redundant
    cdef object source
    cdef readonly i64 arcs_followed

    def __init__(self, predecessors, u8[::1] is_redundant):
        self.predecessors, self.source, self.is_redundant = view(predecessors), predecessors, is_redundant
        count = self.predecessors.count
        self.zeros = np.zeros(2 * WORDS * (count + 1), np.uint64)
        self.pending = np.zeros(count // 64 + 1, np.uint64)
        self.reaches, self.visited = <Reach *>at_line(&self.zeros[0]), np.empty(count, np.int32)

    cdef inline void pass_up(self, i64 vertex, i32 last) noexcept nogil:
        cdef u64[WORDS] reached
        cdef i64 at, word
        cdef i32 tail
        for word in range(WORDS):
            reached[word] = self.reaches[vertex].direct[word] | self.reaches[vertex].indirect[word]
        for at in range(self.predecessors.offsets[vertex], stop_of(&self.predecessors, vertex)):
            tail = self.predecessors.values[at]
            self.arcs_followed += 1
            if tail <= last:
                put(&self.pending[0], tail)
                prefetch(self.predecessors.offsets + tail)
                for word in range(WORDS):
                    self.reaches[tail].indirect[word] |= reached[word]

    def mark_redundant(self, const i32[::1] heads, i32 last):
        """Decide the arcs into these ascending heads whose tails are at most `last`."""
        cdef const i64 *offsets = self.predecessors.offsets
        cdef i64 head, at, word, count = 0
        cdef i32 tail
        with nogil:
            for head in range(heads.shape[0]):
                for at in range(offsets[heads[head]], offsets[heads[head] + 1]):
                    tail = self.predecessors.values[at]
                    if tail <= last:
                        put(self.reaches[tail].direct, head)
                        put(&self.pending[0], tail)
            for word in range(heads[0] >> 6, (last >> 6) + 1):
                while self.pending[word]:
                    self.visited[count] = 64 * word + lowest_bit(self.pending[word])
                    self.pending[word] &= self.pending[word] - 1
                    self.pass_up(self.visited[count], last)
                    count += 1
            for head in range(heads.shape[0]):
                for at in range(offsets[heads[head]], offsets[heads[head] + 1]):
                    self.is_redundant[at] = has(self.reaches[self.predecessors.values[at]].indirect, head)
            for at in range(count):
                memset(self.reaches + self.visited[at], 0, sizeof(Reach))
