"""The loop over directed edges that all triangle methods share.

Requires padded out-lists that store their lengths.

A method chooses the edges so that each triangle belongs to one, and says how to find an edge's third
vertices. This loop counts, tallies, lists, pauses and resumes. By default vertices are ranks and edges point
to smaller ones: a triangle u > v > w belongs to the edge (u, v), as a common out-neighbour w. Walks are
read-only once built, so threads may share one.
"""

import numpy as np

from wordram._data.csr cimport view
from wordram._native.words cimport lowest_bit, u8, u64


cdef inline i64 edge_group(i64 most_per_edge) noexcept nogil:
    return max(1, min(GROUP_EDGES, GROUP_ROWS // max(most_per_edge, 1)))


cdef class TriangleWalk:
    def __init__(self, edges):
        self.edges, self.graph, self.longest = edges, view(edges), edges.lengths.max(initial=0)
        self.most_per_edge, self.fewest_edges = self.longest, 2

    cdef u64 worth_visits(self, i64 start, i64 stop, void *scratch, const Sink *sink) noexcept nogil:
        """A bit for each of up to 64 vertices, which is clear only if the sink would get nothing from it."""
        cdef u64 worth = 0
        cdef i64 u
        for u in range(start, stop):
            worth |= <u64>(self.graph.lengths[u] >= self.fewest_edges) << (u - start)
        return worth

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        """Send the sink the triangles of u's out-edges first to stop. Scratch starts as zeros."""

    @property
    def overshoot(self):
        """How many rows `write` may write beyond those wanted."""
        return min(edge_group(self.most_per_edge), self.longest) * self.most_per_edge

    def work_offsets(self, i64 vertex_work, i64 edge_work, i64 entries_per_unit, i64 hubs=0, i64 hub_work=0):
        """The running sum, from 0, of an estimate of each rank's work.

        An edge costs edge_work, plus a scan of a list as long as its tail's, or hub_work if that is less
        and the tail is a hub. entries_per_unit is a power of two.
        """
        result = np.empty(self.graph.count + 1, np.int64)
        cdef i64[::1] offsets = result
        cdef i64 u, length, scan, total = 0
        cdef int shift = lowest_bit(entries_per_unit)
        with nogil:
            offsets[0] = 0
            for u in range(self.graph.count):
                length = self.graph.lengths[u]
                scan = min(length >> shift, hub_work) if u < hubs else length >> shift
                total += vertex_work + length * (edge_work + scan)
                offsets[u + 1] = total
        return result

    cdef i64 count_into(self, Sink sink, i64[::1] per_vertex, i64 start, i64 stop) except -1:
        cdef u8[::1] scratch = np.zeros(self.scratch_bytes, np.uint8)
        cdef bint itemize = per_vertex is not None
        cdef i64 u, before
        cdef u64 worth
        if itemize:
            per_vertex[start:stop] = 0
        with nogil:
            while start < stop:
                worth = self.worth_visits(start, min(start + 64, stop), &scratch[0], &sink)
                while worth:
                    u, worth, before = start + lowest_bit(worth), worth & (worth - 1), sink.count
                    self.visit(u, 0, self.graph.lengths[u], &scratch[0], &sink)
                    if itemize:
                        per_vertex[u] = sink.count - before
                start += 64
        return sink.count

    def count(self, i64[::1] per_vertex, i64 start, i64 stop):
        """Count the triangles of the edges that leave this range, by their tail too unless given None."""
        return self.count_into(Sink(0, NULL, NULL, NULL, NULL, NULL), per_vertex, start, stop)

    def tally(self, i32[::1] supports, i64[::1] totals, i64 start, i64 stop):
        """Add those triangles up, in a walk that says how. Either array may be None."""
        cdef Sink sink = Sink(0, NULL, NULL, NULL, NULL, NULL)
        if supports is not None:
            sink.supports = &supports[0]
        if totals is not None:
            sink.totals = &totals[0]
        self.count_into(sink, None, start, stop)

    def write(self, const i32[::1] names, i32[:, ::1] rows, i64 wanted, i64 u, i64 edge, i64 stop):
        """List triangles from u's given out-edge on, until `wanted` are written or vertex `stop` is reached.

        `rows` needs room for wanted + overshoot, or else for all that remain in the range.
        Returns the number written, and the u and edge to resume from.
        """
        cdef u8[::1] scratch = np.zeros(self.scratch_bytes, np.uint8)
        cdef Sink sink = Sink(0, &rows[0, 0], &names[0], NULL, NULL, NULL)
        cdef i64 length, start = u, end = u, group = edge_group(self.most_per_edge)
        cdef u64 worth = 0
        with nogil:
            while u < stop and sink.count < wanted:
                if u == end:
                    start, end = u, min(u + 64, stop)
                    worth = self.worth_visits(start, end, &scratch[0], &sink) | (edge > 0)
                if not worth:
                    u = end
                    continue
                u = start + lowest_bit(worth)
                length = self.graph.lengths[u]
                self.visit(u, edge, min(edge + group, length), &scratch[0], &sink)
                edge += group
                if edge >= length:
                    u, edge, worth = u + 1, 0, worth & (worth - 1)
        return sink.count, u, edge
