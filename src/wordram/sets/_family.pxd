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

    # Whether the store only holds the sets, and one that intersects them is still to be built.
    cdef readonly bint _is_draft

    cdef int finish(self) except -1
    cdef list slots_to_intersect(self, tuple keys)
    cdef i64 intersect_slots(self, list slots, u64 *out) except -1
    cdef object common_codes(self, tuple keys)
    cdef int find_witness(self, tuple keys, u64 *code) except -1
    cdef object sorted_codes(self, tuple keys)
