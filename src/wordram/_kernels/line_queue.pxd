# Counting on the hubs' rows. On a large graph each line of a row is a cache miss, and a vertex has too few in
# one panel to hide that. So pairs of a row's line and a line of marks wait in a queue, which fetches ahead.

from wordram._kernels.hub_rows cimport PANEL, HubRows, drop_below, is_blank, panel_line
from wordram._kernels.vector cimport (
    ID_LANES, LANES, LINE, VECTORS, load, load_ids, popcount_parts, splat, splat_ids, store, store_ids,
    sum_lanes, sum_parts, vec)
from wordram._kernels.words cimport i32, i64, prefetch, u64

cdef enum:
    PAIRS = 1024
    MARK_LINES = 128
    AHEAD = 24
    MANY_ROWS = 48  # in one panel; those are met at once, with the marks in registers


cdef struct LineQueue:  # starts as zeros
    u64[MARK_LINES * LINE] marks
    i32[PAIRS + MANY_ROWS + AHEAD] row_lines
    i32[PAIRS + MANY_ROWS + AHEAD] mark_words
    i64 pairs
    i64 words


cdef inline vec common_ones(const u64 *line, const u64 *marks) noexcept nogil:
    cdef vec parts = splat(0)
    cdef i64 part
    for part in range(VECTORS):
        parts += popcount_parts(load(line + part * LANES) & load(marks + part * LANES))
    return sum_parts(parts)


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
    """Uses up `rows`. Returns part of the count; the rest comes from this or a later `drain`."""
    cdef i64 i, first, wanted, p = 0, found = 0
    while count:
        first, wanted = panel_line(hubs, p), -<i64>(not is_blank(marks))
        if count & wanted >= (MANY_ROWS if ID_LANES > 1 else 1):  # queuing one id at a time does not pay
            found += count_in_panel(
                hubs.words + LINE * first, hubs.words + LINE * panel_line(hubs, p + 1), marks, rows, count)
        elif ID_LANES > 1:  # a blank line is written too, and then not kept: a branch would mispredict
            for i in range(VECTORS):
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
