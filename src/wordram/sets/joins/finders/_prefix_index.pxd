# What the index of prefixes and its searches must agree on.
#
# Requires padded lists. Places in the postings are counted in 32-bit fields, and 0 is no place.

from wordram._data.csr cimport Lists
from wordram._native.simd cimport ID_LANES, bits_of_ids, ids, lane_ids, load_ids, splat_ids, union_of_ids
from wordram._native.words cimport i32, i64, u32
from wordram.sets.joins._similarity cimport Bar, Level

cdef enum:
    LARGEST = 0x7FFF  # A weight and a number of collisions share 32 bits; larger ones count as this.
    PROBES_AHEAD = 16  # that a search fetches the postings of


cdef class PrefixIndex:
    cdef Lists left, right
    cdef const i32[::1] left_sizes, sizes
    cdef Level level, right_level
    cdef bint takes_later, by_size
    # Each id's list has its sets, which ascend, then their signatures, and then their keys.
    cdef i32[::1] postings
    cdef u32[::1] offsets  # in postings
    # For each id in the prefix of each left set, the place of the first posting that it must look at.
    cdef u32[::1] probes
    cdef i64[::1] probe_offsets
    cdef i32[::1] ceilings  # A left set's partners come before this. It is 0 if there can be none.
    cdef tuple viewed


cdef inline i64 spare(i64 failing) noexcept nogil:
    """How many more times than once a partner must pass the filter, if this overlap is too small for it."""
    return min(failing >> 3, (failing >> 5) + 2)


cdef inline i64 prefix_start(const Bar *bar) noexcept nogil:
    return bar.lowest - spare(bar.lowest)


cdef inline u32 signature(const i32 *members, i64 count) noexcept nogil:
    """Whole registers are read, which spares short lists the branches of a loop."""
    cdef ids bits = splat_ids(0)
    cdef i64 i = 0
    while True:
        bits |= bits_of_ids(load_ids(members + i)) & (lane_ids() - <i32>(count - i)) >> 31
        i += ID_LANES
        if i >= count:
            return union_of_ids(bits)
