# The SIMD vocabulary. A kernel that cimports it, even indirectly, is built once for each instruction level.
#
# Requires a little-endian CPU. Addresses need be aligned only to 4 bytes.
#
# `vec` holds LANES words and `ids` holds ID_LANES 32-bit integers. They are declared as integers so that
# Cython emits C's operators, which act lane by lane. A mask is an unsigned with one bit for each lane.

from wordram._native.words cimport i32, i64, u8, u32, u64


cdef enum:
    LINE = 8  # words in a cache line, a multiple of LANES on every level

cdef extern from "simd.h" nogil:
    ctypedef unsigned long long vec "wr_vec"
    ctypedef int ids "wr_ids"
    enum:
        LANES "WR_LANES"
        ID_LANES "WR_ID_LANES"
        BLOCK "WR_BLOCK"  # ids that `among` compares at once
        VECS "WR_VECS"  # in a line

    vec load "wr_load"(const u64 *words)
    void store "wr_store"(u64 *words, vec value)
    void store_narrowed "wr_store_narrowed"(short *out, vec value)  # each 32-bit field as 16 bits
    vec splat "wr_splat"(u64 word)
    unsigned nonzero_lanes "wr_nonzero_lanes"(vec value)
    u64 sum_lanes "wr_sum_lanes"(vec value)
    vec majority "wr_majority"(vec a, vec b, vec c)  # bit by bit

    # Only the first 1 to LANES words; the other lanes load as zero.
    vec load_first "wr_load_first"(const u64 *words, i64 count)
    void store_first "wr_store_first"(u64 *words, vec value, i64 count)

    # Between 64 bytes and the bits of a word. The bytes, 0 or 1, come in VECS parts.
    u64 nonzero_bytes "wr_nonzero_bytes"(const u8 *source)
    vec spread_bits "wr_spread_bits"(u64 word, int part)

    # Popcount in two steps: up to 31 results of the first may be added before the second.
    vec popcount_parts "wr_popcount_parts"(vec value)
    vec sum_parts "wr_sum_parts"(vec parts)

    # Splatting and the two steps of popcount, on 32-bit lanes.
    vec splat32 "wr_splat32"(u32 half)
    vec popcount_parts32 "wr_popcount_parts32"(vec value)
    vec sum_parts32 "wr_sum_parts32"(vec parts)

    # Within each word: even and odd 32- or 16-bit fields from two sources; the 16-bit fields reversed.
    vec blend32 "wr_blend32"(vec even, vec odd)
    vec blend16 "wr_blend16"(vec even, vec odd)
    vec reverse16 "wr_reverse16"(vec value)

    # Field by field, on 16-bit fields whose top bits are zero.
    vec equal16 "wr_equal16"(vec a, vec b)  # all ones, or zero
    vec max16 "wr_max16"(vec a, vec b)
    vec min16 "wr_min16"(vec a, vec b)

    # The mask of those among four consecutive words that equal `word`.
    unsigned equal4 "wr_equal4"(const u64 *words, u64 word)

    ids load_ids "wr_load_ids"(const i32 *source)
    ids lane_ids "wr_lane_ids"()  # 0, 1, 2, ...
    void store_ids "wr_store_ids"(i32 *out, ids value)
    ids splat_ids "wr_splat_ids"(i32 value)
    ids gather_ids "wr_gather_ids"(const i32 *table, ids positions)
    ids min_ids "wr_min_ids"(ids a, ids b)
    ids max_ids "wr_max_ids"(ids a, ids b)
    ids bits_of_ids "wr_bits_of_ids"(ids value)  # 1 << value % 32
    u32 union_of_ids "wr_union_of_ids"(ids value)  # the OR of all lanes
    ids popcount_ids "wr_popcount_ids"(ids value)
    ids scale_ids "wr_scale_ids"(ids value, float slope, float base)  # value * slope + base, rounded down
    ids swap_ids "wr_swap_ids"(ids value, int flips)  # Lane i gets lane i ^ flips.
    ids blend_ids "wr_blend_ids"(ids clear, ids set, int place)  # by this power of two in a lane's number
    ids previous_ids "wr_previous_ids"(ids before, ids value)  # Lane i gets lane i - 1.
    unsigned less_ids "wr_less_ids"(ids a, ids b)
    unsigned equal_ids "wr_equal_ids"(ids a, ids b)
    unsigned equal_to_any "wr_equal_to_any"(ids value, const i32 *keys, int count)
    unsigned odd_ids "wr_odd_ids"(ids value)
    unsigned first_ids "wr_first_ids"(i64 count)
    int count_ids "wr_count_lanes"(unsigned mask)
    # Writes the kept lanes first, but always writes ID_LANES entries.
    void compress_ids "wr_compress_ids"(i32 *out, ids value, unsigned keep)

    # The mask of those among BLOCK ids that occur in an ascending list of up to BLOCK. Reads BLOCK of each.
    # Ids are from 0 to 2**31 - 2.
    unsigned among "wr_among"(const i32 *wanted, const i32 *ascending, i64 count)
    # The mask of those among BLOCK ids that exceed the bound.
    unsigned above "wr_above"(const i32 *block, i32 bound)
    int count_block "wr_count_block"(unsigned mask)
