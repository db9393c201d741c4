from wordram._kernels.set_store cimport SetStore
from wordram._runtime.gate cimport Gate
from wordram.sets._codes cimport ElementCodes
from wordram.sets._keys cimport SetKeys


cdef class Family:
    cdef readonly SetStore _store
    cdef readonly ElementCodes _codes
    cdef readonly SetKeys _keys
    cdef readonly Gate _gate

    cdef object common_codes(self, tuple keys)
