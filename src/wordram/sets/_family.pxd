from wordram._native.words cimport i64, u64
from wordram._runtime.gate cimport Gate
from wordram.sets._codes cimport ElementCodes
from wordram.sets._keys cimport SetKeys
from wordram.sets.store cimport SetStore


cdef class Family:
    cdef readonly SetStore _store
    cdef readonly ElementCodes _codes
    cdef readonly SetKeys _keys
    cdef readonly Gate _gate

    cdef list smallest_first(self, tuple keys)
    cdef i64 intersect_slots(self, list slots, u64 *out) except -1
    cdef object common_codes(self, tuple keys)
