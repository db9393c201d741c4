"""Growing sets with fast witnesses (Kopelowitz, Pettie and Porat, Theorem 4 over Theorem 1: Corollary 1).

Requires sets that only grow: a removal drops all the rows until the next rebuild.

A large set is its primary set and a stash of its latest elements; any other set is all stash. Each medium or
large set has a row with an entry for each large one. If it intersects that one's primary set, the entry holds
an element of both. So two sets without a witness in their rows can intersect only in their stashes, which are
short and are merged as packed buckets.
"""

from libc.stdlib cimport calloc, free

from wordram._native.words cimport extend_with_zeros, i64, u64
from wordram.sets.dynamic._inverted_index cimport Postings, index_prefetch_all
from wordram.sets.dynamic._tracked_store cimport TrackedStore
from wordram.sets.packed.intersection cimport Query, report
from wordram.sets.packed.slices cimport POSITIONS, SLICE_BATCH, Slice, read_slice, slice_of
from wordram.sets.packed.table cimport BucketTable, table_bytes, table_clear, table_insert

cdef enum:
    COLUMN_STEP = 16  # rows grow by this many entries


cdef inline i64 row_length(i64 columns) noexcept nogil:
    return (columns // COLUMN_STEP + 1) * COLUMN_STEP


cdef class IncrementalStore(TrackedStore):
    cdef object plan
    cdef readonly i64 medium_size
    cdef readonly i64 large_size  # also that of a full stash
    cdef Record *newest

    def __init__(self, i64 slots, u64 seed, plan):
        """plan(scale) gives the least sizes of a medium and of a large set."""
        super().__init__(slots, seed)
        self.plan = plan

    def __dealloc__(self):
        self.forget_records()

    cdef void forget_records(self) noexcept nogil:
        """Every set is scanned until the next `tidy`, which rebuilds."""
        cdef Record *record
        while self.newest != NULL:
            record, self.newest = self.newest, self.newest.older
            self.records[record.slot] = NULL
            table_clear(&record.stash)
            free(record.row)
            free(record)
        self.unwatch_all()
        self.scale = 0

    cdef inline Record *record(self, i64 slot) noexcept nogil:
        return <Record *>self.records[slot]

    cdef inline const BucketTable *stash(self, const Record *record) noexcept nogil:
        return &record.stash if record.has_primary else &self.tables[record.slot]

    cdef inline bint look_up(self, const Record *a, const Record *b, Query *query) noexcept nogil:
        if not b.has_primary:
            return False
        query.entries += 1
        if a.row[b.column].known:
            report(query, a.row[b.column].hashed)
        return a.row[b.column].known

    cdef inline bint find_witness(self, const Record *a, const Record *b, Query *query) noexcept nogil:
        """Return whether the rows had one. If not, merge the stashes, which hold all that is common."""
        if self.look_up(a, b, query) or self.look_up(b, a, query):
            return True
        self.intersect_packed(self.stash(a), self.stash(b), query)
        return False

    cdef void intersect_sets(self, i64 a, i64 b, Query *query) noexcept nogil:
        if a != b and self.records[a] != NULL and self.records[b] != NULL:
            if not self.find_witness(self.record(a), self.record(b), query) or query.limit == 1:
                return
            query.found = 0
        self.intersect_packed(&self.tables[a], &self.tables[b], query)

    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil:
        if self.records[a] != NULL and self.records[b] != NULL and not self.intersect(a, b, 1, NULL):
            return 0
        return TrackedStore.most_common(self, a, b)

    cdef inline void note_witnesses(self, Witness *row, u64 hashed) noexcept nogil:
        cdef Postings postings = self.postings_of(hashed)
        cdef i64 i, column
        for i in range(postings.count):
            column = self.record(postings.tags[i] >> 1).column
            if not row[column].known:
                row[column] = Witness(hashed, True)

    cdef int note_insertion(self, i64 slot, u64 hashed) noexcept nogil:
        cdef Record *record = self.record(slot)
        if record.has_primary and table_insert(&record.stash, hashed) < 0:
            return -1
        self.note_witnesses(record.row, hashed)
        return 0

    cdef void note_removal(self, i64 slot, u64 hashed) noexcept nogil:
        """Only a failed update removes anything."""
        self.forget_records()

    cdef void clear(self, i64 slot) noexcept nogil:
        if self.records[slot] != NULL:
            self.forget_records()
        TrackedStore.clear(self, slot)

    cdef int sweep(self, i64 slot, const BucketTable *table, Witness *row) except -1:
        """Note the witnesses among the table's elements in a row or, given none, enrol them."""
        cdef u64[SLICE_BATCH] hashes
        cdef Slice piece = slice_of(table, 0, POSITIONS)
        cdef i64 i, count = read_slice(&piece, hashes)
        while count:
            index_prefetch_all(&self.index, hashes, count)
            for i in range(count):
                if row == NULL:
                    self.enrol(slot, hashes[i])
                else:
                    self.note_witnesses(row, hashes[i])
            self.pause()
            count = read_slice(&piece, hashes)
        return 0

    cdef int add_row(self, i64 slot) except -1:
        cdef Record *record = <Record *>calloc(1, sizeof(Record))
        cdef Witness *row = <Witness *>calloc(row_length(self.watched_count), sizeof(Witness))
        if record == NULL or row == NULL:
            free(record)
            free(row)
            raise MemoryError("no memory for a set's witnesses")
        record.older, record.slot, record.row, record.column = self.newest, slot, row, -1
        self.newest = record
        if self.watched_count:
            self.sweep(slot, &self.tables[slot], row)
        self.records[slot] = record  # queries may now read it
        self.tally.promotions += 1
        return 0

    cdef int add_column(self, Record *record) except -1:
        cdef Record *other = self.newest
        cdef i64 before = row_length(self.watched_count), length = row_length(self.watched_count + 1)
        while other != NULL and length > before:
            if extend_with_zeros(<void **>&other.row, before, length, sizeof(Witness)) < 0:
                raise MemoryError("no memory for a set's witnesses")
            other = other.older
        if self.watch(record.slot) < 0:
            raise MemoryError("no memory for a set's witnesses")
        record.column = self.watched_count - 1
        self.tally.promotions += 1
        return 0

    cdef int dump(self, Record *record) except -1:
        """Move the stash into the primary set, once every row has any witness that it holds."""
        cdef Record *other = self.newest
        cdef Query query
        cdef u64 hashed = 0
        while other != NULL:
            if other != record and not other.row[record.column].known:
                query = Query(&hashed, 1, 0, 0, 0, 0, 0)
                self.find_witness(other, record, &query)
                other.row[record.column] = Witness(hashed, query.found)
                self.tally.work += 1 + query.merges + query.probes
                self.pause()
            other = other.older
        self.sweep(record.slot, self.stash(record), NULL)
        table_clear(&record.stash)
        record.has_primary = True
        self.tally.dumps += 1
        return 0

    cdef int review(self, i64 slot) except -1:
        if self.tables[slot].size < self.medium_size:
            return 0
        if self.records[slot] == NULL:
            self.add_row(slot)
        cdef Record *record = self.record(slot)
        if self.stash(record).size >= self.large_size:
            if record.column < 0:
                self.add_column(record)
            self.dump(record)
        return 0

    cdef int rebuild(self, i64 scale) except -1:
        """Large sets go first: their dumps then merge only empty stashes."""
        cdef i64 slot
        self.medium_size, self.large_size = self.plan(scale)
        self.forget_records()
        for slot in range(self.slots):
            if self.tables[slot].size >= self.large_size:
                self.review(slot)
        return 0

    cpdef int tidy(self) except -1:
        try:
            return TrackedStore.tidy(self)
        except BaseException:
            self.forget_records()  # a row or a dump may be half made
            raise

    cdef i64 extra_bytes(self) except -1:
        cdef const Record *record = self.newest
        cdef i64 total = TrackedStore.extra_bytes(self)
        while record != NULL:
            total += sizeof(Record) + row_length(self.watched_count) * sizeof(Witness)
            total += table_bytes(&record.stash)
            record = record.older
        return total
