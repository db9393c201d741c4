from wordram._native.words cimport i64, u64
from wordram.sets.packed.intersection cimport Query
from wordram.sets.packed.table cimport BucketTable
from wordram.sets.store cimport SetStore


cdef class PackedStore(SetStore):
    cdef BucketTable *tables
    cdef i64 capacity
    cdef u64 seed

    cdef void intersect_sets(self, i64 a, i64 b, Query *query) noexcept nogil
    cdef void intersect_packed(self, const BucketTable *a, const BucketTable *b, Query *query) noexcept nogil
    cdef int grow(self, i64 capacity) noexcept nogil
    cdef i64 extra_bytes(self) except -1
