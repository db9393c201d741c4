cimport cython

from wordram._data.csr cimport Lists
from wordram._data.popcount_product cimport PopcountProduct
from wordram._native.words cimport i32, i64, u64


@cython.final
cdef class OverlapRows:
    cdef const u64[:, ::1] rows
    cdef PopcountProduct product
    cdef Lists rare, postings
    cdef tuple viewed
    cdef i64 columns
    cdef readonly i64 block_rows
    cdef bint upper

    cdef i64 scratch_size(self, i64 rows) noexcept
    cdef i32 *counts_of(self, i64 row, i64 start, i64 stop, i32 *scratch) noexcept nogil
