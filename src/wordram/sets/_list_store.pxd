from wordram._native.words cimport Common, i32, i64, u64
from wordram.sets.store cimport SetStore


cdef inline i64 pair_index(i64 a, i64 b, i64 ranks) noexcept nogil:
    """The place of two different ranks in an upper triangle that is stored row by row."""
    cdef i64 low = min(a, b), high = max(a, b)
    return (low * (2 * ranks - low - 3) >> 1) + high - 1


cdef class ListStore(SetStore):
    cdef const i64[::1] offsets
    cdef const i32[::1] members
    cdef const i32[::1] set_sizes
    cdef const i32[::1] first_own
    cdef const u64[::1] codes
    cdef const i32[::1] by_code

    cdef void ids_of(self, const u64 *wanted, i64 count, i32 *out) noexcept nogil
    cdef void intersect_ids(self, i64 a, i64 b, Common *common) noexcept nogil
    cdef void ids_to_codes(self, u64 *out, i64 count) noexcept nogil
