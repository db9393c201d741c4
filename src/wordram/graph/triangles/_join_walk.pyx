"""Triangles as a join: for each edge (u, v), the vertices that are among the `thirds` of both.

Requires padded `thirds` that store their lengths, and edges that give each triangle to just one of them.

u's thirds are marked and v's looked up in the marks, so an edge costs a step for each of v's. Where both ends
have their thirds as bit rows, it costs an AND of the rows. Tallying adds an edge's triangles to it alone,
or to their three vertices.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._data.csr cimport Lists, list_at, stop_of, view
from wordram._native.bit_rows cimport intersect_rows
from wordram._native.simd cimport ID_LANES, compress_ids, count_ids, first_ids, load_ids
from wordram._native.sorted_lists cimport in_bitmap, probe
from wordram._native.words cimport Common, i32, i64, prefetch, put, u64
from wordram.graph.triangles._walk cimport Sink, TriangleWalk, emit

cdef enum:
    LOOKAHEAD = 4
    EDGE_WORK = 10  # nanoseconds


cdef inline void move_marks(const Lists *thirds, i64 u, i64 *marked, u64 *marks) noexcept nogil:
    """Marks outlast a visit, since a hub's edges come in many. `marked` is their owner plus one."""
    cdef const i32 *listed
    cdef i64 i
    if marked[0]:
        listed = list_at(thirds, marked[0] - 1)
        for i in range(thirds.lengths[marked[0] - 1]):
            marks[listed[i] >> 6] = 0
    listed = list_at(thirds, u)
    for i in range(thirds.lengths[u]):
        put(marks, listed[i])
    marked[0] = u + 1


cdef inline i64 keep_marked(const i32 *listed, i64 count, const u64 *marks, i32 *out) noexcept nogil:
    """Unlike `probe` it takes no branch on a hit, and so may write a register past its result."""
    cdef i64 kept = 0
    cdef unsigned hits
    while count > 0:
        hits = in_bitmap(load_ids(listed), marks, -1) & first_ids(count)
        compress_ids(out + kept, load_ids(listed), hits)
        listed, count, kept = listed + ID_LANES, count - ID_LANES, kept + count_ids(hits)
    return kept


cdef inline void add_to_vertices(i64 *totals, i64 u, i64 v, i64 first_column, const i32 *columns,
                                 i64 count) noexcept nogil:
    cdef i64 i
    totals[u] += count
    totals[v] += count
    for i in range(count):
        totals[first_column + columns[i]] += 1


cdef class JoinWalk(TriangleWalk):
    cdef readonly object thirds
    cdef Lists lists
    cdef const u64[:, ::1] rows
    cdef const i32[::1] row_of
    cdef i64 first_column, row_words, mark_words

    def __init__(self, edges, thirds, rows=None, i64 vertices=0):
        """`rows` is the bit rows, each vertex's row or -1, and the vertex of column 0.

        The number of `vertices` is needed if some are thirds but have no list.
        """
        super().__init__(edges)
        self.thirds, self.lists = thirds, view(thirds)
        self.most_per_edge, self.fewest_edges = thirds.lengths.max(initial=0), 1
        if rows is not None and rows[0].size:
            self.rows, self.row_of, self.first_column = rows
            self.row_words = self.rows.shape[1]
        self.mark_words = max(self.lists.count, vertices) // 64 + 1
        self.scratch_bytes = 8 * (1 + self.mark_words) + 4 * (self.most_per_edge + ID_LANES)

    cdef inline bint both_have_rows(self, i64 u, i64 v) noexcept nogil:
        return self.row_words and self.row_of[u] >= 0 and self.row_of[v] >= 0

    def join_offsets(self):
        """The running sum, from 0, of the nanoseconds that each vertex's edges should take."""
        result = np.zeros(self.graph.count + 1, np.int64)
        cdef i64[::1] offsets = result
        cdef i64 u, v, i, total = 0
        with nogil:
            for u in range(self.graph.count):
                for i in range(self.graph.offsets[u], self.graph.offsets[u] + self.graph.lengths[u]):
                    v = self.graph.values[i]
                    total += self.row_words // 4 if self.both_have_rows(u, v) else self.lists.lengths[v] // 2
                total += 1 + EDGE_WORK * <i64>self.graph.lengths[u]
                offsets[u + 1] = total
        return result

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef const i32 *out = list_at(&self.graph, u)
        cdef const Lists *lists = &self.lists
        cdef i64 *marked = <i64 *>scratch
        cdef u64 *marks = <u64 *>scratch + 1
        cdef i32 *found = <i32 *>(marks + self.mark_words) if sink.rows or sink.totals else <i32 *>NULL
        cdef Common common = Common(found, INT64_MAX, 0)
        cdef i64 edge, i, v, first_column
        for edge in range(first, stop):
            v, common.count, first_column = out[edge], 0, 0
            if self.both_have_rows(u, v):
                intersect_rows(&self.rows[self.row_of[u], 0], &self.rows[self.row_of[v], 0], self.row_words,
                               &common)
                first_column = self.first_column
            elif lists.lengths[v]:
                if edge + LOOKAHEAD < stop:
                    prefetch(list_at(lists, out[edge + LOOKAHEAD]))
                if marked[0] != u + 1:
                    move_marks(lists, u, marked, marks)
                if found:
                    common.count = keep_marked(list_at(lists, v), lists.lengths[v], marks, found)
                else:
                    probe(list_at(lists, v), lists.lengths[v], marks, &common)
            if sink.rows != NULL:
                for i in range(common.count):
                    emit(sink, u, v, first_column + common.out[i])
            else:
                sink.count += common.count
                if sink.supports != NULL:
                    sink.supports[self.graph.offsets[u] + edge] += common.count
                if sink.totals != NULL:
                    add_to_vertices(sink.totals, u, v, first_column, common.out, common.count)


def point_at_shorter(both_ways, const i32[::1] sizes, one_way, i64 start, i64 stop):
    """Of edges that are listed at both ends, keep the direction toward the smaller size, then number."""
    cdef Lists edges = view(both_ways), kept = view(one_way)
    cdef i64 vertex, i, position, own
    cdef i32 head
    with nogil:
        for vertex in range(start, stop):
            position, own = kept.offsets[vertex], <i64>sizes[vertex] << 32 | vertex
            for i in range(edges.offsets[vertex], stop_of(&edges, vertex)):
                kept.values[position] = head = edges.values[i]  # Always written, which avoids a branch.
                position += (<i64>sizes[head] << 32 | head) < own
            kept.lengths[vertex] = position - kept.offsets[vertex]
