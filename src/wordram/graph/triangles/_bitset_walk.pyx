"""Triangles by bitmaps: mark u's out-neighbours, then intersect each of their out-lists with the marks.

Requires edges that point to smaller ranks. The lists need not ascend.

A triangle is a wedge u, v, w whose end w is marked. The first ranks, the hubs, also keep their out-lists as
bit rows (`_hub_rows.pxd`); other lists are tested by gather and bit test. Tallying adds each triangle to its
three edges, in a walk without hubs; or to its three vertices, in a walk whose hubs have whole rows. Where
edges carry weights or directions, those are the marks (`_edge_values.pxd`).

In a real network most out-lists fit one register, and such a vertex costs more in mispredicted loops and
cache misses than in work. So a count flattens a batch of them into arrays of edges, and each step is one long
loop. Nothing is marked: a list is compared with the tail's own, and a hub's row is asked for single bits.
Listing and tallying use such a batch to skip the vertices that have no triangle, while those are many.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from wordram._data.csr cimport Lists, list_at
from wordram._native.simd cimport (
    ID_LANES, LINE, compress_ids, count_ids, equal_to_any, first_ids, gather_ids, ids, lane_ids, less_ids,
    load_ids, odd_ids, splat_ids, store_ids)
from wordram._native.words cimport at_line, bit, i32, i64, popcount, prefetch, put, u8, u64
from wordram.graph.triangles._edge_values cimport CENSUS_COPIES, EdgeValues, WeightMark, classify, weigh
from wordram.graph.triangles._hub_rows cimport (
    MOST_PANELS, PANEL, PANEL_SHIFT, HubRows, LineQueue, count_hub_rows, drain, list_hub_rows, panel_of,
    tally_whole_rows)
from wordram.graph.triangles._walk cimport Sink, TriangleWalk, emit

cdef enum:
    HELD = 512  # triangles that wait to be delivered together, which spares a branch on each

cdef enum:  # for short lists
    BATCH = 128  # vertices
    SHORT = 8  # the longest list taken, if a register holds it
    EDGES = BATCH * SHORT
    WEDGES = (EDGES * SHORT) >> 1
    LISTS_AHEAD = 16
    FEWEST_SIFTED = 1024  # vertices
    UNSIFTED = 15  # words of vertices, after one in which sifting did not pay
    NOBODY = 0x7FFFFFFF  # pads a list, and is above every rank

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
        put(marks, ranks[i])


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


cdef inline void probe_lists(const Lists *graph, i32 u, const u64 *marks, const i32 *middles, i64 count,
                             Sink *sink, Action action) noexcept nogil:
    """Test the middles' out-lists against u's marks. A constant action gets a loop compiled for it."""
    cdef i32[HELD + ID_LANES] seconds, thirds
    cdef const i32 *out
    cdef i32 *supports
    cdef i64 i, left, before, found = 0, delivered = 0
    cdef unsigned hits
    cdef ids some, marked, lanes = lane_ids()
    for i in range(count):
        out = list_at(graph, middles[i])
        left, before = graph.lengths[middles[i]], found
        while True:  # an empty list too: a wasted step is cheaper than a mispredicted branch
            some = load_ids(out)
            marked = gather_ids(<const i32 *>marks, some >> 5) >> (some & 31)
            hits = odd_ids(marked) & first_ids(left)
            if action == LIST:
                store_ids(seconds + found - delivered, splat_ids(middles[i]))
            elif action == TALLY_EDGES:
                supports = sink.supports + (out - graph.values)
                # The sign mask clears the lanes past the list's end, which avoids a branch.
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
            sink.supports[middles + i - graph.values] += sink.totals[middles[i]]
            sink.totals[middles[i]] = 0


cdef struct Edges:
    i32[EDGES + ID_LANES] tails  # where the tail's list is, in the batch
    i32[EDGES + ID_LANES] heads


cdef struct Batch:
    i32[EDGES + ID_LANES] lists
    Edges to_hubs, to_others
    i32[WEDGES + ID_LANES] lines, columns  # the bits to look at
    const i32 *scanned[EDGES + LISTS_AHEAD]
    i32[BATCH] long_ones  # the vertices left to the caller
    i64 long_count
    i64 hub_edges, other_edges
    bint has_halves  # whether no list is longer than half of SHORT
    i64 rest  # words of vertices until sifting is tried again


cdef inline i64 add_edges(Edges *edges, i64 count, i32 tail, ids heads, unsigned keep) noexcept nogil:
    store_ids(edges.tails + count, splat_ids(tail))
    compress_ids(edges.heads + count, heads, keep)
    return count + count_ids(keep)


cdef inline i64 count_on_rows(Batch *batch, const HubRows *hubs) noexcept nogil:
    cdef i64 i, bits = 0, found = 0
    cdef ids some, panels, hub
    cdef unsigned keep
    cdef i32 column
    for i in range(batch.hub_edges):
        some, hub = load_ids(batch.lists + batch.to_hubs.tails[i]), splat_ids(batch.to_hubs.heads[i])
        keep = less_ids(some, hub) & first_ids(SHORT)
        panels = (some & ((some - hub) >> 31)) >> PANEL_SHIFT  # 0 where not kept, so that nothing overflows
        # panel_line, in each lane
        hub += panels * (splat_ids(hubs.count) - ((panels + 1) << (PANEL_SHIFT - 1)))
        compress_ids(batch.lines + bits, hub, keep)
        compress_ids(batch.columns + bits, some, keep)
        bits += count_ids(keep)
    for i in range(bits):
        column = batch.columns[i]
        found += hubs.words[LINE * <i64>batch.lines[i] + (column >> 6 & (LINE - 1))] >> (column & 63) & 1
    return found


cdef inline u64 search_lists(Batch *batch, const Lists *graph, int longest, bint sifts) noexcept nogil:
    """Count the triangles of the edges to vertices that are not hubs, or set a bit for each tail with any.

    The last two arguments are constants.
    """
    cdef i64 i, left, edges = batch.other_edges
    cdef u64 found = 0
    cdef unsigned hits
    cdef const i32 *out
    cdef const i32 *own
    for i in range(edges):
        batch.scanned[i] = list_at(graph, batch.to_others.heads[i])
        batch.to_others.heads[i] = graph.lengths[batch.to_others.heads[i]]
    for i in range(LISTS_AHEAD):  # Even a pointer that is only prefetched must be valid.
        batch.scanned[edges + i] = graph.values
    for i in range(edges):
        prefetch(batch.scanned[i + LISTS_AHEAD])
        prefetch(batch.scanned[i + LISTS_AHEAD] + 15)
        out, left, own = batch.scanned[i], batch.to_others.heads[i], batch.lists + batch.to_others.tails[i]
        while True:
            hits = equal_to_any(load_ids(out), own, longest) & first_ids(left)
            if sifts:
                found |= <u64>(hits != 0) << (<u64>batch.to_others.tails[i] // SHORT)
            else:
                found += count_ids(hits)
            out += ID_LANES
            left -= ID_LANES
            if left <= 0:
                break
    return found


cdef inline u64 search_short_lists(Batch *batch, const Lists *graph, bint sifts) noexcept nogil:
    if batch.has_halves:
        return search_lists(batch, graph, SHORT // 2, sifts)
    return search_lists(batch, graph, SHORT, sifts)


cdef inline void flatten(Batch *batch, const Lists *graph, const HubRows *hubs, i64 start,
                         i64 stop) noexcept nogil:
    """Take the edges of those among up to BATCH vertices whose lists are short. Needs SHORT id lanes."""
    cdef i64 u, length, to_hubs = 0, to_others = 0, long_count = 0
    cdef unsigned listed, is_hub, any_listed = 0
    cdef i32 place
    cdef ids some
    for u in range(start, stop):
        length, place = graph.lengths[u], SHORT * (u - start)
        batch.long_ones[long_count] = u
        long_count += length > SHORT
        # Masks avoid branches here: any other list gets length 0, and lanes past the end become NOBODY.
        length &= -<i64>((length >= 2) & (length <= SHORT))
        some, listed = load_ids(list_at(graph, u)), first_ids(length)
        store_ids(batch.lists + place, some | (((splat_ids(length - 1) - lane_ids()) >> 31) & NOBODY))
        is_hub = less_ids(some, splat_ids(hubs.count)) & listed
        if hubs.count:
            to_hubs = add_edges(&batch.to_hubs, to_hubs, place, some, is_hub)
        to_others = add_edges(&batch.to_others, to_others, place, some, is_hub ^ listed)
        any_listed |= listed
    batch.long_count, batch.hub_edges, batch.other_edges = long_count, to_hubs, to_others
    batch.has_halves = not any_listed >> (SHORT // 2)


@cython.final
cdef class BitsetWalk(TriangleWalk):
    cdef HubRows hubs
    cdef object hub_memory
    cdef i64 mark_words, width  # of a whole row
    cdef i64 batch_place  # in the scratch, or 0 if vertices are not sifted

    def __init__(self, edges, i64 hubs, whole_rows=None):
        """Call `fill` on ranks 0 to `hubs` before walking, or give whole rows and only tally vertices."""
        super().__init__(edges)
        self.mark_words = LINE * (self.graph.count // PANEL + 1)
        self.scratch_bytes = sizeof(LineQueue) + 8 * (self.mark_words + 2 * LINE)
        self.scratch_bytes += 2 * 4 * (self.longest + ID_LANES)
        if ID_LANES >= <int>SHORT and self.graph.count >= FEWEST_SIFTED:
            self.batch_place, self.scratch_bytes = self.scratch_bytes, self.scratch_bytes + sizeof(Batch) + 64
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
                mark(&marks[0], list_at(&self.graph, v), self.graph.lengths[v])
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
        cdef Sink sink = Sink(0, NULL, NULL, NULL, NULL, NULL)
        cdef i64 i, u, end
        with nogil:
            while start < stop:
                end = min(start + BATCH, stop)
                flatten(batch, &self.graph, &self.hubs, start, end)
                sink.count += count_on_rows(batch, &self.hubs) + search_short_lists(batch, &self.graph, False)
                for i in range(batch.long_count):
                    u = batch.long_ones[i]
                    self.visit_queued(u, 0, self.graph.lengths[u], queue, &sink)
                start = end
            sink.count += drain(queue, &self.hubs)
        return sink.count

    def weigh(self, const double[::1] weights, double[::1] sums, double[:, ::1] marks, i64 start, i64 stop):
        """For each edge that leaves this range, sum the weights of its tail's triangles that it lies in.

        `sums` starts as zeros. So does `marks`, which is scratch with two columns and a row for each vertex.
        """
        cdef EdgeValues values = EdgeValues(
            &weights[0], <WeightMark *>&marks[0, 0], &sums[0], NULL, NULL, NULL)
        self.count_into(Sink(0, NULL, NULL, NULL, NULL, &values), None, start, stop)

    def classify(self, const u8[::1] directions, u8[::1] marks, i64 start, i64 stop):
        """Count this range's wedges u > v > w by the directions of uv, uw and vw, each seen from its tail.

        `marks` has a zero for each vertex, and is left so.
        """
        census = np.zeros((CENSUS_COPIES, 4, 4, 4), np.int64)
        cdef i64[:, :, :, ::1] counts = census
        cdef EdgeValues values = EdgeValues(NULL, NULL, NULL, &directions[0], &marks[0], &counts[0, 0, 0, 0])
        self.count_into(Sink(0, NULL, NULL, NULL, NULL, &values), None, start, stop)
        return census.sum(axis=0)

    cdef u64 worth_visits(self, i64 start, i64 stop, void *scratch, const Sink *sink) noexcept nogil:
        cdef u64 kept, worth = TriangleWalk.worth_visits(self, start, stop, scratch, sink)
        if not (self.batch_place and worth) or (sink.edge_values and sink.edge_values.directions):
            return worth
        cdef Batch *batch = <Batch *>at_line(<u8 *>scratch + self.batch_place)
        cdef i64 i
        if batch.rest:
            batch.rest -= 1
            return worth
        flatten(batch, &self.graph, &self.hubs, start, stop)
        kept = search_short_lists(batch, &self.graph, True)
        for i in range(batch.hub_edges):
            kept |= bit(batch.to_hubs.tails[i] // SHORT)
        for i in range(batch.long_count):
            kept |= bit(batch.long_ones[i] - start)
        batch.rest = UNSIFTED * (3 * popcount(kept) > 2 * popcount(worth))
        return kept

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef LineQueue *queue = <LineQueue *>at_line(scratch)
        if sink.edge_values == NULL:
            self.visit_queued(u, first, stop, queue, sink)
            if ID_LANES > 1 and queue.pairs:
                sink.count += drain(queue, &self.hubs)
        elif sink.edge_values.weights != NULL:
            weigh(sink.edge_values, &self.graph, u)
        else:
            classify(sink.edge_values, &self.graph, u)

    cdef inline void visit_queued(self, i32 u, i64 first, i64 stop, LineQueue *queue,
                                  Sink *sink) noexcept nogil:
        """Send the sink the triangles of u's out-edges first to stop, but leave part of a count queued.

        The rest of the scratch follows the queue.
        """
        cdef const i32 *out = list_at(&self.graph, u)
        cdef i64 i, length = self.graph.lengths[u]
        cdef u64 *marks = <u64 *>at_line(queue + 1)
        cdef i32 *hub_ends = <i32 *>(marks + self.mark_words)
        cdef i32 *other_ends = hub_ends + self.longest + ID_LANES
        cdef const i32 *others = out + first
        cdef i64 hub_count = 0, before = sink.count
        if self.hubs.count:
            hub_count = split_at(out + first, stop - first, self.hubs.count, hub_ends, other_ends)
            others = other_ends
        cdef i64 other_count = stop - first - hub_count
        for i in range(other_count):
            prefetch(list_at(&self.graph, others[i]))
            prefetch(list_at(&self.graph, others[i]) + 15)
            prefetch(self.graph.lengths + others[i])
        mark(marks, out, length)
        if sink.rows != NULL:
            list_hub_rows(&self.hubs, u, marks, hub_ends, hub_count, sink)
            probe_lists(&self.graph, u, marks, others, other_count, sink, LIST)
        elif sink.supports != NULL:
            probe_lists(&self.graph, u, marks, out, length, sink, TALLY_EDGES)
        elif sink.totals != NULL:
            if hub_count:
                tally_whole_rows(self.hubs.words, self.width, marks, hub_ends, hub_count, sink)
            probe_lists(&self.graph, u, marks, others, other_count, sink, TALLY_VERTICES)
            sink.totals[u] += sink.count - before
        else:
            sink.count += count_hub_rows(&self.hubs, marks, hub_ends, hub_count, queue)
            probe_lists(&self.graph, u, marks, others, other_count, sink, COUNT)
        if u < self.hubs.count and u < 64 * length:
            memset(marks, 0, 8 * (u // 64 + 1))
        else:
            for i in range(length):
                marks[out[i] >> 6] = 0
