"""Triangles by bitmaps: mark u's out-neighbours, then meet each of their out-lists with the marks.

The first ranks, the hubs, also keep their out-lists as bit rows, which meet the marks by AND and popcount.
Other lists meet them by gather and bit test. Hub rows are cut into panels one cache line wide and met a
panel at a time, so that marks stay in registers and a panel without marks is skipped. Edges point to smaller
ranks, so panel p needs only the rows from p * PANEL on.

Tallying adds each triangle to its three edges, in a walk without hubs; or to its three vertices, in a walk
whose hubs have whole rows. Those hold edges in both directions, so that one popcount is all a hub is owed.
"""

import numpy as np

from wordram._kernels.triangle_walk cimport OutLists, Sink, TriangleWalk, emit
from wordram._kernels.vector cimport (
    ID_LANES, LANES, LINE, VECTORS, compress_ids, count_ids, first_ids, gather_ids, ids, less_ids, load,
    load_ids, nonzero_lanes, odd_ids, popcount_parts, splat, splat_ids, store, store_ids, sum_lanes,
    sum_parts, vec)
from wordram._kernels.words cimport bit, i32, i64, lowest_bit, prefetch, u64

cdef enum:
    PANEL = 64 * LINE  # columns
    MOST_PANELS = 256  # of a whole row
    HELD = 512  # third vertices that wait to be tallied together

cdef enum Action:
    COUNT, LIST, TALLY_EDGES, TALLY_VERTICES

PANEL_COLUMNS = PANEL
MOST_WHOLE_ROWS = MOST_PANELS * PANEL

cdef i32[16] LANE_NUMBERS = list(range(16))


cdef struct HubRows:
    u64 *words
    i64 count


cdef inline u64 *panel_of(const HubRows *hubs, i64 p) noexcept nogil:
    """Where row 0 of the panel would be, if it were stored."""
    return hubs.words + LINE * (p * hubs.count - PANEL * (p * (p + 1) // 2))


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


cdef inline i64 drop_below(i32 *ranks, i64 count, i32 bound) noexcept nogil:
    cdef i64 i = 0, kept = 0
    cdef unsigned keep
    cdef ids some
    while i < count:
        some = load_ids(ranks + i)
        keep = ~less_ids(some, splat_ids(bound)) & first_ids(count - i)
        compress_ids(ranks + kept, some, keep)
        kept += count_ids(keep)
        i += ID_LANES
    return kept


cdef inline bint is_blank(const u64 *line) noexcept nogil:
    cdef vec any_bits = splat(0)
    cdef i64 part
    for part in range(VECTORS):
        any_bits |= load(line + part * LANES)
    return nonzero_lanes(any_bits) == 0


cdef inline vec count_in_panel(const u64 *panel, const u64 *marks, const i32 *rows, i64 count,
                               const u64 *next_panel) noexcept nogil:
    cdef vec[VECTORS] marked
    cdef vec parts, total = splat(0)
    cdef i64 i, part
    for part in range(VECTORS):
        marked[part] = load(marks + part * LANES)
    for i in range(count):
        prefetch(next_panel + LINE * <i64>rows[i])  # large graphs wait on these lines, not on popcount
        parts = splat(0)
        for part in range(VECTORS):
            parts += popcount_parts(load(panel + LINE * <i64>rows[i] + part * LANES) & marked[part])
        total += sum_parts(parts)
    return total


cdef inline void list_in_panel(const u64 *panel, const u64 *marks, const i32 *rows, i64 count, i32 u,
                               i32 first_column, Sink *sink) noexcept nogil:
    cdef u64[LINE] common
    cdef i64 i, part, word
    cdef unsigned occupied
    cdef vec both
    cdef u64 bits
    cdef Sink local = sink[0]  # in registers, where writing rows cannot alias it
    for i in range(count):
        occupied = 0
        for part in range(VECTORS):
            both = load(panel + LINE * <i64>rows[i] + part * LANES) & load(marks + part * LANES)
            store(common + part * LANES, both)
            occupied |= nonzero_lanes(both) << (part * LANES)
        while occupied:
            word = lowest_bit(occupied)
            bits = common[word]
            emit(&local, u, rows[i], first_column + 64 * word + lowest_bit(bits))
            common[word] = bits & (bits - 1)
            occupied &= occupied - (common[word] == 0)
    sink.count = local.count


cdef inline void meet_hub_rows(const HubRows *hubs, i32 u, const u64 *marks, i32 *rows, i64 count,
                               Sink *sink) noexcept nogil:
    """Uses up `rows`. A hub passes no marks: they are its own row."""
    cdef vec total = splat(0)
    cdef const u64 *line
    cdef i64 p = 0
    while count:
        line = marks + LINE * p if marks != NULL else panel_of(hubs, p) + LINE * <i64>u
        if not is_blank(line):
            if sink.rows == NULL:
                total += count_in_panel(panel_of(hubs, p), line, rows, count, panel_of(hubs, p + 1))
            else:
                list_in_panel(panel_of(hubs, p), line, rows, count, u, p * PANEL, sink)
        p += 1
        count = drop_below(rows, count, p * PANEL)
    sink.count += sum_lanes(total)


cdef inline void tally_whole_rows(const u64 *words, i64 width, const u64 *marks, const i32 *rows, i64 count,
                                  Sink *sink) noexcept nogil:
    cdef i32[MOST_PANELS] lines
    cdef const u64 *row
    cdef const u64 *next_row
    cdef i64 i, line, part, word, found, used = 0, twice = 0
    cdef vec parts, total
    for line in range(width // LINE):
        lines[used] = LINE * line
        used += not is_blank(marks + LINE * line)
    for i in range(count):
        row, next_row = words + width * rows[i], words + width * rows[min(i + 2, count - 1)]
        total = splat(0)
        for line in range(used):
            prefetch(next_row + lines[line])
            parts = splat(0)
            for part in range(VECTORS):
                word = lines[line] + part * LANES
                parts += popcount_parts(load(row + word) & load(marks + word))
            total += sum_parts(parts)
        found = sum_lanes(total)
        sink.totals[rows[i]] += found
        twice += found
    sink.count += twice // 2


cdef inline i64 tally_thirds(const i32 *thirds, i64 count, i64 *totals) noexcept nogil:
    cdef i64 i
    for i in range(count):
        totals[thirds[i]] += 1
    return 0


cdef inline void meet_lists(const OutLists *graph, i32 u, const u64 *marks, const i32 *middles, i64 count,
                            Sink *sink, Action action) noexcept nogil:
    """The action is a constant at each call, so that its loop is compiled alone."""
    cdef i32[HELD + ID_LANES] thirds
    cdef const i32 *out
    cdef i32 *supports
    cdef i64 i, left, before, found = 0, held = 0
    cdef unsigned hits
    cdef ids some, marked, lanes = load_ids(LANE_NUMBERS)
    for i in range(count):
        out = graph.heads + graph.starts[middles[i]]
        left, before = graph.lengths[middles[i]], found
        while True:  # an empty list too: a wasted step is cheaper than a mispredicted branch
            some = load_ids(out)
            marked = gather_ids(<const i32 *>marks, some >> 5) >> (some & 31)
            hits = odd_ids(marked) & first_ids(left)
            if action == LIST:
                while hits:
                    emit(sink, u, middles[i], out[lowest_bit(hits)])
                    hits &= hits - 1
            else:
                found += count_ids(hits)
            if action == TALLY_EDGES:
                supports = sink.supports + (out - graph.heads)
                store_ids(supports, load_ids(supports) + (marked & ((lanes - <i32>left) >> 31) & 1))
            if action == TALLY_EDGES or action == TALLY_VERTICES:
                compress_ids(thirds + held, some, hits)
                held += count_ids(hits)
                if held >= HELD:
                    held = tally_thirds(thirds, held, sink.totals)
            out += ID_LANES
            left -= ID_LANES
            if left <= 0:
                break
        if action == TALLY_EDGES or action == TALLY_VERTICES:
            sink.totals[middles[i]] += found - before
    tally_thirds(thirds, held, sink.totals)
    if action == TALLY_EDGES:  # of u's triangles, those at a neighbour are those on the edge to it
        for i in range(count):
            sink.supports[middles + i - graph.heads] += sink.totals[middles[i]]
            sink.totals[middles[i]] = 0
    sink.count += found


cdef class BitsetWalk(TriangleWalk):
    cdef HubRows hubs
    cdef object hub_memory
    cdef i64 mark_words, width  # of a whole row

    def __init__(self, edges, i64 hubs, whole_rows=None):
        """Call `fill` on ranks 0 to `hubs` before walking, or give whole rows and only tally vertices."""
        super().__init__(edges)
        self.mark_words = LINE * (self.graph.vertices // PANEL + 1)
        self.scratch_bytes = 8 * self.mark_words + 2 * 4 * (self.graph.longest + ID_LANES)
        cdef u64[:, ::1] rows = whole_rows
        if rows is not None and hubs:
            self.hub_memory, self.hubs, self.width = whole_rows, HubRows(&rows[0, 0], hubs), rows.shape[1]
            return
        cdef i64 panels = (hubs + PANEL - 1) // PANEL
        cdef i64 lines = panels * hubs - PANEL * (panels * (panels - 1) // 2)
        self.hub_memory = np.zeros(LINE * (lines + 1), np.uint64)
        cdef u64[::1] words = self.hub_memory
        self.hubs = HubRows(<u64 *>((<size_t>&words[0] + 63) & ~<size_t>63), hubs)

    def fill(self, i64 start, i64 stop):
        cdef HubRows hubs = self.hubs
        cdef const i32 *out
        cdef i64 v, i
        cdef u64 w
        with nogil:
            for v in range(start, stop):
                out = self.graph.heads + self.graph.starts[v]
                for i in range(self.graph.lengths[v]):
                    w = out[i]
                    panel_of(&hubs, w // PANEL)[LINE * v + w // 64 % LINE] |= bit(w & 63)

    cdef void visit(self, i32 u, i64 first, i64 stop, void *scratch, Sink *sink) noexcept nogil:
        cdef const i32 *out = self.graph.heads + self.graph.starts[u]
        cdef i64 i, length = self.graph.lengths[u]
        cdef u64 *marks = <u64 *>scratch
        cdef i32 *hub_ends = <i32 *>(marks + self.mark_words)
        cdef i32 *other_ends = hub_ends + self.graph.longest + ID_LANES
        cdef const i32 *others = out + first
        cdef i64 hub_count = 0, before = sink.count
        if self.hubs.count:
            hub_count = split_at(out + first, stop - first, self.hubs.count, hub_ends, other_ends)
            others = other_ends
        if u < self.hubs.count and not self.width:
            meet_hub_rows(&self.hubs, u, NULL, hub_ends, hub_count, sink)
            return
        for i in range(stop - first - hub_count):
            prefetch(self.graph.heads + self.graph.starts[others[i]])
            prefetch(self.graph.lengths + others[i])
        for i in range(length):
            marks[out[i] >> 6] |= bit(out[i] & 63)
        if hub_count and self.width:
            tally_whole_rows(self.hubs.words, self.width, marks, hub_ends, hub_count, sink)
        elif hub_count:
            meet_hub_rows(&self.hubs, u, marks, hub_ends, hub_count, sink)
        if sink.rows != NULL:
            meet_lists(&self.graph, u, marks, others, stop - first - hub_count, sink, LIST)
        elif sink.supports != NULL:
            meet_lists(&self.graph, u, marks, out, length, sink, TALLY_EDGES)
        elif sink.totals != NULL:
            meet_lists(&self.graph, u, marks, others, stop - first - hub_count, sink, TALLY_VERTICES)
            sink.totals[u] += sink.count - before
        else:
            meet_lists(&self.graph, u, marks, others, stop - first - hub_count, sink, COUNT)
        for i in range(length):
            marks[out[i] >> 6] = 0
