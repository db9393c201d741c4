# The hubs' bit rows, and their intersection with a vertex's marks by AND and popcount.
#
# Requires rows and marks that are a whole number of cache lines wide.
#
# Rows are cut into panels one line wide and read a panel at a time, so that marks stay in registers and a
# panel without marks is skipped. Edges point to smaller ranks, so panel p needs only the rows from p * PANEL
# on. A whole row instead holds a hub's edges in both directions, so one popcount gives its triangles with
# this vertex.
#
# On skewed graphs most of a count's time is spent here. On a large one each line of a row is a cache miss,
# and a vertex has too few in one panel to hide that. So pairs of a row's line and a line of marks wait in a
# `LineQueue`, which fetches ahead.

from wordram._native.bit_rows cimport common_ones
from wordram._native.simd cimport (
    ID_LANES, LANES, LINE, VECS, compress_ids, count_ids, first_ids, ids, lane_ids, less_ids, load, load_ids,
    nonzero_lanes, splat, splat_ids, store, store_ids, sum_lanes, vec)
from wordram._native.words cimport i32, i64, lowest_bit, prefetch, u64
from wordram.graph.triangles._walk cimport GROUP_EDGES, Sink, write_row

cdef enum:
    PANEL_SHIFT = 9
    PANEL = 1 << PANEL_SHIFT  # columns, or one line
    MOST_PANELS = 256  # of a whole row


cdef struct HubRows:
    u64 *words
    i64 count


cdef inline i64 panel_line(const HubRows *hubs, i64 p) noexcept nogil:
    """The line where row 0 of the panel would be, if it were stored."""
    return p * (hubs.count - PANEL // 2 * (p + 1))


cdef inline u64 *panel_of(const HubRows *hubs, i64 p) noexcept nogil:
    return hubs.words + LINE * panel_line(hubs, p)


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
    for part in range(VECS):
        any_bits |= load(line + part * LANES)
    return nonzero_lanes(any_bits) == 0


cdef inline void list_in_panel(const u64 *panel, const u64 *marks, const i32 *rows, i64 count, i32 u,
                               i32 first_column, const u64 *next_panel, Sink *sink) noexcept nogil:
    """List the triangles that at most GROUP_EDGES rows close in one panel.

    Takes one bit from every non-zero word, round after round: a loop over each word would mispredict.
    """
    cdef u64[GROUP_EDGES * LINE] common
    cdef i32[GROUP_EDGES * LINE + ID_LANES] words  # the non-zero ones
    cdef i32[GROUP_EDGES] lows, highs
    cdef i64 i, part, word, kept, live = 0
    cdef unsigned occupied, keep
    cdef vec both
    cdef u64 bits
    for i in range(count):
        prefetch(next_panel + LINE * <i64>rows[i])
        lows[i], highs[i] = min(sink.names[u], sink.names[rows[i]]), max(sink.names[u], sink.names[rows[i]])
        occupied = 0
        for part in range(VECS):
            both = load(panel + LINE * <i64>rows[i] + part * LANES) & load(marks + part * LANES)
            store(common + LINE * i + part * LANES, both)
            occupied |= nonzero_lanes(both) << (part * LANES)
        for part in range((LINE + ID_LANES - 1) // ID_LANES):
            keep = occupied >> (part * ID_LANES) & first_ids(LINE)
            compress_ids(words + live, lane_ids() + <i32>(LINE * i + part * ID_LANES), keep)
            live += count_ids(keep)
    cdef const i32 *names = sink.names + first_column
    cdef i32 *row = sink.rows + 3 * sink.count
    while live:
        sink.count += live
        kept = 0
        for i in range(live):
            word = words[i]
            bits = common[word]
            write_row(row, lows[word >> 3], highs[word >> 3], names[64 * (word & 7) + lowest_bit(bits)])
            row += 3
            common[word], words[kept] = bits & (bits - 1), word
            kept += bits & (bits - 1) != 0
        live = kept


cdef inline void list_hub_rows(const HubRows *hubs, i32 u, const u64 *marks, i32 *rows, i64 count,
                               Sink *sink) noexcept nogil:
    """List the triangles of u's edges to the hubs in `rows`, which it uses up."""
    cdef const u64 *line
    cdef i64 p = 0
    while count:
        line = marks + LINE * p
        if not is_blank(line):
            list_in_panel(panel_of(hubs, p), line, rows, count, u, p * PANEL, panel_of(hubs, p + 1), sink)
        p += 1
        count = drop_below(rows, count, p * PANEL)


cdef inline void tally_whole_rows(const u64 *words, i64 width, const u64 *marks, const i32 *rows, i64 count,
                                  Sink *sink) noexcept nogil:
    cdef i32[MOST_PANELS] lines
    cdef const u64 *row
    cdef const u64 *next_row
    cdef i64 i, line, found, used = 0, twice = 0
    cdef vec total
    for line in range(width // LINE):
        lines[used] = LINE * line
        used += not is_blank(marks + LINE * line)
    for i in range(count):
        row, next_row = words + width * rows[i], words + width * rows[min(i + 2, count - 1)]
        total = splat(0)
        for line in range(used):
            prefetch(next_row + lines[line])
            total += common_ones(row + lines[line], marks + lines[line])
        found = sum_lanes(total)
        sink.totals[rows[i]] += found
        twice += found
    sink.count += twice // 2


cdef enum:
    PAIRS = 1024
    MARK_LINES = 128
    AHEAD = 24
    MANY_ROWS = 48  # in one panel; those are read at once, with the marks in registers


cdef struct LineQueue:  # starts as zeros
    u64[MARK_LINES * LINE] marks
    i32[PAIRS + MANY_ROWS + AHEAD] row_lines
    i32[PAIRS + MANY_ROWS + AHEAD] mark_words
    i64 pairs
    i64 words


cdef inline i64 drain(LineQueue *queue, const HubRows *hubs) noexcept nogil:
    cdef vec total = splat(0)
    cdef i64 i
    for i in range(queue.pairs):
        prefetch(hubs.words + LINE * <i64>queue.row_lines[i + AHEAD])
        total += common_ones(hubs.words + LINE * <i64>queue.row_lines[i], queue.marks + queue.mark_words[i])
    queue.pairs = queue.words = 0
    return sum_lanes(total)


cdef inline i64 count_in_panel(const u64 *panel, const u64 *next_panel, const u64 *marks, const i32 *rows,
                               i64 count) noexcept nogil:
    cdef vec total = splat(0)
    cdef i64 i
    for i in range(count):
        prefetch(next_panel + LINE * <i64>rows[i])
        total += common_ones(panel + LINE * <i64>rows[i], marks)
    return sum_lanes(total)


cdef inline i64 count_hub_rows(const HubRows *hubs, const u64 *marks, i32 *rows, i64 count,
                               LineQueue *queue) noexcept nogil:
    """Count the marks in `rows`, which it uses up. Part of the count comes only from a later `drain`."""
    cdef i64 i, first, wanted, p = 0, found = 0
    while count:
        # `wanted` is all ones, or zero for a blank line: a mask that avoids a branch.
        first, wanted = panel_line(hubs, p), -<i64>(not is_blank(marks))
        if count & wanted >= (MANY_ROWS if ID_LANES > 1 else 1):  # queuing one id at a time does not pay
            found += count_in_panel(
                hubs.words + LINE * first, hubs.words + LINE * panel_line(hubs, p + 1), marks, rows, count)
        elif ID_LANES > 1:  # a blank line is written too, and then not kept: a branch would mispredict
            for i in range(VECS):
                store(queue.marks + queue.words + i * LANES, load(marks + i * LANES))
            i = 0
            while True:
                store_ids(queue.row_lines + queue.pairs + i, load_ids(rows + i) + <i32>first)
                store_ids(queue.mark_words + queue.pairs + i, splat_ids(queue.words))
                i += ID_LANES
                if i >= count & wanted:
                    break
            queue.pairs += count & wanted
            queue.words += LINE & wanted
            if queue.pairs >= PAIRS or queue.words == MARK_LINES * LINE:
                found += drain(queue, hubs)
        p += 1
        marks += LINE
        count = drop_below(rows, count, p * PANEL)
    return found
