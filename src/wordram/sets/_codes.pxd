from wordram._native.words cimport i64, u64


cdef class ElementCodes:
    cdef bint unsigned_codes
    cdef i64 lowest
    cdef i64 highest
    cdef dict numbers
    cdef list labels

    cdef int find(self, object label, u64 *code) except -1
    cdef object asked_label(self, object x)
    cdef int doubt_absent(self, object label) except -1
    cdef bint may_hold(self, object integer) except -1
    cdef int admit(self, object label, u64 *code) except -1
    cdef bint admit_range(self, i64 lowest, i64 highest, bint unsigned_codes) noexcept
    cdef object label(self, u64 code)
    cdef object by_value(self, object codes)
