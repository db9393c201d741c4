from wordram._kernels.packed_meet cimport Meeting
from wordram._kernels.packed_table cimport Table
from wordram._kernels.set_store cimport SetStore
from wordram._kernels.words cimport i64, u64


cdef class PackedStore(SetStore):
    cdef Table *tables
    cdef i64 capacity
    cdef u64 seed

    cdef void meet_sets(self, i64 a, i64 b, Meeting *meeting) noexcept nogil
    cdef void meet_packed(self, const Table *a, const Table *b, Meeting *meeting) noexcept nogil
    cdef int grow(self, i64 capacity) noexcept nogil
    cdef i64 extra_bytes(self) except -1
