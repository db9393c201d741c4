# The hashes that overflow a packed table's buckets: a dense array, to scan, with chains, to search.
#
# Requires that every call names the table's current number of buckets, a power of two.
#
# There are never more chains than buckets, and both go by a hash's low bits, so all that one bucket has
# spilled lies on one chain. A link is a position plus one; zero ends a chain.

from libc.stdlib cimport calloc, free
from libc.string cimport memset

from wordram._native.words cimport i64, u32, u64


cdef enum:
    ENTRY_BYTES = 16  # a hash, its link and a chain's head


cdef struct Spill:  # all zero when empty
    u64 *hashes
    u32 count
    u32 capacity
    u64 chain_mask


cdef inline i64 spill_bytes(const Spill *spill) noexcept nogil:
    return ENTRY_BYTES * <i64>spill.capacity


cdef inline u32 *next_link(const Spill *spill, i64 position) noexcept nogil:
    return <u32 *>(spill.hashes + spill.capacity) + position


cdef inline u32 *first_link(const Spill *spill, u64 hashed) noexcept nogil:
    return next_link(spill, spill.capacity + (hashed & spill.chain_mask))


cdef inline i64 find_masked(const Spill *spill, u64 hashed, u64 compared_bits) noexcept nogil:
    if spill.count == 0:
        return -1
    cdef i64 position = <i64>first_link(spill, hashed)[0] - 1
    while position >= 0 and (spill.hashes[position] ^ hashed) & compared_bits:
        position = <i64>next_link(spill, position)[0] - 1
    return position


cdef inline i64 spill_find(const Spill *spill, u64 hashed) noexcept nogil:
    """The position of the hash, or -1."""
    return find_masked(spill, hashed, ~<u64>0)


cdef inline i64 spill_find_in_bucket(const Spill *spill, i64 bucket, i64 buckets) noexcept nogil:
    """The position of some hash that belongs in the bucket, or -1."""
    return find_masked(spill, bucket, buckets - 1)


cdef inline void append_hash(Spill *spill, u64 hashed) noexcept nogil:
    spill.hashes[spill.count] = hashed
    next_link(spill, spill.count)[0] = first_link(spill, hashed)[0]
    spill.count += 1
    first_link(spill, hashed)[0] = spill.count


cdef inline int spill_resize(Spill *spill, i64 capacity, i64 buckets) noexcept nogil:
    cdef Spill resized
    cdef i64 position
    resized.hashes = <u64 *>calloc(capacity, ENTRY_BYTES) if capacity >> 32 == 0 else NULL
    if resized.hashes == NULL:
        return -1
    resized.count = 0
    resized.capacity = capacity
    resized.chain_mask = min(capacity, buckets) - 1
    for position in range(spill.count):
        append_hash(&resized, spill.hashes[position])
    free(spill.hashes)
    spill[0] = resized
    return 0


cdef inline int spill_add(Spill *spill, u64 hashed, i64 buckets) noexcept nogil:
    if spill.count == spill.capacity and spill_resize(spill, max(1, 2 * <i64>spill.capacity), buckets) < 0:
        return -1
    append_hash(spill, hashed)
    return 0


cdef inline u32 *link_to(const Spill *spill, i64 position) noexcept nogil:
    cdef u32 *link = first_link(spill, spill.hashes[position])
    while link[0] != position + 1:
        link = next_link(spill, link[0] - 1)
    return link


cdef inline void spill_remove(Spill *spill, i64 position, i64 buckets) noexcept nogil:
    cdef i64 last = spill.count - 1
    link_to(spill, position)[0] = next_link(spill, position)[0]
    if position != last:
        link_to(spill, last)[0] = position + 1
        spill.hashes[position] = spill.hashes[last]
        next_link(spill, position)[0] = next_link(spill, last)[0]
    spill.count = last
    if last == 0:
        free(spill.hashes)
        memset(spill, 0, sizeof(Spill))
    elif 4 * last <= spill.capacity:
        spill_resize(spill, spill.capacity // 2, buckets)  # without memory, the large array stays
