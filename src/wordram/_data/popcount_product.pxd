from wordram._native.words cimport i64, u32, u64

cdef enum:
    TILE_ROWS = 4


cdef struct Window:  # The count of a row and a column goes to out[row * stride + column].
    i64 first  # Counting starts at about this column.
    i64 stop
    i64 stride


cdef class PopcountProduct:
    cdef u64[:, ::1] panels
    cdef u32[::1] terms
    cdef i64 columns, width
    cdef bint skips_zeros

    cdef i64 scratch_size(self, i64 rows) noexcept
    cdef void count(self, const u64 *rows, i64 count, Window window, u32 *scratch, void *out,
                    bint narrow) noexcept nogil
