from wordram._native.words cimport i64, u32, u64
from wordram.sets.dynamic._inverted_index cimport InvertedIndex, Postings
from wordram.sets.packed.store cimport PackedStore


cdef struct Tally:  # what changes have done, for the tests of the theorems
    i64 work
    i64 rebuilds
    i64 promotions
    i64 demotions
    i64 shortcuts
    i64 dumps


cdef class TrackedStore(PackedStore):
    cdef void **records  # by slot; NULL for a set that is not tracked
    cdef i64 total
    cdef readonly i64 scale
    cdef i64 first_changed
    cdef i64 last_changed
    cdef i64 next_pause
    cdef readonly Tally tally

    cdef u32 *watched  # tags, and room for as many again
    cdef i64 watched_count
    cdef InvertedIndex index
    cdef i64 index_budget
    cdef i64 expected  # elements that a rebuild may enrol
    cdef readonly bint indexed

    # For subclasses to define.
    cdef int rebuild(self, i64 scale) except -1
    cdef int review(self, i64 slot) except -1
    cdef int note_insertion(self, i64 slot, u64 hashed) noexcept nogil
    cdef void note_removal(self, i64 slot, u64 hashed) noexcept nogil

    cdef int review_changed(self) except -1
    cdef int pause(self) except -1
    cdef void note_change(self, i64 slot, i64 growth) noexcept nogil
    cdef int watch(self, i64 slot) noexcept nogil
    cdef void unwatch(self, i64 slot) noexcept nogil
    cdef void unwatch_all(self) noexcept nogil
    cdef i64 sweep_length(self) noexcept nogil
    cdef Postings postings_of(self, u64 hashed) noexcept nogil
    cdef Postings enrol(self, i64 slot, u64 hashed) noexcept nogil
    cdef void withdraw(self, i64 slot, u64 hashed) noexcept nogil
