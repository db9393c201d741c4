from wordram._native.words cimport i64


cdef class SetKeys:
    cdef readonly i64 count
    cdef dict slots
    cdef list vacant
    cdef object in_order

    cdef i64 find(self, object key) except -2
    cdef i64 slot(self, object key) except -1
    cdef i64 next_slot(self) noexcept
    cdef int add(self, object key) except -1
    cdef int remove(self, object key) except -1
    cdef int name_positions(self) except -1
    cdef object slots_of(self, list keys)
