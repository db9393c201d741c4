# Counting the triangles of vertices whose out-list fits one vector, which in a real network is most of them.
#
# One at a time, such a vertex costs more in mispredicted loops and cache misses than in work. So a batch is
# flattened into arrays of edges, and each step is one long loop. Nothing is marked: a list is compared with
# the tail's own, and a hub's row is asked for single bits.

from wordram._kernels.hub_rows cimport PANEL_SHIFT, HubRows
from wordram._kernels.triangle_walk cimport OutLists
from wordram._kernels.vector cimport (
    ID_LANES, LINE, compress_ids, count_ids, equal_to_any, first_ids, ids, lane_ids, less_ids, load_ids,
    splat_ids, store_ids)
from wordram._kernels.words cimport i32, i64, prefetch

cdef enum:
    BATCH = 128  # vertices
    SHORT = 8  # the longest list taken, if a vector holds it
    EDGES = BATCH * SHORT
    PATHS = (EDGES * SHORT) >> 1
    LISTS_AHEAD = 16
    NOBODY = 0x7FFFFFFF  # pads a list, and is above every rank


cdef struct Edges:
    i32[EDGES + ID_LANES] tails  # where the tail's list is, in the batch
    i32[EDGES + ID_LANES] heads


cdef struct Batch:
    i32[EDGES + ID_LANES] lists
    Edges to_hubs, to_others
    i32[PATHS + ID_LANES] lines, columns  # the bits to look at
    const i32 *scanned[EDGES + LISTS_AHEAD]
    i32[BATCH] long_ones  # the vertices left to the caller
    i64 long_count


cdef inline i64 add_edges(Edges *edges, i64 count, i32 tail, ids heads, unsigned keep) noexcept nogil:
    store_ids(edges.tails + count, splat_ids(tail))
    compress_ids(edges.heads + count, heads, keep)
    return count + count_ids(keep)


cdef inline i64 count_on_rows(Batch *batch, i64 edges, const HubRows *hubs) noexcept nogil:
    cdef i64 i, bits = 0, found = 0
    cdef ids some, panels, hub
    cdef unsigned keep
    cdef i32 column
    for i in range(edges):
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


cdef inline i64 count_on_lists(Batch *batch, i64 edges, const OutLists *graph, int longest) noexcept nogil:
    """`longest` is a constant at each call."""
    cdef i64 i, left, found = 0
    cdef const i32 *out
    cdef const i32 *own
    for i in range(edges):
        batch.scanned[i] = graph.heads + graph.starts[batch.to_others.heads[i]]
        batch.to_others.heads[i] = graph.lengths[batch.to_others.heads[i]]
    for i in range(edges):
        prefetch(batch.scanned[i + LISTS_AHEAD])
        prefetch(batch.scanned[i + LISTS_AHEAD] + 15)
        out, left, own = batch.scanned[i], batch.to_others.heads[i], batch.lists + batch.to_others.tails[i]
        while True:
            found += count_ids(equal_to_any(load_ids(out), own, longest) & first_ids(left))
            out += ID_LANES
            left -= ID_LANES
            if left <= 0:
                break
    return found


cdef inline i64 count_short_lists(Batch *batch, const OutLists *graph, const HubRows *hubs, i64 start,
                                  i64 stop) noexcept nogil:
    """Of up to BATCH vertices. Needs vectors of at least SHORT ids."""
    cdef i64 u, length, to_hubs = 0, to_others = 0, long_count = 0
    cdef unsigned listed, is_hub, any_listed = 0
    cdef i32 place
    cdef ids some
    for u in range(start, stop):
        length, place = graph.lengths[u], SHORT * (u - start)
        batch.long_ones[long_count] = u
        long_count += length > SHORT
        length &= -<i64>((length >= 2) & (length <= SHORT))
        some, listed = load_ids(graph.heads + graph.starts[u]), first_ids(length)
        store_ids(batch.lists + place, some | (((splat_ids(length - 1) - lane_ids()) >> 31) & NOBODY))
        is_hub = less_ids(some, splat_ids(hubs.count)) & listed
        if hubs.count:
            to_hubs = add_edges(&batch.to_hubs, to_hubs, place, some, is_hub)
        to_others = add_edges(&batch.to_others, to_others, place, some, is_hub ^ listed)
        any_listed |= listed
    batch.long_count = long_count
    cdef i64 found = count_on_rows(batch, to_hubs, hubs)
    if any_listed >> (SHORT // 2):
        return found + count_on_lists(batch, to_others, graph, SHORT)
    return found + count_on_lists(batch, to_others, graph, SHORT // 2)
