# One set as packed hashed buckets, with constant expected time for lookup, insertion and removal.
#
# Requires a table that starts as zeros, and hashes whose low and high bits are both well mixed.
#
# The table holds hashes; the hash is a bijection, so they stand for the elements exactly. A hash's low bits
# pick its bucket, and bucket counts are powers of two, so the buckets of any two tables nest. A bucket is a
# word of fingerprints and the four hashes behind them, in the same order. Hashes that find their bucket
# full go to the spill, and return when there is room: a bucket that is not full has nothing spilled.
#
# A function that can run out of memory returns -1 and leaves the set as it was.

from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from wordram._native.simd cimport equal4
from wordram._native.words cimport (
    free_aligned, i64, lowest_bit, malloc_aligned, prefer_huge_pages, prefetch, u64)
from wordram.sets.packed._spill cimport (
    Spill, spill_add, spill_bytes, spill_find, spill_find_in_bucket, spill_remove)
from wordram.sets.packed._word cimport (
    FIELDS, fields_used, fingerprint, has_field, is_full, place_for, with_field, without_field)


cdef enum:
    BUCKET_BYTES = 8 * (FIELDS + 1)


cdef struct BucketTable:  # all zero when the set is empty
    u64 *hashes
    u64 *words  # in the same allocation, after the hashes
    i64 buckets
    i64 size
    Spill spill


cdef inline i64 buckets_for(i64 size) noexcept nogil:
    """Aim for 4/3 to 8/3 elements a bucket: fewer wastes memory and merges, more spills too many."""
    cdef i64 buckets = 1
    while 8 * buckets < 3 * size:
        buckets *= 2
    return buckets


cdef inline i64 table_bytes(const BucketTable *table) noexcept nogil:
    return BUCKET_BYTES * table.buckets + spill_bytes(&table.spill)


cdef inline void table_clear(BucketTable *table) noexcept nogil:
    free_aligned(table.hashes)
    free(table.spill.hashes)
    memset(table, 0, sizeof(BucketTable))


cdef inline unsigned slots_holding(const BucketTable *table, i64 bucket, u64 hashed) noexcept nogil:
    return equal4(table.hashes + FIELDS * bucket, hashed) & ((1u << fields_used(table.words[bucket])) - 1)


cdef inline bint in_bucket(const BucketTable *table, u64 hashed) noexcept nogil:
    cdef i64 bucket = hashed & (table.buckets - 1)
    return has_field(table.words[bucket], fingerprint(hashed)) and slots_holding(table, bucket, hashed) != 0


cdef inline bint table_contains(const BucketTable *table, u64 hashed) noexcept nogil:
    if table.size == 0:
        return False
    if in_bucket(table, hashed):
        return True
    return is_full(table.words[hashed & (table.buckets - 1)]) and spill_find(&table.spill, hashed) >= 0


cdef inline void table_prefetch(const BucketTable *table, u64 hashed) noexcept nogil:
    if table.buckets:
        prefetch(table.words + (hashed & (table.buckets - 1)))
        prefetch(table.hashes + FIELDS * (hashed & (table.buckets - 1)))


cdef inline i64 bucket_hashes(const BucketTable *table, i64 start, i64 stop, u64 *out) noexcept nogil:
    """Copy out what these buckets hold. `out` needs room for FIELDS more than that."""
    cdef i64 bucket, count = 0
    for bucket in range(start, stop):
        memcpy(out + count, table.hashes + FIELDS * bucket, 8 * FIELDS)
        count += fields_used(table.words[bucket])
    return count


cdef inline int place_hash(BucketTable *table, u64 hashed) noexcept nogil:
    """Store an absent hash, without counting it."""
    cdef i64 bucket = hashed & (table.buckets - 1)
    cdef u64 word = table.words[bucket]
    if is_full(word):
        return spill_add(&table.spill, hashed, table.buckets)
    cdef u64 *slots = table.hashes + FIELDS * bucket
    cdef int slot, place = place_for(word, fingerprint(hashed))
    for slot in range(FIELDS - 1, 0, -1):
        # Slots that should stay are copied onto themselves, which avoids a branch.
        slots[slot] = slots[slot - (slot > place)]
    slots[place] = hashed
    table.words[bucket] = with_field(word, place, fingerprint(hashed))
    return 0


cdef inline int table_resize(BucketTable *table, i64 buckets) noexcept nogil:
    cdef BucketTable resized
    cdef i64 bucket, i
    cdef int status = 0
    memset(&resized, 0, sizeof(BucketTable))
    # A bucket's hashes stay in one cache line, unless the table is too small to be worth the padding.
    resized.hashes = <u64 *>malloc_aligned(64 if buckets >= 64 else 8, BUCKET_BYTES * buckets)
    if resized.hashes == NULL:
        return -1
    prefer_huge_pages(resized.hashes, BUCKET_BYTES * buckets)
    memset(resized.hashes, 0, BUCKET_BYTES * buckets)
    resized.words = resized.hashes + FIELDS * buckets
    resized.buckets = buckets
    resized.size = table.size
    for bucket in range(table.buckets):
        for i in range(fields_used(table.words[bucket])):
            status |= place_hash(&resized, table.hashes[FIELDS * bucket + i])
    for i in range(table.spill.count):
        status |= place_hash(&resized, table.spill.hashes[i])
    if status < 0:
        table_clear(&resized)
        return -1
    table_clear(table)
    table[0] = resized
    return 0


cdef inline int table_reserve(BucketTable *table, i64 size) noexcept nogil:
    return table_resize(table, buckets_for(size)) if size > 3 * table.buckets else 0


cdef inline void table_trim(BucketTable *table) noexcept nogil:
    """Give memory back below 1.3 elements a bucket, where an element would pass 32 bytes."""
    if table.size == 0:
        table_clear(table)
    elif table.buckets > 1 and 10 * table.size < 13 * table.buckets:
        table_resize(table, buckets_for(table.size))  # without memory, the large table stays


cdef inline int table_insert(BucketTable *table, u64 hashed) noexcept nogil:
    """Return 1 if the hash is new, 0 if it was there."""
    if table_contains(table, hashed):
        return 0
    if table_reserve(table, table.size + 1) < 0 or place_hash(table, hashed) < 0:
        return -1
    table.size += 1
    return 1


cdef inline void vacate_slot(BucketTable *table, i64 bucket, int place) noexcept nogil:
    cdef u64 *slots = table.hashes + FIELDS * bucket
    cdef i64 waiting = -1
    cdef int slot
    if is_full(table.words[bucket]):
        waiting = spill_find_in_bucket(&table.spill, bucket, table.buckets)
    for slot in range(FIELDS - 1):
        slots[slot] = slots[slot + (slot >= place)]
    table.words[bucket] = without_field(table.words[bucket], place)
    if waiting >= 0:
        place_hash(table, table.spill.hashes[waiting])
        spill_remove(&table.spill, waiting, table.buckets)


cdef inline bint table_remove(BucketTable *table, u64 hashed) noexcept nogil:
    """Return whether the hash was there."""
    if not table_contains(table, hashed):
        return False
    cdef i64 bucket = hashed & (table.buckets - 1)
    cdef unsigned slots = slots_holding(table, bucket, hashed)
    if slots:
        vacate_slot(table, bucket, lowest_bit(slots))
    else:
        spill_remove(&table.spill, spill_find(&table.spill, hashed), table.buckets)
    table.size -= 1
    table_trim(table)
    return True
