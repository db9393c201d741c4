# The hubs' bit rows, and how they meet a vertex's marks by AND and popcount.
#
# Rows are cut into panels one cache line wide and met a panel at a time, so that marks stay in registers and
# a panel without marks is skipped. Edges point to smaller ranks, so panel p needs only the rows from
# p * PANEL on. Whole rows instead hold edges in both directions, so that one popcount is all a hub is owed.
#
# On skewed graphs most of a count's time is spent here, in popcounts and in cache misses on the rows.

from wordram._kernels.triangle_walk cimport GROUP_EDGES, Sink, write_row
from wordram._kernels.vector cimport (
    ID_LANES, LANES, LINE, VECTORS, compress_ids, count_ids, first_ids, ids, lane_ids, less_ids, load,
    load_ids, nonzero_lanes, popcount_parts, splat, splat_ids, store, sum_lanes, sum_parts, vec)
from wordram._kernels.words cimport i32, i64, lowest_bit, prefetch, u64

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
    for part in range(VECTORS):
        any_bits |= load(line + part * LANES)
    return nonzero_lanes(any_bits) == 0


cdef inline void list_in_panel(const u64 *panel, const u64 *marks, const i32 *rows, i64 count, i32 u,
                               i32 first_column, const u64 *next_panel, Sink *sink) noexcept nogil:
    """List for at most GROUP_EDGES rows.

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
        for part in range(VECTORS):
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
    """Uses up `rows`."""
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
