"""Integer products of mixed rows, by following each wedge i, k, j.

Requires matrices that are not empty, and shapes that fit together.
"""

cimport cython

from wordram._data.mixed.rows cimport Rows, list_of, listed, view
from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    AHEAD = 4


@cython.final
cdef class Wedges:
    cdef Rows a, b
    cdef i32[::1] left_buffer, right_buffer
    cdef object sources

    def __init__(self, a, b):
        self.a, self.b, self.sources = view(a), view(b), (a, b)
        self.left_buffer, self.right_buffer = a.buffer(), b.buffer()

    cdef inline void follow(self, i64 row, i32 *out, bint witnesses) noexcept nogil:
        """Count each wedge in `out`; or write its k there, from the last to the first."""
        cdef const i32 *chosen = listed(&self.a, row, &self.left_buffer[0])
        cdef const i32 *columns
        cdef i64 i, j
        cdef i32 k
        for i in range(self.a.counts[row] - 1, -1, -1):
            prefetch(list_of(&self.b, chosen[max(i - AHEAD, 0)]))
            k = chosen[i]
            columns = listed(&self.b, k, &self.right_buffer[0])
            for j in range(self.b.counts[k]):
                out[columns[j]] = k if witnesses else out[columns[j]] + 1

    def count(self, i32[:, ::1] zeros, i64 start, i64 stop):
        cdef i64 row
        with nogil:
            for row in range(start, stop):
                self.follow(row, &zeros[row, 0], False)

    def find_witnesses(self, i32[:, ::1] witnesses, i64 start, i64 stop):
        cdef i64 row
        with nogil:
            for row in range(start, stop):
                self.follow(row, &witnesses[row, 0], True)

    def count_listed(self, i32[::1] zeros, const i64[::1] offsets, const i32[::1] columns, i32[::1] counts,
                     i64 start, i64 stop):
        """Count each entry of the Boolean product, which is listed. `zeros` is a row of scratch."""
        cdef i64 row, at
        with nogil:
            for at in range(offsets[start], offsets[stop]):
                counts[at] = 1
            for row in range(start, stop):
                if self.a.counts[row] <= 1:
                    continue
                self.follow(row, &zeros[0], False)
                for at in range(offsets[row], offsets[row + 1]):
                    counts[at], zeros[columns[at]] = zeros[columns[at]], 0
