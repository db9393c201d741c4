"""A store of packed tables that share one seeded hash.

Requires what every `SetStore` does. Codes are hashed on the way in and unhashed on the way out, so the tables
hold nothing else.
"""

from libc.stdlib cimport free

from wordram._native.words cimport extend_with_zeros, i64, scramble, u8, u64, unscramble
from wordram.sets.packed._word cimport FIELDS, fields_used
from wordram.sets.packed.intersection cimport Query, intersect_tables
from wordram.sets.packed.table cimport (
    BucketTable, table_bytes, table_clear, table_contains, table_insert, table_prefetch, table_remove,
    table_reserve, table_trim)
from wordram.sets.store cimport SetStore

cdef enum:
    LOOKAHEAD = 16


cdef class PackedStore(SetStore):
    def __init__(self, i64 slots, u64 seed):
        self.seed = seed
        if self.add_slots(slots) < 0:
            raise MemoryError(f"no memory for {slots:,} sets")

    def __dealloc__(self):
        cdef i64 slot
        for slot in range(self.slots):
            table_clear(&self.tables[slot])
        free(self.tables)

    cdef i64 size(self, i64 slot) noexcept nogil:
        return self.tables[slot].size

    cdef bint contains(self, i64 slot, u64 code) noexcept nogil:
        return table_contains(&self.tables[slot], scramble(code, self.seed))

    cdef void copy_codes(self, i64 slot, u64 *out) noexcept nogil:
        cdef const BucketTable *table = &self.tables[slot]
        cdef i64 bucket, i
        for bucket in range(table.buckets):
            for i in range(fields_used(table.words[bucket])):
                out[0] = unscramble(table.hashes[FIELDS * bucket + i], self.seed)
                out += 1
        for i in range(table.spill.count):
            out[i] = unscramble(table.spill.hashes[i], self.seed)

    cdef i64 intersect(self, i64 a, i64 b, i64 limit, u64 *out) noexcept nogil:
        cdef Query query = Query(out, limit, 0, 0, 0, 0, 0)
        cdef i64 i
        self.intersect_sets(a, b, &query)
        if out != NULL:
            for i in range(query.found):
                out[i] = unscramble(out[i], self.seed)
        return query.found

    cdef void intersect_sets(self, i64 a, i64 b, Query *query) noexcept nogil:
        self.intersect_packed(&self.tables[a], &self.tables[b], query)

    cdef void intersect_packed(self, const BucketTable *a, const BucketTable *b, Query *query) noexcept nogil:
        """A method, so that subclasses share one compiled copy of the merge."""
        intersect_tables(a, b, query)

    cdef int add_slots(self, i64 count) noexcept nogil:
        cdef i64 capacity = max(self.slots + count, self.capacity + self.capacity // 2)
        if self.slots + count > self.capacity:
            if self.grow(capacity) < 0:
                return -1
            self.capacity = capacity
        self.slots += count
        return 0

    cdef int grow(self, i64 capacity) noexcept nogil:
        """Make room for this many slots in each array that has one entry a slot."""
        return extend_with_zeros(<void **>&self.tables, self.capacity, capacity, sizeof(BucketTable))

    cdef int reserve(self, i64 slot, i64 size) noexcept nogil:
        return table_reserve(&self.tables[slot], size)

    cdef int insert(self, i64 slot, u64 code) noexcept nogil:
        return table_insert(&self.tables[slot], scramble(code, self.seed))

    cdef int insert_all(self, i64 slot, const u64 *codes, i64 count, u8 *added) noexcept nogil:
        cdef BucketTable *table = &self.tables[slot]
        cdef int status
        cdef i64 i
        for i in range(count):
            if i + LOOKAHEAD < count:
                table_prefetch(table, scramble(codes[i + LOOKAHEAD], self.seed))
            status = table_insert(table, scramble(codes[i], self.seed))
            if status < 0:
                return -1
            if added != NULL:
                added[i] = status
        return 0

    cdef bint remove(self, i64 slot, u64 code) noexcept nogil:
        return table_remove(&self.tables[slot], scramble(code, self.seed))

    cdef void trim(self, i64 slot) noexcept nogil:
        table_trim(&self.tables[slot])

    cdef void clear(self, i64 slot) noexcept nogil:
        table_clear(&self.tables[slot])

    cdef i64 extra_bytes(self) except -1:
        """The memory that a subclass adds."""
        return 0

    @property
    def nbytes(self):
        cdef i64 slot, total = self.capacity * sizeof(BucketTable) + self.extra_bytes()
        for slot in range(self.slots):
            total += table_bytes(&self.tables[slot])
        return total
