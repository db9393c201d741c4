from wordram._native.simd cimport BLOCK
from wordram._native.words cimport i32, i64, u64
from wordram.sets._list_store cimport ListStore

cdef enum:
    UNFOLDED = -1
    SIFT_RATIO = 4  # of lengths; below these, merging is faster
    SEARCH_RATIO = 24

cdef enum Route:
    MERGE, SEARCH, SIFT, PROBE, BITMAPS


cdef struct RareList:
    i64 start
    i32 length
    i32 rank


cdef struct Layout:
    const i32 *members
    const i64 *offsets
    const RareList *rare
    const u64 *rows
    i64 row_words
    i64 bitmap_ranks
    const u64 *bitmaps
    const i64 *places
    const i32 *folds
    i64 table_ranks
    const i32 *table


cdef inline Route route_for(const Layout *layout, RareList few, RareList many) noexcept nogil:
    """How to intersect a list with one that is no shorter."""
    if many.rank < layout.bitmap_ranks:
        if layout.folds[many.rank] == UNFOLDED:
            return BITMAPS if few.rank < layout.bitmap_ranks and layout.folds[few.rank] == UNFOLDED else PROBE
        if many.length >= <i64>SIFT_RATIO * few.length:
            return SIFT
    return SEARCH if many.length >= <i64>SEARCH_RATIO * max(few.length, BLOCK // 2) else MERGE


cdef class AdaptiveStore(ListStore):
    cdef Layout layout
    cdef list arrays
    cdef bint has_rare

    cdef const void *hold(self, array) except? NULL
