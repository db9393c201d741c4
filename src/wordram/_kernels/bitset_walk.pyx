"""Triangles by bitmaps: mark u's out-neighbours, then meet each of their out-lists with the marks.

The first ranks, the hubs, also keep their out-lists as bit rows. Other lists meet the marks by gather and
bit test. Tallying adds each triangle to its three edges, in a walk without hubs; or to its three vertices,
in a walk whose hubs have whole rows.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from wordram._kernels.hub_rows cimport MOST_PANELS, PANEL, HubRows, list_hub_rows, panel_of, tally_whole_rows
from wordram._kernels.line_queue cimport LineQueue, count_hub_rows, drain
from wordram._kernels.short_lists cimport BATCH, SHORT, Batch, count_short_lists
from wordram._kernels.triangle_walk cimport OutLists, Sink, TriangleWalk, emit
from wordram._kernels.vector cimport (
    ID_LANES, LINE, compress_ids, count_ids, first_ids, gather_ids, ids, lane_ids, less_ids, load_ids,
    odd_ids, splat_ids, store_ids)
from wordram._kernels.words cimport at_line, bit, i32, i64, prefetch, u8, u64

cdef enum:
    HELD = 512  # triangles that wait to be delivered together, which spares a branch on each

cdef enum Action:
    COUNT, LIST, TALLY_EDGES, TALLY_VERTICES

PANEL_COLUMNS = PANEL
MOST_WHOLE_ROWS = MOST_PANELS * PANEL


cdef inline i64 split_at(const i32 *ranks, i64 count, i32 bound, i32 *below, i32 *rest) noexcept nogil:
    """Copy the ranks to two lists, in order, and return how many are below the bound."""
    cdef i64 i = 0, low = 0
    cdef unsigned is_low
    cdef ids some
    while i < count:
        some = load_ids(ranks + i)
        is_low = less_ids(some, splat_ids(bound)) & first_ids(count - i)
        compress_ids(rest + i - low, some, is_low ^ first_ids(count - i))
        compress_ids(below + low, some, is_low)
        low += count_ids(is_low)
        i += ID_LANES
    return low


cdef inline void mark(u64 *marks, const i32 *ranks, i64 count) noexcept nogil:
    cdef i64 i
    for i in range(count):
        marks[ranks[i] >> 6] |= bit(ranks[i] & 63)


cdef inline void deliver(i32 u, const i32 *seconds, const i32 *thirds, i64 count, Sink *sink,
                         Action action) noexcept nogil:
    cdef Sink local = sink[0]  # in registers, where writing cannot alias it
    cdef i64 i
    for i in range(count):
        if action == LIST:
            emit(&local, u, seconds[i], thirds[i])
        else:
            local.totals[thirds[i]] += 1
    sink.count += count


cdef inline void meet_lists(const OutLists *graph, i32 u, const u64 *marks, const i32 *middles, i64 count,
                            Sink *sink, Action action) noexcept nogil:
    """The action is a constant at each call, so that its loop is compiled alone."""
    cdef i32[HELD + ID_LANES] seconds, thirds
    cdef const i32 *out
    cdef i32 *supports
    cdef i64 i, left, before, found = 0, delivered = 0
    cdef unsigned hits
    cdef ids some, marked, lanes = lane_ids()
    for i in range(count):
        out = graph.heads + graph.starts[middles[i]]
        left, before = graph.lengths[middles[i]], found
        while True:  # an empty list too: a wasted step is cheaper than a mispredicted branch
            some = load_ids(out)
            marked = gather_ids(<const i32 *>marks, some >> 5) >> (some & 31)
            hits = odd_ids(marked) & first_ids(left)
            if action == LIST:
                store_ids(seconds + found - delivered, splat_ids(middles[i]))
            elif action == TALLY_EDGES:
                supports = sink.supports + (out - graph.heads)
                store_ids(supports, load_ids(supports) + (marked & ((lanes - <i32>left) >> 31) & 1))
            if action != COUNT:
                compress_ids(thirds + found - delivered, some, hits)
            found += count_ids(hits)
            if action != COUNT and found - delivered >= HELD:
                deliver(u, seconds, thirds, found - delivered, sink, action)
                delivered = found
            out += ID_LANES
            left -= ID_LANES
            if left <= 0:
                break
        if action == TALLY_EDGES or action == TALLY_VERTICES:
            sink.totals[middles[i]] += found - before
    if action == COUNT:
        sink.count += found
    else:
        deliver(u, seconds, thirds, found - delivered, sink, action)
    if action == TALLY_EDGES:  # of u's triangles, those at a neighbour are those on the edge to it
        for i in range(count):
            sink.supports[middles + i - graph.heads] += sink.totals[middles[i]]
            sink.totals[middles[i]] = 0


@cython.final
cdef class BitsetWalk(TriangleWalk):
    cdef HubRows hubs
    cdef object hub_memory
    cdef i64 mark_words, width  # of a whole row

    def __init__(self, edges, i64 hubs, whole_rows=None):
        """Call `fill` on ranks 0 to `hubs` before walking, or give whole rows and only tally vertices."""
        super().__init__(edges)
        self.mark_words = LINE * (self.graph.vertices // PANEL + 1)
        self.scratch_bytes = sizeof(LineQueue) + 8 * (self.mark_words + 2 * LINE)
        self.scratch_bytes += 2 * 4 * (self.graph.longest + ID_LANES)
        cdef u64[:, ::1] rows = whole_rows
        if rows is not None and hubs:
            self.hub_memory, self.hubs, self.width = whole_rows, HubRows(&rows[0, 0], hubs), rows.shape[1]
            return
        cdef i64 panels = (hubs + PANEL - 1) // PANEL
        cdef i64 lines = panels * hubs - PANEL * (panels * (panels - 1) // 2)
        self.hub_memory = np.empty(LINE * (lines + 1), np.uint64)
        cdef u64[::1] words = self.hub_memory
        self.hubs = HubRows(<u64 *>at_line(&words[0]), hubs)

    def fill(self, i64 start, i64 stop):
        cdef u64[::1] marks = np.zeros(LINE * (stop // PANEL + 1), np.uint64)
        cdef i64 v, p
        with nogil:
            for v in range(start, stop):
                mark(&marks[0], self.graph.heads + self.graph.starts[v], self.graph.lengths[v])
                for p in range(v // PANEL + 1):
                    memcpy(panel_of(&self.hubs, p) + LINE * v, &marks[LINE * p], 8 * LINE)
                    memset(&marks[LINE * p], 0, 8 * LINE)

    def count(self, i64[::1] per_vertex, i64 start, i64 stop):
        """A plain total lets vertices share the work, in batches and in the queue."""
        if per_vertex is not None or ID_LANES < <int>SHORT:
            return TriangleWalk.count(self, per_vertex, start, stop)
        cdef u8[::1] scratch = np.zeros(self.scratch_bytes, np.uint8)
        cdef u8[::1] batch_memory = np.empty(sizeof(Batch), np.uint8)
        cdef LineQueue *queue = <LineQueue *>at_line(&scratch[0])
        cdef Batch *batch = <Batch *>&batch_memory[0]
        cdef Sink sink = Sink(0, NULL, NULL, NULL, NULL)
        cdef i64 i, u, end
        with nogil:
            while start < stop:
                end = min(start + BATCH, stop)
                sink.count += count_short_lists(batch, &self.graph, &self.hubs, start, end)
                for i in range(batch.long_count):
                    u = batch.long_ones[i]
                    self.meet(u, 0, self.graph.lengths[u], queue, &sink)
                start = end
            sink.count += drain(queue, &self.hubs)
        return sink.count

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef LineQueue *queue = <LineQueue *>at_line(scratch)
        self.meet(u, first, stop, queue, sink)
        if ID_LANES > 1 and queue.pairs:
            sink.count += drain(queue, &self.hubs)

    cdef inline void meet(self, i32 u, i64 first, i64 stop, LineQueue *queue, Sink *sink) noexcept nogil:
        """`visit`, but part of a count may be left in the queue, which the rest of the scratch follows."""
        cdef const i32 *out = self.graph.heads + self.graph.starts[u]
        cdef i64 i, length = self.graph.lengths[u]
        cdef u64 *marks = <u64 *>at_line(queue + 1)
        cdef i32 *hub_ends = <i32 *>(marks + self.mark_words)
        cdef i32 *other_ends = hub_ends + self.graph.longest + ID_LANES
        cdef const i32 *others = out + first
        cdef i64 hub_count = 0, before = sink.count
        if self.hubs.count:
            hub_count = split_at(out + first, stop - first, self.hubs.count, hub_ends, other_ends)
            others = other_ends
        cdef i64 other_count = stop - first - hub_count
        for i in range(other_count):
            prefetch(self.graph.heads + self.graph.starts[others[i]])
            prefetch(self.graph.heads + self.graph.starts[others[i]] + 15)
            prefetch(self.graph.lengths + others[i])
        mark(marks, out, length)
        if sink.rows != NULL:
            list_hub_rows(&self.hubs, u, marks, hub_ends, hub_count, sink)
            meet_lists(&self.graph, u, marks, others, other_count, sink, LIST)
        elif sink.supports != NULL:
            meet_lists(&self.graph, u, marks, out, length, sink, TALLY_EDGES)
        elif sink.totals != NULL:
            if hub_count:
                tally_whole_rows(self.hubs.words, self.width, marks, hub_ends, hub_count, sink)
            meet_lists(&self.graph, u, marks, others, other_count, sink, TALLY_VERTICES)
            sink.totals[u] += sink.count - before
        else:
            sink.count += count_hub_rows(&self.hubs, marks, hub_ends, hub_count, queue)
            meet_lists(&self.graph, u, marks, others, other_count, sink, COUNT)
        if u < self.hubs.count and u < 64 * length:
            memset(marks, 0, 8 * (u // 64 + 1))
        else:
            for i in range(length):
                marks[out[i] >> 6] = 0
