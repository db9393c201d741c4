"""The loop over an acyclic orientation that all triangle methods share.

A triangle with ranks u > v > w is found once: from the edge (u, v), as a common out-neighbour w. A method
says how to intersect the out-lists; this loop counts, lists, pauses and resumes. Walks are read-only once
built, so threads may share one.
"""

import numpy as np

from wordram._kernels.words cimport lowest_bit, u8

cdef enum:
    EDGE_GROUP = 64  # edges listed between two looks at the room left


cdef class TriangleWalk:
    def __init__(self, const i64[::1] starts, const i32[::1] lengths, const i32[::1] heads):
        self.arrays = starts, lengths, heads
        if lengths.shape[0]:
            self.graph = OutLists(&starts[0], &lengths[0], &heads[0], lengths.shape[0], np.max(lengths))

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        """Send the sink the triangles of u's out-edges first to stop. Scratch starts as zeros."""

    @property
    def overshoot(self):
        """How many rows `write` may write beyond those wanted."""
        return min(EDGE_GROUP, self.graph.longest) * self.graph.longest

    def work_offsets(self, i64 vertex_work, i64 edge_work, i64 entries_per_unit, i64 hubs=0, i64 hub_work=0):
        """The running sum, from 0, of an estimate of each rank's work.

        An edge costs edge_work, plus a scan of a list as long as its tail's, or hub_work if that is less
        and the tail is a hub. entries_per_unit is a power of two.
        """
        result = np.empty(self.graph.vertices + 1, np.int64)
        cdef i64[::1] offsets = result
        cdef i64 u, length, scan, total = 0
        cdef int shift = lowest_bit(entries_per_unit)
        with nogil:
            offsets[0] = 0
            for u in range(self.graph.vertices):
                length = self.graph.lengths[u]
                scan = min(length >> shift, hub_work) if u < hubs else length >> shift
                total += vertex_work + length * (edge_work + scan)
                offsets[u + 1] = total
        return result

    def count(self, i64[::1] per_vertex, i64 start, i64 stop):
        """Count the triangles whose largest rank is in the range, by that rank too unless given None."""
        cdef u8[::1] scratch = np.zeros(self.scratch_bytes, np.uint8)
        cdef Sink sink = Sink(0, NULL, NULL)
        cdef bint itemize = per_vertex is not None
        cdef i64 u, before
        with nogil:
            for u in range(start, stop):
                before = sink.count
                if self.graph.lengths[u] > 1:
                    self.visit(u, 0, self.graph.lengths[u], &scratch[0], &sink)
                if itemize:
                    per_vertex[u] = sink.count - before
        return sink.count

    def write(self, const i32[::1] names, i32[:, ::1] rows, i64 wanted, i64 u, i64 edge, i64 stop):
        """List triangles from u's given out-edge on, until `wanted` are written or rank `stop` is reached.

        `rows` needs room for wanted + overshoot, or else for all that remain in the range.
        Returns the number written, and the u and edge to resume from.
        """
        cdef u8[::1] scratch = np.zeros(self.scratch_bytes, np.uint8)
        cdef Sink sink = Sink(0, &rows[0, 0], &names[0])
        cdef i64 length
        with nogil:
            while u < stop and sink.count < wanted:
                length = self.graph.lengths[u]
                if length > 1:
                    self.visit(u, edge, min(edge + EDGE_GROUP, length), &scratch[0], &sink)
                edge += EDGE_GROUP
                if edge >= length:
                    u, edge = u + 1, 0
        return sink.count, u, edge
