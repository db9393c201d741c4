# Ways to intersect sets of ids: merging two lists, or looking one up in a list or a bitmap.
#
# Requires ascending lists, which may be read up to 16 ids past their end, where there must be valid ids.
#
# Each way reports the common ids in ascending order, so the choice between them never shows in a result.

from libc.string cimport memset

from wordram._native.simd cimport (
    BLOCK, ID_LANES, above, among, compress_ids, count_block, count_ids, equal_ids, first_ids, gather_ids,
    ids, load_ids, odd_ids, splat_ids)
from wordram._native.words cimport Common, i32, i64, lowest_bit, prefetch, u64


cdef enum:
    SEARCH_RUN = 32  # ids searched for together, so that their cache misses overlap
    SEARCH_VECS = SEARCH_RUN // ID_LANES
    SIFT_RUN = 256


cdef inline void report(Common *common, const i32 *candidates, unsigned hits) noexcept nogil:
    while hits and common.count < common.limit:
        common.out[common.count] = candidates[lowest_bit(hits)]
        common.count += 1
        hits &= hits - 1


cdef inline unsigned intersect_blocks(const i32 *a, i64 a_count, const i32 *b, i64 b_count) noexcept nogil:
    return among(a, b, b_count) & ((1u << a_count) - 1)


cdef inline void merge_step(const i32 **a, i64 a_count, const i32 **b, i64 b_count,
                            Common *common) noexcept nogil:
    cdef unsigned hits = intersect_blocks(a[0], a_count, b[0], b_count)
    cdef i32 a_last = a[0][a_count - 1], b_last = b[0][b_count - 1]
    if common.out == NULL:
        common.count += count_block(hits)
    else:
        report(common, a[0], hits)
    a[0] += lowest_bit(above(a[0], b_last) | 1u << a_count)
    b[0] += lowest_bit(above(b[0], a_last) | 1u << b_count)


cdef inline void merge(const i32 *a, i64 a_count, const i32 *b, i64 b_count, Common *common) noexcept nogil:
    """Compare a block of each list, and move each past the ids that do not exceed the other block's last."""
    cdef const i32 *a_end = a + a_count
    cdef const i32 *b_end = b + b_count
    while a_end - a >= BLOCK and b_end - b >= BLOCK and common.count < common.limit:
        merge_step(&a, BLOCK, &b, BLOCK, common)
    while a < a_end and b < b_end and common.count < common.limit:
        merge_step(&a, min(a_end - a, BLOCK), &b, min(b_end - b, BLOCK), common)


cdef inline void search_each(const i32 *few, i64 count, const i32 *many, i64 length,
                             Common *common) noexcept nogil:
    """Binary search for one id at a time, where they are too few to fill a register."""
    cdef const i32 *place
    cdef i64 i, half, span
    for i in range(count):
        place, span = many, length
        while span > BLOCK:
            half = span // 2
            prefetch(place + half // 2)
            prefetch(place + half + half // 2)
            # The mask takes the step or not, which avoids a branch.
            place += half & -<i64>(place[half] <= few[i])
            span -= half
        if common.out == NULL:
            common.count += among(few + i, place, span) & 1
        else:
            report(common, few + i, among(few + i, place, span) & 1)


cdef inline void search(const i32 *few, i64 count, const i32 *many, i64 length,
                        Common *common) noexcept nogil:
    """Binary search for a run of ids at once. A sign mask takes each step, which avoids a branch."""
    cdef ids[SEARCH_VECS] places
    cdef ids keys, too_far
    cdef i64 v, vecs, span
    cdef i32 half
    cdef unsigned hits
    if count <= BLOCK // 2:
        search_each(few, count, many, length, common)
        return
    while count > 0 and common.count < common.limit:
        vecs = (min(count, SEARCH_RUN) + ID_LANES - 1) // ID_LANES
        for v in range(vecs):
            places[v] = splat_ids(0)
        span = length
        while span > 1:
            half = span // 2
            for v in range(vecs):
                too_far = (load_ids(few + v * ID_LANES) - gather_ids(many + half, places[v])) >> 31
                places[v] += ~too_far & half
            span -= half
        for v in range(vecs):
            keys = load_ids(few + v * ID_LANES)
            hits = equal_ids(keys, gather_ids(many, places[v])) & first_ids(count - v * ID_LANES)
            if common.out == NULL:
                common.count += count_ids(hits)
            else:
                report(common, few + v * ID_LANES, hits)
        few += SEARCH_RUN
        count -= SEARCH_RUN


cdef inline unsigned in_bitmap(ids some, const u64 *bitmap, i32 fold) noexcept nogil:
    return odd_ids(gather_ids(<const i32 *>bitmap, (some & fold) >> 5) >> (some & 31))


cdef inline void probe(const i32 *few, i64 count, const u64 *bitmap, Common *common) noexcept nogil:
    """Look ids up in a bitmap of all ids."""
    cdef unsigned hits
    while count > 0 and common.count < common.limit:
        hits = in_bitmap(load_ids(few), bitmap, -1) & first_ids(count)
        if common.out == NULL:
            common.count += count_ids(hits)
        else:
            report(common, few, hits)
        few += ID_LANES
        count -= ID_LANES


cdef inline void sift(const i32 *few, i64 count, const u64 *bitmap, i32 fold, const i32 *many, i64 length,
                      Common *common) noexcept nogil:
    """Search only for the ids that pass a bitmap of `many`, folded so that id x is at bit x & fold."""
    cdef i32[SIFT_RUN + 2 * BLOCK] passed
    cdef i64 kept
    cdef unsigned hits
    cdef ids some
    while count > 0 and common.count < common.limit:
        kept = 0
        while count > 0 and kept < min(SIFT_RUN, common.limit):
            some = load_ids(few)
            hits = in_bitmap(some, bitmap, fold) & first_ids(count)
            compress_ids(passed + kept, some, hits)
            kept += count_ids(hits)
            few += ID_LANES
            count -= ID_LANES
        memset(passed + kept, 0, 4 * BLOCK)
        search(passed, kept, many, length, common)
