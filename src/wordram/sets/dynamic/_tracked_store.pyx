"""What the dynamic and incremental structures share: packed sets, and tables about the larger ones.

Requires under 2**31 sets, and a call of `tidy` after each change.

The packed sets alone say what the family holds. An insertion or removal keeps the tables true, and `tidy`
then moves sets between classes. Answers are exact at every step of that, so it can be interrupted.

Both structures must learn which watched sets hold an element. The paper looks in each of them. An inverted
index answers in time linear in the answer, and is used while it fits its budget.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, realloc

from wordram._native.words cimport extend_with_zeros, i64, scramble, u8, u32, u64
from wordram.sets.dynamic._inverted_index cimport (
    Postings, index_add, index_clear, index_find, index_prefetch, index_remove, index_trim)
from wordram.sets.packed.store cimport PackedStore
from wordram.sets.packed.table cimport table_contains, table_insert, table_prefetch, table_remove

cdef enum:
    LOOKAHEAD = 16
    WORK_BETWEEN_PAUSES = 1 << 21


cdef class TrackedStore(PackedStore):
    def __init__(self, i64 slots, u64 seed):
        super().__init__(slots, seed)
        self.first_changed, self.last_changed = INT64_MAX, -1
        self.index_budget, self.indexed = INT64_MAX, True

    def __dealloc__(self):
        self.unwatch_all()
        free(self.records)

    cdef int rebuild(self, i64 scale) except -1:
        """Set the thresholds for a total size near `scale`. Every set is then reviewed."""
        return 0

    cdef int review(self, i64 slot) except -1:
        """Put the set in the class that its size calls for."""
        return 0

    cdef int note_insertion(self, i64 slot, u64 hashed) noexcept nogil:
        """A tracked set has gained this element. Without memory, change nothing and return -1."""
        return 0

    cdef void note_removal(self, i64 slot, u64 hashed) noexcept nogil:
        """A tracked set has lost this element."""

    cpdef int tidy(self) except -1:
        cdef i64 weight = self.total + self.slots  # with the sets, so that reviewing them all is paid for
        self.next_pause = self.tally.work + WORK_BETWEEN_PAUSES
        if weight > 2 * self.scale or 2 * weight < self.scale:
            self.first_changed, self.last_changed = 0, self.slots - 1
            self.expected = min(self.total, self.index_budget // 64)  # at 28 bytes each, under half of it
            try:
                self.rebuild(weight)
                self.scale = weight
                self.tally.rebuilds += 1
                return self.review_changed()
            finally:
                self.expected = 0
                index_trim(&self.index)
        return self.review_changed()

    cdef int review_changed(self) except -1:
        while self.first_changed <= self.last_changed:
            self.review(self.first_changed)
            self.first_changed += 1
            self.tally.work += 1
            self.pause()
        self.first_changed, self.last_changed = INT64_MAX, -1
        return 0

    cdef int pause(self) except -1:
        """Now and then, let Ctrl-C and other threads' single queries through."""
        if self.tally.work < self.next_pause:
            return 0
        self.next_pause = self.tally.work + WORK_BETWEEN_PAUSES
        with nogil:
            pass
        return PyErr_CheckSignals()

    cdef void note_change(self, i64 slot, i64 growth) noexcept nogil:
        self.total += growth
        self.first_changed, self.last_changed = min(self.first_changed, slot), max(self.last_changed, slot)

    cdef int add_slots(self, i64 count) noexcept nogil:
        if (self.slots + count) >> 31:  # a tag has 32 bits
            return -1
        return PackedStore.add_slots(self, count)

    cdef int grow(self, i64 capacity) noexcept nogil:
        if extend_with_zeros(<void **>&self.records, self.capacity, capacity, sizeof(void *)) < 0:
            return -1
        return PackedStore.grow(self, capacity)

    cdef int insert(self, i64 slot, u64 code) noexcept nogil:
        cdef u64 hashed = scramble(code, self.seed)
        if self.records[slot] != NULL:
            index_prefetch(&self.index, hashed)
        cdef int added = table_insert(&self.tables[slot], hashed)
        if added <= 0:
            return added
        if self.records[slot] != NULL and self.note_insertion(slot, hashed) < 0:
            table_remove(&self.tables[slot], hashed)
            return -1
        self.note_change(slot, 1)
        return 1

    cdef int insert_all(self, i64 slot, const u64 *codes, i64 count, u8 *added) noexcept nogil:
        cdef i64 i, before = self.tables[slot].size
        cdef int status
        if self.records[slot] == NULL:
            status = PackedStore.insert_all(self, slot, codes, count, added)
            self.note_change(slot, self.tables[slot].size - before)
            return status
        for i in range(count):
            if i + LOOKAHEAD < count:
                table_prefetch(&self.tables[slot], scramble(codes[i + LOOKAHEAD], self.seed))
                index_prefetch(&self.index, scramble(codes[i + LOOKAHEAD], self.seed))
            status = self.insert(slot, codes[i])
            if status < 0:
                return -1
            if added != NULL:
                added[i] = status
        return 0

    cdef bint remove(self, i64 slot, u64 code) noexcept nogil:
        cdef u64 hashed = scramble(code, self.seed)
        if self.records[slot] != NULL:
            index_prefetch(&self.index, hashed)
        if not table_remove(&self.tables[slot], hashed):
            return False
        if self.records[slot] != NULL:
            self.note_removal(slot, hashed)
        self.note_change(slot, -1)
        return True

    cdef void clear(self, i64 slot) noexcept nogil:
        """A subclass must first stop tracking the set."""
        self.note_change(slot, -self.tables[slot].size)
        PackedStore.clear(self, slot)

    cdef int watch(self, i64 slot) noexcept nogil:
        cdef u32 *grown = <u32 *>realloc(self.watched, 2 * (self.watched_count + 1) * sizeof(u32))
        if grown == NULL:
            return -1
        grown[self.watched_count] = 2 * slot + 1
        self.watched, self.watched_count = grown, self.watched_count + 1
        return 0

    cdef void unwatch(self, i64 slot) noexcept nogil:
        """All of the set's elements must have been withdrawn."""
        cdef i64 i = 0
        while self.watched[i] >> 1 != slot:
            i += 1
        self.watched_count -= 1
        self.watched[i] = self.watched[self.watched_count]

    cdef void unwatch_all(self) noexcept nogil:
        free(self.watched)
        self.watched, self.watched_count = NULL, 0
        index_clear(&self.index)
        self.indexed = True

    cdef i64 sweep_length(self) noexcept nogil:
        """How many elements to look up between two pauses, if every watched set held them."""
        return (1 << 24) // (self.watched_count + 256) + 1

    cdef Postings postings_of(self, u64 hashed) noexcept nogil:
        """The sets that have enrolled the element, and perhaps other watched sets that hold it."""
        cdef Postings postings
        cdef i64 i
        if self.indexed:
            postings = index_find(&self.index, hashed)
            self.tally.work += 1 + postings.count
            return postings
        postings = Postings(self.watched + self.watched_count, 0)
        for i in range(self.watched_count):
            postings.tags[postings.count] = self.watched[i]
            postings.count += table_contains(&self.tables[self.watched[i] >> 1], hashed)
        self.tally.work += 1 + self.watched_count
        return postings

    cdef Postings enrol(self, i64 slot, u64 hashed) noexcept nogil:
        """Record that a watched set holds the element, and return `postings_of` it."""
        cdef Postings postings
        if self.indexed:
            if index_add(&self.index, hashed, 2 * slot + 1, self.expected, &postings) == 0:
                if self.index.nbytes <= self.index_budget:
                    self.tally.work += 1 + postings.count
                    return postings
            index_clear(&self.index)
            self.indexed = False
        return self.postings_of(hashed)

    cdef void withdraw(self, i64 slot, u64 hashed) noexcept nogil:
        if self.indexed:
            index_remove(&self.index, hashed, 2 * slot + 1)

    cdef i64 extra_bytes(self) except -1:
        return self.capacity * sizeof(void *) + 8 * self.watched_count + self.index.nbytes
