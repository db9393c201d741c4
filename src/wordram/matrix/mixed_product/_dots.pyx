"""A masked product entry by entry: each is set if its row of A meets its column of B.

Requires B's transpose, and matrices that are not empty.

The work follows the mask, so this suits a sparse mask over dense factors.
"""

cimport cython

from wordram._data.mixed.accumulator cimport add_ids
from wordram._data.mixed.rows cimport Rows, bits_of, has_entry, is_list, list_of, listed, view
from wordram._data.mixed.writer cimport RowWriter, has_room, keep_accumulated
from wordram._native.bit_rows cimport intersects
from wordram._native.words cimport i32, i64


cdef inline bint list_meets(const Rows *few, i64 row, const Rows *other, i64 other_row) noexcept nogil:
    cdef i64 i
    for i in range(few.counts[row]):
        if has_entry(other, other_row, list_of(few, row)[i]):
            return True
    return False


cdef inline bint meets(const Rows *a, i64 row, const Rows *b, i64 column) noexcept nogil:
    if is_list(a, row) and (a.counts[row] <= b.counts[column] or not is_list(b, column)):
        return list_meets(a, row, b, column)
    if is_list(b, column):
        return list_meets(b, column, a, row)
    return intersects(bits_of(a, row), bits_of(b, column), a.width)


@cython.final
cdef class Dots(RowWriter):
    cdef Rows a, columns, mask
    cdef i32[::1] buffer
    cdef object sources

    def __init__(self, a, columns, mask, draft):
        RowWriter.__init__(self, draft)
        self.a, self.columns, self.mask, self.buffer = view(a), view(columns), view(mask), mask.buffer()
        self.sources = a, columns, mask

    cdef i64 write_rows(self, i64 row, i64 stop) noexcept nogil:
        cdef const i32 *wanted
        cdef i64 i
        while row < stop and has_room(&self.out):
            wanted = listed(&self.mask, row, &self.buffer[0])
            for i in range(self.mask.counts[row]):
                if meets(&self.a, row, &self.columns, wanted[i]):
                    add_ids(&self.sums, wanted + i, 1)
            self.out.work += <i64>self.mask.counts[row] * min(<i64>self.a.counts[row], self.a.width)
            keep_accumulated(&self.out, &self.sums, row)
            row += 1
        return row
