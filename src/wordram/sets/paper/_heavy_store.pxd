from wordram._native.words cimport Common, i32, i64
from wordram.sets._list_store cimport ListStore
from wordram.sets.store cimport SetStore


cdef class HeavyStore(ListStore):
    cdef SetStore lookup
    cdef const i32[::1] ranks, counts, answers
    cdef const i64[::1] heavy, answer_offsets
    cdef i64 answered

    cdef i64 scan(self, i64 a, i64 b, Common *common) noexcept nogil
    cdef i64 answer(self, i64 a, i64 b, Common *common) noexcept nogil
