"""Growing sets with fast witnesses (Kopelowitz, Pettie and Porat, Theorem 4 over Theorem 1: Corollary 1).

A large set is its primary set and a stash of its latest elements; any other set is all stash. Each medium or
large set has a row with an entry for each large one. If it meets that one's primary set, the entry holds an
element of both. So two sets without a witness in their rows can meet only in their stashes, which are short
and are merged as packed buckets.
"""

from libc.stdlib cimport calloc, free

from wordram._kernels.holder_index cimport Holders, index_prefetch_all
from wordram._kernels.packed_meet cimport Meeting, report
from wordram._kernels.packed_parts cimport PART_BATCH, POSITIONS, Part, part_of, read_part
from wordram._kernels.packed_table cimport Table, table_bytes, table_clear, table_insert
from wordram._kernels.tracked_store cimport TrackedStore
from wordram._kernels.words cimport extend_with_zeros, i64, u8, u64

cdef enum:
    COLUMN_STEP = 16  # rows grow by this many entries


cdef packed struct Witness:
    u64 hashed
    u8 known


cdef struct Record:  # of a medium or large set
    Record *older
    i64 slot
    Witness *row
    i64 column  # -1 until the set is large
    bint has_primary
    Table stash  # once it has a primary set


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

    cdef inline const Table *stash(self, const Record *record) noexcept nogil:
        return &record.stash if record.has_primary else &self.tables[record.slot]

    cdef inline bint look_up(self, const Record *a, const Record *b, Meeting *meeting) noexcept nogil:
        if not b.has_primary:
            return False
        meeting.entries += 1
        if a.row[b.column].known:
            report(meeting, a.row[b.column].hashed)
        return a.row[b.column].known

    cdef inline bint find_witness(self, const Record *a, const Record *b, Meeting *meeting) noexcept nogil:
        """Return whether the rows had one. If not, the stashes hold the whole intersection, and are met."""
        if self.look_up(a, b, meeting) or self.look_up(b, a, meeting):
            return True
        self.meet_packed(self.stash(a), self.stash(b), meeting)
        return False

    cdef void meet_sets(self, i64 a, i64 b, Meeting *meeting) noexcept nogil:
        if a != b and self.records[a] != NULL and self.records[b] != NULL:
            if not self.find_witness(self.record(a), self.record(b), meeting) or meeting.limit == 1:
                return
            meeting.found = 0
        self.meet_packed(&self.tables[a], &self.tables[b], meeting)

    cdef inline void note_witnesses(self, Witness *row, u64 hashed) noexcept nogil:
        cdef Holders holders = self.holders_of(hashed)
        cdef i64 i, column
        for i in range(holders.count):
            column = self.record(holders.tags[i] >> 1).column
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

    cdef int sweep(self, i64 slot, const Table *table, Witness *row) except -1:
        """Note the witnesses among the table's elements in a row or, given none, enrol them."""
        cdef u64[PART_BATCH] hashes
        cdef Part part = part_of(table, 0, POSITIONS)
        cdef i64 i, count = read_part(&part, hashes)
        while count:
            index_prefetch_all(&self.index, hashes, count)
            for i in range(count):
                if row == NULL:
                    self.enrol(slot, hashes[i])
                else:
                    self.note_witnesses(row, hashes[i])
            self.pause()
            count = read_part(&part, hashes)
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
        cdef Meeting meeting
        cdef u64 hashed = 0
        while other != NULL:
            if other != record and not other.row[record.column].known:
                meeting = Meeting(&hashed, 1, 0, 0, 0, 0, 0)
                self.find_witness(other, record, &meeting)
                other.row[record.column] = Witness(hashed, meeting.found)
                self.tally.work += 1 + meeting.merges + meeting.probes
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
        """Large sets go first: their dumps then meet only empty stashes."""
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

    def stashed(self, i64 slot):
        """For tests: the hashes in the stash of a set that has a primary set, or else None."""
        cdef const Record *record = self.record(slot)
        cdef u64[PART_BATCH] hashes
        if record == NULL or not record.has_primary:
            return None
        cdef Part part = part_of(&record.stash, 0, POSITIONS)
        cdef i64 count = record.stash.size
        found = []
        while count:
            count = read_part(&part, hashes)
            found += [hashes[i] for i in range(count)]
        return found

    def witnesses(self, i64 slot):
        """For tests: a set's row, if it has one, from the slot of each large set to a hash or None."""
        cdef const Record *record = self.record(slot)
        if record == NULL:
            return None
        return {self.watched[i] >> 1: record.row[i].hashed if record.row[i].known else None
                for i in range(self.watched_count)}
