# One bucket's fingerprints in one word (Kopelowitz, Pettie and Porat, proof of Theorem 1).
#
# Requires words that only these functions have written.
#
# A word has four 16-bit fields: a 15-bit fingerprint under a control bit, which is stored as zero.
# Fingerprints are non-zero and descend from field 0, so the empty fields, which are zero, come last.
# Subtracting from a word whose control bits are set compares all fields at once: a control bit survives
# exactly where its field was not the smaller one, and no borrow crosses a field. The merge compares that
# way on the portable level, and by an instruction for the same thing on the others.

from wordram._native.simd cimport (
    LANES, VECS, blend16, blend32, equal16, load, max16, min16, nonzero_lanes, reverse16, splat, vec)
from wordram._native.words cimport leading_zeros, u64


cdef extern from *:
    const u64 EACH_FIELD "0x0001000100010001ULL"
    const u64 CONTROL "0x8000800080008000ULL"

cdef enum:
    FIELDS = 4


cdef inline u64 fingerprint(u64 hashed) noexcept nogil:
    """The top bits of the hash; the bucket comes from the bottom ones."""
    return max(hashed >> 49, <u64>1)


cdef inline int fields_used(u64 word) noexcept nogil:
    return (78 - leading_zeros(2 * word + 1)) >> 4


cdef inline bint is_full(u64 word) noexcept nogil:
    return (word >> 48) != 0


cdef inline bint has_field(u64 word, u64 value) noexcept nogil:
    return ((CONTROL - (word ^ value * EACH_FIELD)) & CONTROL) != 0


cdef inline unsigned lanes_with_field(vec words, vec hashes) noexcept nogil:
    """`has_field` of each lane's word, for the fingerprint of that lane's hash."""
    cdef vec values = max16(hashes >> 49, splat(1))
    values |= values << 16
    return nonzero_lanes(equal16(words, values | values << 32))


cdef inline unsigned full_lanes(vec words) noexcept nogil:
    return nonzero_lanes(words >> 48)


cdef inline int place_for(u64 word, u64 value) noexcept nogil:
    """The number of fields that are at least `value`: where it belongs."""
    cdef u64 at_least = ((word | CONTROL) - value * EACH_FIELD) & CONTROL
    return ((at_least >> 15) * EACH_FIELD) >> 48


cdef inline u64 fields_before(int place) noexcept nogil:
    return (<u64>1 << (16 * place)) - 1


cdef inline u64 with_field(u64 word, int place, u64 value) noexcept nogil:
    """Insert into a word that is not full."""
    return (word & fields_before(place)) | value << (16 * place) | (word & ~fields_before(place)) << 16


cdef inline u64 without_field(u64 word, int place) noexcept nogil:
    return (word & fields_before(place)) | (word >> 16 & ~fields_before(place))


cdef inline void compare_exchange(vec x, vec y, vec *larger, vec *smaller) noexcept nogil:
    larger[0] = max16(x, y)
    smaller[0] = min16(x, y)


cdef inline void merge(const u64 *a, const u64 *b, vec *even, vec *odd) noexcept nogil:
    """The Albers-Hagerup bitonic merge of a[i] with b[i], for LINE pairs of words at once.

    Of a pair's eight fields in descending order, `even` gets places 0, 2, 4, 6 and `odd` gets 1, 3, 5, 7.
    Going round by round keeps independent registers in flight together.
    """
    cdef vec[VECS] high, low
    cdef int v
    for v in range(VECS):
        compare_exchange(load(a + v * LANES), reverse16(load(b + v * LANES)), &high[v], &low[v])
    for v in range(VECS):
        compare_exchange(blend32(high[v], low[v] << 32), blend32(high[v] >> 32, low[v]), &high[v], &low[v])
    for v in range(VECS):
        compare_exchange(blend16(high[v], low[v] << 16), blend16(high[v] >> 16, low[v]), &even[v], &odd[v])


cdef inline unsigned pairs_with_repeats(const u64 *a, const u64 *b) noexcept nogil:
    """Bit i, of LINE, is set if a[i] and b[i], merged, hold some fingerprint twice."""
    cdef vec[VECS] even, odd
    cdef vec repeats
    cdef unsigned found = 0
    cdef int v
    merge(a, b, even, odd)
    for v in range(VECS):
        repeats = equal16(even[v], odd[v]) | equal16(even[v] >> 16, odd[v])
        found |= nonzero_lanes(repeats & odd[v]) << (v * LANES)  # empty fields are zero, and drop out
    return found
