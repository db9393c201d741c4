from wordram._native.words cimport i64, u8, u64


cdef class SetStore:
    cdef readonly i64 slots
    cdef readonly i64 most_work  # of any pair; 0 if it is not known

    cdef i64 size(self, i64 slot) noexcept nogil
    cdef bint contains(self, i64 slot, u64 code) noexcept nogil
    cdef void copy_codes(self, i64 slot, u64 *out) noexcept nogil
    cdef i64 intersect(self, i64 a, i64 b, i64 limit, u64 *out) noexcept nogil
    cdef i64 intersect_all(self, const i64[::1] slots, u64 *out) except -1
    cdef void count_pairs(self, const i64 *pairs, i64 count, i64 limit, i64 *out) noexcept nogil
    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil
    cdef i64 work(self, i64 a, i64 b) noexcept nogil

    # These return -1, and change nothing, when memory runs out.
    cdef int add_slots(self, i64 count) noexcept nogil
    cdef int reserve(self, i64 slot, i64 size) noexcept nogil
    cdef int insert(self, i64 slot, u64 code) noexcept nogil

    cdef int insert_all(self, i64 slot, const u64 *codes, i64 count, u8 *added) noexcept nogil
    cdef bint remove(self, i64 slot, u64 code) noexcept nogil
    cdef void trim(self, i64 slot) noexcept nogil
    cdef int untrack(self, i64 slot) except -1
    cdef void clear(self, i64 slot) noexcept nogil
    cpdef int tidy(self) except -1
