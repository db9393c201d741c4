"""Triangles as a join: for each edge (u, v), the vertices that are among the `thirds` of both.

u's thirds are marked and v's looked up in the marks, so an edge costs a step for each of v's. Where both ends
have their thirds as bit rows, it costs an AND of the rows. Tallying adds an edge's triangles to it alone.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._kernels.id_lists cimport meet_rows, probe
from wordram._kernels.list_store cimport Common
from wordram._kernels.triangle_walk cimport OutLists, Sink, TriangleWalk, emit, view_lists
from wordram._kernels.words cimport bit, i32, i64, prefetch, u64

cdef enum:
    LOOKAHEAD = 4
    EDGE_WORK = 10  # nanoseconds


cdef inline void move_marks(const OutLists *thirds, i64 u, i64 *marked, u64 *marks) noexcept nogil:
    """Marks outlast a visit, since a hub's edges come in many. `marked` is their owner plus one."""
    cdef const i32 *listed
    cdef i64 i
    if marked[0]:
        listed = thirds.heads + thirds.starts[marked[0] - 1]
        for i in range(thirds.lengths[marked[0] - 1]):
            marks[listed[i] >> 6] = 0
    listed = thirds.heads + thirds.starts[u]
    for i in range(thirds.lengths[u]):
        marks[listed[i] >> 6] |= bit(listed[i] & 63)
    marked[0] = u + 1


cdef class JoinWalk(TriangleWalk):
    cdef readonly tuple thirds
    cdef OutLists lists
    cdef const u64[:, ::1] rows
    cdef const i32[::1] row_of
    cdef i64 first_column, row_words, mark_words

    def __init__(self, edges, thirds, rows=None):
        """`rows` is the bit rows, each vertex's row or -1, and the vertex of column 0."""
        super().__init__(edges)
        self.thirds = tuple(thirds)
        self.lists = view_lists(self.thirds)
        self.most_per_edge, self.fewest_edges = self.lists.longest, 1
        if rows is not None and rows[0].size:
            self.rows, self.row_of, self.first_column = rows
            self.row_words = self.rows.shape[1]
        self.mark_words = self.lists.vertices // 64 + 1
        self.scratch_bytes = 8 * (1 + self.mark_words) + 4 * self.most_per_edge

    cdef inline bint meets_by_rows(self, i64 u, i64 v) noexcept nogil:
        return self.row_words and self.row_of[u] >= 0 and self.row_of[v] >= 0

    def join_offsets(self):
        """The running sum, from 0, of the nanoseconds that each vertex's edges should take."""
        result = np.zeros(self.graph.vertices + 1, np.int64)
        cdef i64[::1] offsets = result
        cdef i64 u, v, i, total = 0
        with nogil:
            for u in range(self.graph.vertices):
                for i in range(self.graph.starts[u], self.graph.starts[u] + self.graph.lengths[u]):
                    v = self.graph.heads[i]
                    total += self.row_words // 4 if self.meets_by_rows(u, v) else self.lists.lengths[v] // 2
                total += 1 + EDGE_WORK * <i64>self.graph.lengths[u]
                offsets[u + 1] = total
        return result

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef const i32 *out = self.graph.heads + self.graph.starts[u]
        cdef const OutLists *lists = &self.lists
        cdef i64 *marked = <i64 *>scratch
        cdef u64 *marks = <u64 *>scratch + 1
        cdef i32 *found = NULL if sink.rows == NULL else <i32 *>(marks + self.mark_words)
        cdef Common common = Common(found, INT64_MAX, 0)
        cdef i64 edge, i, v, first_column
        for edge in range(first, stop):
            v, common.count, first_column = out[edge], 0, 0
            if self.meets_by_rows(u, v):
                meet_rows(&self.rows[self.row_of[u], 0], &self.rows[self.row_of[v], 0],
                          self.row_words, &common)
                first_column = self.first_column
            elif lists.lengths[v]:
                if edge + LOOKAHEAD < stop:
                    prefetch(lists.heads + lists.starts[out[edge + LOOKAHEAD]])
                if marked[0] != u + 1:
                    move_marks(lists, u, marked, marks)
                probe(lists.heads + lists.starts[v], lists.lengths[v], marks, &common)
            if sink.rows != NULL:
                for i in range(common.count):
                    emit(sink, u, v, first_column + common.out[i])
            else:
                sink.count += common.count
                if sink.supports != NULL:
                    sink.supports[self.graph.starts[u] + edge] += common.count


def fill_rows(const i64[::1] starts, const i32[::1] lengths, const i32[::1] heads, const i64[::1] owners,
              i64 first_column, u64[:, ::1] rows, i64 start, i64 stop):
    """Set the bits of row i from the list of owners[i]."""
    cdef i64 row, i, column
    cdef u64 *words
    with nogil:
        for row in range(start, stop):
            words = &rows[row, 0]
            for i in range(starts[owners[row]], starts[owners[row]] + lengths[owners[row]]):
                column = heads[i] - first_column
                words[column >> 6] |= bit(column & 63)
