"""Pointing each edge at its end of smaller rank, and renaming vertices by rank on the way."""

from wordram._kernels.vector cimport (
    ID_LANES, compress_ids, count_ids, first_ids, gather_ids, ids, less_ids, load_ids, splat_ids)
from wordram._kernels.words cimport i32, i64, prefetch

cdef enum:
    LOOKAHEAD = 8


def orient(const i64[::1] offsets, const i32[::1] neighbors, const i32[::1] order, const i32[::1] rank,
           i64[::1] starts, i32[::1] lengths, i32[::1] heads, i64 cursor, i64 start, i64 stop):
    """Write the out-lists of ranks start to stop into `heads`, from `cursor` on.

    They may need as much room as those vertices' degrees, plus PADDING.
    """
    cdef i64 tail, i, end, first, later, later_end, head
    cdef unsigned keep
    cdef ids ranks
    with nogil:
        for tail in range(start, stop):
            if tail + 2 * LOOKAHEAD < stop:
                prefetch(&offsets[order[tail + 2 * LOOKAHEAD]])
                prefetch(&neighbors[offsets[order[tail + LOOKAHEAD]]])
                prefetch(&neighbors[offsets[order[tail + LOOKAHEAD] + 1]])
                later, later_end = offsets[order[tail + 2]], offsets[order[tail + 2] + 1]
                for i in range(later + 16, min(later_end, later + 256), 16):
                    prefetch(&neighbors[i])
            i = offsets[order[tail]]
            end = offsets[order[tail] + 1]
            first = cursor
            while end - i > ID_LANES // 2:  # ranks come by degree, so these loops are predictable
                ranks = gather_ids(&rank[0], load_ids(&neighbors[i]))
                keep = less_ids(ranks, splat_ids(tail)) & first_ids(end - i)
                compress_ids(&heads[cursor], ranks, keep)
                cursor += count_ids(keep)
                i += ID_LANES
            while i < end:
                heads[cursor] = head = rank[neighbors[i]]
                cursor += head < tail
                i += 1
            starts[tail] = first
            lengths[tail] = cursor - first
        for i in range(ID_LANES):
            heads[cursor + i] = 0
