# The types and one-word operations that all kernels share.
#
# Requires the builtins of GCC or Clang. Nothing here depends on the instruction level, so a kernel that uses
# only this file is built once.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport realloc
from libc.string cimport memset

ctypedef uint8_t u8
ctypedef int32_t i32
ctypedef uint32_t u32
ctypedef int64_t i64
ctypedef uint64_t u64

cdef extern from * nogil:
    int popcount "__builtin_popcountll"(u64 word)
    int lowest_bit "__builtin_ctzll"(u64 nonzero_word)
    int leading_zeros "__builtin_clzll"(u64 nonzero_word)
    void prefetch "__builtin_prefetch"(const void *address)

cdef extern from * nogil:
    """
    static inline const uint64_t *wr_in_one_register(const uint64_t *p) { __asm__("" : "+r"(p)); return p; }
    #define WR_KEEP_PREFETCHES() __asm__ volatile("")
    """
    # A compiler drops calls of a function that does nothing but prefetch, unless it says this.
    void keep_prefetches "WR_KEEP_PREFETCHES"()
    # For an address with several loads: as a base plus an index, each would cost Intel CPUs a further slot.
    const u64 *in_one_register "wr_in_one_register"(const u64 *address)

cdef extern from "system.h" nogil:
    # The alignment is a power of two. Only `free_aligned` may free the block.
    void *malloc_aligned "wr_malloc_aligned"(size_t alignment, size_t size)
    void free_aligned "wr_free_aligned"(void *block)
    # For large blocks read at random; NumPy does the same for its arrays.
    void prefer_huge_pages "wr_prefer_huge_pages"(void *start, size_t size)


cdef struct Common:  # where an intersection puts its ids
    i32 *out  # NULL to count only; the count may then pass the limit
    i64 limit
    i64 count


cdef inline int extend_with_zeros(void **array, i64 length, i64 new_length, i64 item_bytes) noexcept nogil:
    """Without memory, return -1 and leave the array as it was."""
    cdef u8 *grown = <u8 *>realloc(array[0], new_length * item_bytes)
    if grown == NULL:
        return -1
    memset(grown + length * item_bytes, 0, (new_length - length) * item_bytes)
    array[0] = grown
    return 0


cdef inline void *at_line(const void *address) noexcept nogil:
    """The first start of a cache line from here on."""
    return <void *>((<size_t>address + 63) & ~<size_t>63)


cdef inline u64 bit(int position) noexcept nogil:
    return <u64>1 << position


cdef inline bint has(const u64 *row, i64 column) noexcept nogil:
    return row[column >> 6] >> (column & 63) & 1


cdef inline void put(u64 *row, i64 column) noexcept nogil:
    row[column >> 6] |= bit(column & 63)


cdef inline void remove(u64 *row, i64 column) noexcept nogil:
    row[column >> 6] &= ~bit(column & 63)


cdef inline i64 last_at_most(const i32 *ascending, i64 count, i64 bound) noexcept nogil:
    """The place of the last id that is at most the bound, or 0. A mask takes each step, avoiding a branch."""
    cdef i64 half, place = 0
    while count > 1:
        half = count // 2
        place += half & -<i64>(ascending[place + half] <= bound)
        count -= half
    return place


cdef inline u64 scramble(u64 value, u64 seed) noexcept nogil:
    """A seeded bijection in which every input bit reaches every output bit (SplitMix64's constants)."""
    value ^= seed
    value = (value ^ (value >> 32)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 32)) * 0x94D049BB133111EBULL
    value = (value ^ (value >> 32)) * 0xBF58476D1CE4E5B9ULL
    return value ^ (value >> 32)


cdef inline u64 unscramble(u64 value, u64 seed) noexcept nogil:
    value = (value ^ (value >> 32)) * 0x96DE1B173F119089ULL
    value = (value ^ (value >> 32)) * 0x319642B2D24D8EC3ULL
    value = (value ^ (value >> 32)) * 0x96DE1B173F119089ULL
    return value ^ (value >> 32) ^ seed
