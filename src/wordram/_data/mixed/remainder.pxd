# A matrix that loses rectangles, and the scratch of a search in it, for the kernels that find rectangles.
#
# Requires that no search runs while a rectangle is removed. A line is a row (side 0) or a column (side 1).

from wordram._data.mixed.rows cimport Rows
from wordram._native.words cimport i32, i64, u64


cdef class Remainder:
    cdef Rows[2] sides  # Their counts stay those of the whole matrix, and say which form a line has.
    cdef i32 *left[2]  # the ones that each line still has
    cdef i64[2] scan_work
    cdef readonly i64 ones
    cdef readonly tuple degrees
    cdef tuple owners


cdef class Search:
    cdef Remainder rest
    cdef i32 *members[2]  # the rectangle in hand, in any order
    cdef i64[2] sizes
    cdef i32 *lines  # what `tally` found
    cdef i32 *hits
    cdef i32 *counters
    cdef i32 *buffer
    cdef u64 *mask
    cdef public i64 work  # in about nanoseconds
    cdef list arrays

    cdef i32 *new_ids(self, i64 count) except NULL
    cdef const i32 *ones_of(self, int side, i64 line) noexcept nogil
    cdef i64 tally_work(self, int side, const i32 *members, i64 count) noexcept nogil
    cdef i64 tally(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil
    cdef i64 push(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil
    cdef i64 pull(self, int side, const i32 *members, i64 count, i64 least) noexcept nogil
    cdef i64 clear(self, int side) noexcept nogil
    cdef void remove_rectangle(self) noexcept nogil


cdef inline void unmask(u64 *mask, const i32 *ids, i64 count) noexcept nogil:
    """Blank a mask that holds only these."""
    cdef i64 i
    for i in range(count):
        mask[ids[i] >> 6] = 0


cdef inline int side_of(const Rows *sides, i64 seed) noexcept nogil:
    """A seed is a line of either side: the rows are numbered first, and then the columns."""
    return seed >= sides[0].count


cdef inline i64 line_of(const Rows *sides, i64 seed) noexcept nogil:
    return seed - side_of(sides, seed) * sides[0].count
