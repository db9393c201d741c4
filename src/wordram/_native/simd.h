/* The SIMD vocabulary: all that differs between instruction levels. simd.pxd says what each call does. */
#ifndef WORDRAM_SIMD_H
#define WORDRAM_SIMD_H

#include <stdint.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "wordram needs a little-endian CPU"
#endif

#if defined(WR_EMULATED)
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#elif defined(WR_AVX512) || defined(WR_AVX2)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__) /* Every 64-bit ARM has NEON, so there it is part of the portable level. */
#define WR_NEON
#include <arm_neon.h>
#endif

#if defined(WR_AVX512) || defined(WR_AVX2) || defined(WR_NEON)
#define WR_VECTOR_IDS
#endif

#if defined(WR_AVX512)
enum { WR_LANES = 8, WR_ID_LANES = 16, WR_BLOCK = 16 };
#elif defined(WR_AVX2)
enum { WR_LANES = 4, WR_ID_LANES = 8, WR_BLOCK = 8 };
#elif defined(WR_NEON)
enum { WR_LANES = 2, WR_ID_LANES = 4, WR_BLOCK = 4 };
#else /* SSE2 cannot compress a register, so ids go fastest one at a time. */
enum { WR_LANES = 2, WR_ID_LANES = 1, WR_BLOCK = 4 };
#endif

enum { WR_VECS = 8 / WR_LANES };

#define WR_INLINE static inline __attribute__((always_inline))

typedef uint64_t wr_vec __attribute__((vector_size(8 * WR_LANES)));
typedef uint32_t wr_halves __attribute__((vector_size(8 * WR_LANES)));
#if defined(WR_VECTOR_IDS)
typedef int32_t wr_ids __attribute__((vector_size(4 * WR_ID_LANES)));
#else
typedef int32_t wr_ids;
#endif

/* Loads and stores go through these types, so that the address of any id will do. */
typedef wr_vec wr_loose_vec __attribute__((aligned(4)));
typedef wr_ids wr_loose_ids __attribute__((aligned(4)));

WR_INLINE wr_vec wr_load(const uint64_t *p) { return *(const wr_loose_vec *)p; }
WR_INLINE void wr_store(uint64_t *p, wr_vec v) { *(wr_loose_vec *)p = v; }
WR_INLINE wr_vec wr_splat(uint64_t word) { return (wr_vec){0} + word; }
WR_INLINE wr_vec wr_splat32(uint32_t half) { return (wr_vec)((wr_halves){0} + half); }
WR_INLINE wr_ids wr_load_ids(const int32_t *p) { return *(const wr_loose_ids *)p; }
WR_INLINE wr_ids wr_lane_ids(void) {
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return wr_load_ids(numbers);
}
WR_INLINE void wr_store_ids(int32_t *p, wr_ids v) { *(wr_loose_ids *)p = v; }
WR_INLINE wr_ids wr_splat_ids(int32_t id) { return (wr_ids){0} + id; }

WR_INLINE void wr_store_narrowed(short *p, wr_vec v) {
    typedef short narrow __attribute__((vector_size(4 * WR_LANES)));
    const narrow values = __builtin_convertvector((wr_halves)v, narrow);
    memcpy(p, &values, sizeof values);
}

WR_INLINE uint64_t wr_sum_lanes(wr_vec v) {
    uint64_t sum = 0;
    for (int lane = 0; lane < WR_LANES; lane++) sum += v[lane];
    return sum;
}

#if defined(WR_AVX512)

WR_INLINE wr_vec wr_popcount_parts(wr_vec v) { return (wr_vec)_mm512_popcnt_epi64((__m512i)v); }
WR_INLINE wr_vec wr_sum_parts(wr_vec parts) { return parts; }
WR_INLINE wr_vec wr_popcount_parts32(wr_vec v) { return (wr_vec)_mm512_popcnt_epi32((__m512i)v); }
WR_INLINE wr_vec wr_sum_parts32(wr_vec parts) { return parts; }
WR_INLINE unsigned wr_nonzero_lanes(wr_vec v) { return _mm512_test_epi64_mask((__m512i)v, (__m512i)v); }
WR_INLINE wr_vec wr_blend32(wr_vec even, wr_vec odd) {
    return (wr_vec)_mm512_mask_blend_epi32(0xAAAA, (__m512i)even, (__m512i)odd);
}
WR_INLINE wr_vec wr_blend16(wr_vec even, wr_vec odd) {
    return (wr_vec)_mm512_mask_blend_epi16(0xAAAAAAAA, (__m512i)even, (__m512i)odd);
}
WR_INLINE wr_vec wr_reverse16(wr_vec v) {
    const uint64_t low = 0x0100030205040706, high = 0x09080B0A0D0C0F0E;
    const wr_vec order = {low, high, low, high, low, high, low, high};
    return (wr_vec)_mm512_shuffle_epi8((__m512i)v, (__m512i)order);
}
WR_INLINE wr_ids wr_gather_ids(const int32_t *table, wr_ids at) {
#if defined(WR_EMULATED) /* older SIMDe has no 512-bit gather */
    for (int lane = 0; lane < WR_ID_LANES; lane++) at[lane] = table[at[lane]];
    return at;
#else
    return (wr_ids)_mm512_i32gather_epi32((__m512i)at, table, 4);
#endif
}
WR_INLINE unsigned wr_less_ids(wr_ids a, wr_ids b) { return _mm512_cmpgt_epi32_mask((__m512i)b, (__m512i)a); }
WR_INLINE unsigned wr_odd_ids(wr_ids v) { return _mm512_test_epi32_mask((__m512i)v, _mm512_set1_epi32(1)); }
WR_INLINE void wr_compress_ids(int32_t *out, wr_ids v, unsigned keep) {
    /* Compress in a register: the form that stores is microcoded on Zen 4. */
    *(wr_loose_ids *)out = (wr_ids)_mm512_maskz_compress_epi32((uint16_t)keep, (__m512i)v);
}
WR_INLINE unsigned wr_equal_ids(wr_ids a, wr_ids b) { return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b); }
WR_INLINE unsigned wr_among(const int32_t *wanted, const int32_t *sorted, int64_t count) {
    /* Every lane finds its quarter of the list, and then tries all of that. A binary search would wait longer. */
    const __m512i keys = _mm512_loadu_si512(wanted);
    const __m512i list = _mm512_mask_mov_epi32(_mm512_set1_epi32(INT32_MAX), (1u << count) - 1,
                                               _mm512_loadu_si512(sorted));
    __m512i at = _mm512_set1_epi32(0);
    for (int first = 4; first < 16; first += 4) {
        const __m512i place = _mm512_set1_epi32(first);
        at = _mm512_mask_mov_epi32(at, _mm512_cmple_epi32_mask(_mm512_permutexvar_epi32(place, list), keys), place);
    }
    unsigned found = 0;
    for (int step = 0; step < 4; step++) {
        const __m512i place = _mm512_add_epi32(at, _mm512_set1_epi32(step));
        found |= _mm512_cmpeq_epi32_mask(_mm512_permutexvar_epi32(place, list), keys);
    }
    return found;
}

#elif defined(WR_AVX2)

WR_INLINE wr_vec wr_popcount_parts(wr_vec v) {
    const uint64_t low = 0x0302020102010100, high = 0x0403030203020201, nibbles = 0x0F0F0F0F0F0F0F0F;
    const __m256i ones_in = (__m256i)(wr_vec){low, high, low, high};
    return (wr_vec)_mm256_shuffle_epi8(ones_in, (__m256i)(v & nibbles))
         + (wr_vec)_mm256_shuffle_epi8(ones_in, (__m256i)(v >> 4 & nibbles));
}
WR_INLINE wr_vec wr_sum_parts(wr_vec parts) { return (wr_vec)_mm256_sad_epu8((__m256i)parts, (__m256i){0}); }
WR_INLINE wr_vec wr_popcount_parts32(wr_vec v) { return wr_popcount_parts(v); }
WR_INLINE wr_vec wr_sum_parts32(wr_vec parts) {
    return (wr_vec)_mm256_madd_epi16(_mm256_maddubs_epi16((__m256i)parts, _mm256_set1_epi8(1)), _mm256_set1_epi16(1));
}
WR_INLINE unsigned wr_nonzero_lanes(wr_vec v) { return _mm256_movemask_pd((__m256d)(v == 0)) ^ 15; }
WR_INLINE wr_vec wr_blend32(wr_vec even, wr_vec odd) {
    return (wr_vec)_mm256_blend_epi32((__m256i)even, (__m256i)odd, 0xAA);
}
WR_INLINE wr_vec wr_blend16(wr_vec even, wr_vec odd) {
    return (wr_vec)_mm256_blend_epi16((__m256i)even, (__m256i)odd, 0xAA);
}
WR_INLINE wr_vec wr_reverse16(wr_vec v) {
    const uint64_t low = 0x0100030205040706, high = 0x09080B0A0D0C0F0E;
    return (wr_vec)_mm256_shuffle_epi8((__m256i)v, (__m256i)(wr_vec){low, high, low, high});
}
WR_INLINE wr_ids wr_gather_ids(const int32_t *table, wr_ids at) {
    /* Plain loads: the gather instruction takes twice as long under Intel's microcode fix for Downfall. */
    const volatile union { wr_ids all; uint32_t lanes[8]; } places = {at};
#define WR_LANE(i) _mm256_set1_epi32(table[places.lanes[i]])
#define WR_PAIR(i) _mm256_blend_epi32(WR_LANE(i), WR_LANE(i + 1), 0xAA)
#define WR_HALF(i) _mm256_blend_epi32(WR_PAIR(i), WR_PAIR(i + 2), 0xCC)
    return (wr_ids)_mm256_blend_epi32(WR_HALF(0), WR_HALF(4), 0xF0);
}
WR_INLINE unsigned wr_mask_of(wr_ids truths) { return _mm256_movemask_ps((__m256)truths); }
WR_INLINE unsigned wr_less_ids(wr_ids a, wr_ids b) { return wr_mask_of(a < b); }
WR_INLINE unsigned wr_odd_ids(wr_ids v) { return _mm256_movemask_ps((__m256)_mm256_slli_epi32((__m256i)v, 31)); }
WR_INLINE unsigned wr_equal_ids(wr_ids a, wr_ids b) { return wr_mask_of(a == b); }
WR_INLINE unsigned wr_among(const int32_t *wanted, const int32_t *sorted, int64_t count) {
    const wr_ids keys = wr_load_ids(wanted), lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    const __m256i low = (__m256i)(wr_load_ids(sorted) | (lanes >= (int32_t)count));
    const __m256i high = _mm256_permute2x128_si256(low, low, 1);
#define WR_ANY_TURN(v) ((keys == (wr_ids)v) | (keys == (wr_ids)_mm256_shuffle_epi32(v, 0x39)) \
    | (keys == (wr_ids)_mm256_shuffle_epi32(v, 0x4E)) | (keys == (wr_ids)_mm256_shuffle_epi32(v, 0x93)))
    return wr_mask_of(WR_ANY_TURN(low) | WR_ANY_TURN(high));
}

/* Byte i of entry m is the position of the i-th set bit of m. PEXT could compute it, but not fast on Zen 2. */
#define WR_PLACE(m, i) ((uint64_t)(((m) >> (i) & 1) * (i)) << 8 * __builtin_popcount((m) & ((1 << (i)) - 1)))
#define WR_ORDER1(m) (WR_PLACE(m, 1) | WR_PLACE(m, 2) | WR_PLACE(m, 3) | WR_PLACE(m, 4) \
                      | WR_PLACE(m, 5) | WR_PLACE(m, 6) | WR_PLACE(m, 7))
#define WR_ORDER4(m) WR_ORDER1(m), WR_ORDER1(m + 1), WR_ORDER1(m + 2), WR_ORDER1(m + 3)
#define WR_ORDER16(m) WR_ORDER4(m), WR_ORDER4(m + 4), WR_ORDER4(m + 8), WR_ORDER4(m + 12)
#define WR_ORDER64(m) WR_ORDER16(m), WR_ORDER16(m + 16), WR_ORDER16(m + 32), WR_ORDER16(m + 48)
WR_INLINE void wr_compress_ids(int32_t *out, wr_ids v, unsigned keep) {
    static const uint64_t orders[256] = {WR_ORDER64(0), WR_ORDER64(64), WR_ORDER64(128), WR_ORDER64(192)};
    __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)(orders + keep)));
    *(wr_loose_ids *)out = (wr_ids)_mm256_permutevar8x32_epi32((__m256i)v, order);
}

#elif defined(WR_NEON)

WR_INLINE wr_vec wr_popcount_parts(wr_vec v) { return (wr_vec)vcntq_u8((uint8x16_t)v); }
WR_INLINE wr_vec wr_popcount_parts32(wr_vec v) { return wr_popcount_parts(v); }
WR_INLINE wr_vec wr_sum_parts32(wr_vec parts) { return (wr_vec)vpaddlq_u16(vpaddlq_u8((uint8x16_t)parts)); }
WR_INLINE wr_vec wr_sum_parts(wr_vec parts) { return (wr_vec)vpaddlq_u32((uint32x4_t)wr_sum_parts32(parts)); }
WR_INLINE unsigned wr_nonzero_lanes(wr_vec v) { return vaddvq_u64((uint64x2_t)((wr_vec)(v != 0) & (wr_vec){1, 2})); }
WR_INLINE wr_vec wr_blend32(wr_vec even, wr_vec odd) {
    return (wr_vec)vbslq_u64((uint64x2_t)wr_splat(0x00000000FFFFFFFF), (uint64x2_t)even, (uint64x2_t)odd);
}
WR_INLINE wr_vec wr_blend16(wr_vec even, wr_vec odd) {
    return (wr_vec)vbslq_u64((uint64x2_t)wr_splat(0x0000FFFF0000FFFF), (uint64x2_t)even, (uint64x2_t)odd);
}
WR_INLINE wr_vec wr_reverse16(wr_vec v) { return (wr_vec)vrev64q_u16((uint16x8_t)v); }
WR_INLINE wr_ids wr_gather_ids(const int32_t *table, wr_ids at) {
    return (wr_ids){table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}
/* NEON has no instruction that makes a mask, so each true lane adds its own bit. */
WR_INLINE unsigned wr_mask_of(wr_ids truths) { return vaddvq_s32((int32x4_t)(truths & (wr_ids){1, 2, 4, 8})); }
WR_INLINE unsigned wr_less_ids(wr_ids a, wr_ids b) { return wr_mask_of(a < b); }
WR_INLINE unsigned wr_odd_ids(wr_ids v) { return wr_mask_of((v & 1) != 0); }
WR_INLINE unsigned wr_equal_ids(wr_ids a, wr_ids b) { return wr_mask_of(a == b); }
WR_INLINE unsigned wr_among(const int32_t *wanted, const int32_t *sorted, int64_t count) {
    const wr_ids keys = wr_load_ids(wanted), list = wr_load_ids(sorted) | (wr_lane_ids() >= (int32_t)count);
    return wr_mask_of((keys == list[0]) | (keys == list[1]) | (keys == list[2]) | (keys == list[3]));
}
WR_INLINE void wr_compress_ids(int32_t *out, wr_ids v, unsigned keep) {
#define WR_BYTES(lane) (0x03020100 + 0x04040404 * lane)
#define WR_ORDER(a, b, c, d) {WR_BYTES(a), WR_BYTES(b), WR_BYTES(c), WR_BYTES(d)}
    static const wr_ids orders[16] = {
        WR_ORDER(0, 0, 0, 0), WR_ORDER(0, 0, 0, 0), WR_ORDER(1, 0, 0, 0), WR_ORDER(0, 1, 0, 0),
        WR_ORDER(2, 0, 0, 0), WR_ORDER(0, 2, 0, 0), WR_ORDER(1, 2, 0, 0), WR_ORDER(0, 1, 2, 0),
        WR_ORDER(3, 0, 0, 0), WR_ORDER(0, 3, 0, 0), WR_ORDER(1, 3, 0, 0), WR_ORDER(0, 1, 3, 0),
        WR_ORDER(2, 3, 0, 0), WR_ORDER(0, 2, 3, 0), WR_ORDER(1, 2, 3, 0), WR_ORDER(0, 1, 2, 3)};
    wr_store_ids(out, (wr_ids)vqtbl1q_u8((uint8x16_t)v, (uint8x16_t)orders[keep]));
}

#else

WR_INLINE wr_vec wr_popcount_parts(wr_vec v) {
    v -= v >> 1 & 0x5555555555555555;
    v = (v & 0x3333333333333333) + (v >> 2 & 0x3333333333333333);
    return (v + (v >> 4)) & 0x0F0F0F0F0F0F0F0F;
}
WR_INLINE wr_vec wr_popcount_parts32(wr_vec v) { return wr_popcount_parts(v); }
WR_INLINE wr_vec wr_sum_parts32(wr_vec parts) {
    parts = (parts & 0x00FF00FF00FF00FF) + (parts >> 8 & 0x00FF00FF00FF00FF);
    return (parts + (parts >> 16)) & 0x0000FFFF0000FFFF;
}
WR_INLINE wr_vec wr_sum_parts(wr_vec parts) {
    parts = wr_sum_parts32(parts);
    return (parts + (parts >> 32)) & 0xFFFF;
}
WR_INLINE unsigned wr_nonzero_lanes(wr_vec v) { return (v[0] != 0) | (v[1] != 0) << 1; }
WR_INLINE wr_vec wr_blend32(wr_vec even, wr_vec odd) {
    return (even & 0x00000000FFFFFFFF) | (odd & 0xFFFFFFFF00000000);
}
WR_INLINE wr_vec wr_blend16(wr_vec even, wr_vec odd) {
    return (even & 0x0000FFFF0000FFFF) | (odd & 0xFFFF0000FFFF0000);
}
WR_INLINE wr_vec wr_reverse16(wr_vec v) {
    v = v << 32 | v >> 32;
    return wr_blend16(v >> 16, v << 16);
}
WR_INLINE wr_ids wr_gather_ids(const int32_t *table, wr_ids at) { return table[at]; }
WR_INLINE unsigned wr_less_ids(wr_ids a, wr_ids b) { return a < b; }
WR_INLINE unsigned wr_odd_ids(wr_ids v) { return v & 1; }
WR_INLINE void wr_compress_ids(int32_t *out, wr_ids v, unsigned keep) { (void)keep; *out = v; }
WR_INLINE unsigned wr_equal_ids(wr_ids a, wr_ids b) { return a == b; }

typedef int32_t wr_quad __attribute__((vector_size(16), aligned(4)));
WR_INLINE unsigned wr_quad_mask(wr_quad truths) {
#if defined(__SSE2__)
    return _mm_movemask_ps((__m128)truths);
#else
    const wr_vec bits = (wr_vec)(truths & (wr_quad){1, 2, 4, 8});
    const uint64_t halves = bits[0] | bits[1];
    return (unsigned)(halves | halves >> 32);
#endif
}
WR_INLINE unsigned wr_among(const int32_t *wanted, const int32_t *sorted, int64_t count) {
    const wr_quad keys = *(const wr_quad *)wanted;
    const wr_quad list = *(const wr_quad *)sorted | ((wr_quad){0, 1, 2, 3} >= (int32_t)count);
    return wr_quad_mask((keys == list[0]) | (keys == list[1]) | (keys == list[2]) | (keys == list[3]));
}
WR_INLINE unsigned wr_above(const int32_t *p, int32_t bound) { return wr_quad_mask(*(const wr_quad *)p > bound); }

#endif

#if defined(WR_AVX512) && !defined(WR_EMULATED) /* older SIMDe has no masked loads and stores */

WR_INLINE wr_vec wr_load_first(const uint64_t *p, int64_t count) {
    return (wr_vec)_mm512_maskz_loadu_epi64((1u << count) - 1, p);
}
WR_INLINE void wr_store_first(uint64_t *p, wr_vec v, int64_t count) {
    _mm512_mask_storeu_epi64(p, (1u << count) - 1, (__m512i)v);
}
WR_INLINE wr_vec wr_majority(wr_vec a, wr_vec b, wr_vec c) {
    return (wr_vec)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)c, 0xE8);
}
WR_INLINE uint64_t wr_nonzero_bytes(const uint8_t *p) {
    const __m512i bytes = _mm512_loadu_si512(p);
    return _mm512_test_epi8_mask(bytes, bytes);
}
WR_INLINE wr_vec wr_spread_bits(uint64_t word, int part) { (void)part; return (wr_vec)_mm512_maskz_set1_epi8(word, 1); }

#else

WR_INLINE wr_vec wr_load_first(const uint64_t *p, int64_t count) {
#if defined(WR_AVX2)
    typedef long long signed_vec __attribute__((vector_size(32)));
    return (wr_vec)_mm256_maskload_epi64((const long long *)p, (__m256i)((signed_vec){0, 1, 2, 3} < count));
#else
    if (count == WR_LANES) return wr_load(p);
    wr_vec v = {p[0]};
    for (int lane = 1; lane < WR_LANES - 1; lane++) v[lane] = lane < count ? p[lane] : 0;
    return v;
#endif
}
WR_INLINE void wr_store_first(uint64_t *p, wr_vec v, int64_t count) {
    if (count == WR_LANES) wr_store(p, v);
    else for (int lane = 0; lane < WR_LANES - 1; lane++) if (lane < count) p[lane] = v[lane];
}
WR_INLINE wr_vec wr_majority(wr_vec a, wr_vec b, wr_vec c) { return ((a ^ c) & (b ^ c)) ^ c; }
WR_INLINE uint64_t wr_nonzero_bytes(const uint8_t *p) {
    typedef uint8_t bytes __attribute__((vector_size(8 * WR_LANES)));
    uint64_t zeros = 0;
    for (int part = 0; part < WR_VECS; part++) {
        bytes loaded;
        memcpy(&loaded, p + 8 * WR_LANES * part, sizeof loaded);
        const wr_vec is_zero = (wr_vec)(loaded == 0);
#if defined(WR_AVX2)
        zeros |= (uint64_t)(uint32_t)_mm256_movemask_epi8((__m256i)is_zero) << 32 * part;
#elif defined(__SSE2__) && !defined(WR_EMULATED)
        zeros |= (uint64_t)_mm_movemask_epi8((__m128i)is_zero) << 16 * part;
#elif defined(WR_NEON)
        const uint8x16_t bits = (uint8x16_t)(is_zero & 0x8040201008040201);
        zeros |= (uint64_t)(vaddv_u8(vget_low_u8(bits)) | vaddv_u8(vget_high_u8(bits)) << 8) << 16 * part;
#else
        for (int lane = 0; lane < WR_LANES; lane++)
            zeros |= (is_zero[lane] & 0x8040201008040201) * 0x0101010101010101 >> 56 << 8 * (WR_LANES * part + lane);
#endif
    }
    return ~zeros;
}
WR_INLINE wr_vec wr_spread_bits(uint64_t word, int part) {
    wr_vec copies = {0}; /* of one byte in each lane */
#if defined(WR_AVX2)
    const wr_vec places = ((wr_vec){0, 1, 2, 3} + 4 * (uint64_t)part) * 0x0101010101010101;
    copies = (wr_vec)_mm256_shuffle_epi8((__m256i)wr_splat(word), (__m256i)places);
#else
    for (int lane = 0; lane < WR_LANES; lane++)
        copies[lane] = (word >> 8 * (WR_LANES * part + lane) & 255) * 0x0101010101010101;
#endif
    return ((copies & 0x8040201008040201) + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
}

#endif

WR_INLINE unsigned wr_equal_to_any(wr_ids v, const int32_t *keys, int count) {
#if defined(WR_AVX2) || defined(WR_NEON)
    wr_ids equal = {0};
    for (int i = 0; i < count; i++) equal |= v == keys[i];
    return wr_mask_of(equal);
#else
    unsigned equal = 0;
    for (int i = 0; i < count; i++) equal |= wr_equal_ids(v, wr_splat_ids(keys[i]));
    return equal;
#endif
}

#if defined(WR_AVX512)
WR_INLINE wr_ids wr_min_ids(wr_ids a, wr_ids b) { return (wr_ids)_mm512_min_epi32((__m512i)a, (__m512i)b); }
WR_INLINE wr_ids wr_max_ids(wr_ids a, wr_ids b) { return (wr_ids)_mm512_max_epi32((__m512i)a, (__m512i)b); }
WR_INLINE wr_ids wr_swap_ids(wr_ids v, int flips) {
    return (wr_ids)_mm512_permutexvar_epi32((__m512i)(wr_lane_ids() ^ flips), (__m512i)v);
}
WR_INLINE wr_ids wr_blend_ids(wr_ids clear, wr_ids set, int place) {
    return (wr_ids)_mm512_mask_blend_epi32(0xFFFF / ((1 << place) + 1) << place, (__m512i)clear, (__m512i)set);
}
WR_INLINE wr_ids wr_previous_ids(wr_ids before, wr_ids v) {
    return (wr_ids)_mm512_permutex2var_epi32((__m512i)before, (__m512i)(wr_lane_ids() + 15), (__m512i)v);
}
#elif defined(WR_AVX2)
WR_INLINE wr_ids wr_min_ids(wr_ids a, wr_ids b) { return (wr_ids)_mm256_min_epi32((__m256i)a, (__m256i)b); }
WR_INLINE wr_ids wr_max_ids(wr_ids a, wr_ids b) { return (wr_ids)_mm256_max_epi32((__m256i)a, (__m256i)b); }
WR_INLINE wr_ids wr_swap_ids(wr_ids v, int flips) {
    const __m256i halves = flips & 4 ? _mm256_permute2x128_si256((__m256i)v, (__m256i)v, 1) : (__m256i)v;
    if ((flips & 3) == 1) return (wr_ids)_mm256_shuffle_epi32(halves, 0xB1);
    if ((flips & 3) == 2) return (wr_ids)_mm256_shuffle_epi32(halves, 0x4E);
    return (wr_ids)(flips & 3 ? _mm256_shuffle_epi32(halves, 0x1B) : halves);
}
WR_INLINE wr_ids wr_blend_ids(wr_ids clear, wr_ids set, int place) {
    if (place == 1) return (wr_ids)_mm256_blend_epi32((__m256i)clear, (__m256i)set, 0xAA);
    if (place == 2) return (wr_ids)_mm256_blend_epi32((__m256i)clear, (__m256i)set, 0xCC);
    return (wr_ids)_mm256_blend_epi32((__m256i)clear, (__m256i)set, 0xF0);
}
WR_INLINE wr_ids wr_previous_ids(wr_ids before, wr_ids v) {
    return (wr_ids)_mm256_alignr_epi8((__m256i)v, _mm256_permute2x128_si256((__m256i)before, (__m256i)v, 0x21), 12);
}
#elif defined(WR_NEON)
WR_INLINE wr_ids wr_min_ids(wr_ids a, wr_ids b) { return (wr_ids)vminq_s32((int32x4_t)a, (int32x4_t)b); }
WR_INLINE wr_ids wr_max_ids(wr_ids a, wr_ids b) { return (wr_ids)vmaxq_s32((int32x4_t)a, (int32x4_t)b); }
WR_INLINE wr_ids wr_swap_ids(wr_ids v, int flips) {
    const int32x4_t halves = flips & 2 ? vextq_s32((int32x4_t)v, (int32x4_t)v, 2) : (int32x4_t)v;
    return (wr_ids)(flips & 1 ? vrev64q_s32(halves) : halves);
}
WR_INLINE wr_ids wr_blend_ids(wr_ids clear, wr_ids set, int place) {
    return (wr_ids)vbslq_s32((uint32x4_t)((wr_lane_ids() & place) != 0), (int32x4_t)set, (int32x4_t)clear);
}
WR_INLINE wr_ids wr_previous_ids(wr_ids before, wr_ids v) { return (wr_ids)vextq_s32((int32x4_t)before, (int32x4_t)v, 3); }
#else
WR_INLINE wr_ids wr_min_ids(wr_ids a, wr_ids b) { return a < b ? a : b; }
WR_INLINE wr_ids wr_max_ids(wr_ids a, wr_ids b) { return a < b ? b : a; }
WR_INLINE wr_ids wr_swap_ids(wr_ids v, int flips) { (void)flips; return v; }
WR_INLINE wr_ids wr_blend_ids(wr_ids clear, wr_ids set, int place) { (void)set; (void)place; return clear; }
WR_INLINE wr_ids wr_previous_ids(wr_ids before, wr_ids v) { (void)v; return before; }
#endif

#if defined(WR_VECTOR_IDS)
WR_INLINE wr_ids wr_bits_of_ids(wr_ids v) { return (wr_ids)(((wr_halves){0} + 1) << ((wr_halves)v & 31)); }
WR_INLINE uint32_t wr_union_of_ids(wr_ids v) {
    for (int flips = WR_ID_LANES / 2; flips; flips /= 2) v |= wr_swap_ids(v, flips);
    return v[0];
}
WR_INLINE wr_ids wr_popcount_ids(wr_ids v) { return (wr_ids)wr_sum_parts32(wr_popcount_parts32((wr_vec)v)); }
WR_INLINE wr_ids wr_scale_ids(wr_ids v, float slope, float base) {
    typedef float reals __attribute__((vector_size(4 * WR_ID_LANES)));
    return __builtin_convertvector(__builtin_convertvector(v, reals) * slope + base, wr_ids);
}
#else
WR_INLINE wr_ids wr_bits_of_ids(wr_ids v) { return (wr_ids)(1u << (v & 31)); }
WR_INLINE uint32_t wr_union_of_ids(wr_ids v) { return v; }
WR_INLINE wr_ids wr_popcount_ids(wr_ids v) { return __builtin_popcount((uint32_t)v); }
WR_INLINE wr_ids wr_scale_ids(wr_ids v, float slope, float base) { return (wr_ids)((float)v * slope + base); }
#endif

WR_INLINE wr_vec wr_equal16(wr_vec a, wr_vec b) {
    typedef short fields __attribute__((vector_size(8 * WR_LANES)));
    return (wr_vec)((fields)a == (fields)b);
}
#if defined(WR_AVX512)
WR_INLINE wr_vec wr_max16(wr_vec a, wr_vec b) { return (wr_vec)_mm512_max_epi16((__m512i)a, (__m512i)b); }
WR_INLINE wr_vec wr_min16(wr_vec a, wr_vec b) { return (wr_vec)_mm512_min_epi16((__m512i)a, (__m512i)b); }
#elif defined(WR_AVX2)
WR_INLINE wr_vec wr_max16(wr_vec a, wr_vec b) { return (wr_vec)_mm256_max_epi16((__m256i)a, (__m256i)b); }
WR_INLINE wr_vec wr_min16(wr_vec a, wr_vec b) { return (wr_vec)_mm256_min_epi16((__m256i)a, (__m256i)b); }
#elif defined(WR_NEON)
WR_INLINE wr_vec wr_max16(wr_vec a, wr_vec b) { return (wr_vec)vmaxq_s16((int16x8_t)a, (int16x8_t)b); }
WR_INLINE wr_vec wr_min16(wr_vec a, wr_vec b) { return (wr_vec)vminq_s16((int16x8_t)a, (int16x8_t)b); }
#else
/* A field's top bit, its control bit, survives the subtraction exactly where a is not the smaller. */
WR_INLINE wr_vec wr_excess16(wr_vec a, wr_vec b) {
    const wr_vec difference = (a | 0x8000800080008000) - b, a_wins = difference & 0x8000800080008000;
    return difference & (a_wins - (a_wins >> 15));
}
WR_INLINE wr_vec wr_max16(wr_vec a, wr_vec b) { return b + wr_excess16(a, b); }
WR_INLINE wr_vec wr_min16(wr_vec a, wr_vec b) { return a - wr_excess16(a, b); }
#endif

#if defined(WR_AVX512) || defined(WR_AVX2)
WR_INLINE int wr_count_block(unsigned mask) { return __builtin_popcount(mask); }
#else
WR_INLINE int wr_count_block(unsigned mask) { return 0x4332322132212110 >> 4 * mask & 15; }
#endif

#if defined(WR_VECTOR_IDS)
WR_INLINE int wr_count_lanes(unsigned mask) { return wr_count_block(mask); }
WR_INLINE unsigned wr_above(const int32_t *p, int32_t bound) { return wr_less_ids(wr_splat_ids(bound), wr_load_ids(p)); }
WR_INLINE unsigned wr_first_ids(int64_t count) { return (1u << (count < WR_ID_LANES ? count : WR_ID_LANES)) - 1; }
#else
WR_INLINE int wr_count_lanes(unsigned mask) { return mask; }
WR_INLINE unsigned wr_first_ids(int64_t count) { return count > 0; }
#endif

#if defined(WR_AVX512) || defined(WR_AVX2)
WR_INLINE unsigned wr_equal4(const uint64_t *p, uint64_t word) {
    __m256i equal = _mm256_cmpeq_epi64(_mm256_loadu_si256((const __m256i *)p), _mm256_set1_epi64x(word));
    return _mm256_movemask_pd(_mm256_castsi256_pd(equal));
}
#elif defined(WR_NEON)
WR_INLINE unsigned wr_equal4(const uint64_t *p, uint64_t word) {
    return wr_mask_of((wr_ids)vuzp1q_s32((int32x4_t)(wr_load(p) == word), (int32x4_t)(wr_load(p + 2) == word)));
}
#else
WR_INLINE unsigned wr_equal4(const uint64_t *p, uint64_t word) {
    return (p[0] == word) | (p[1] == word) << 1 | (p[2] == word) << 2 | (p[3] == word) << 3;
}
#endif

#endif
