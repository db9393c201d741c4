"""Moving the columns of mixed rows: giving them new numbers, and the two passes of a transpose.

Requires the rows' own `buffer()`, and for a transpose ranges in order.

A transpose counts each column, and then files each row's number under its columns.
"""

cimport cython

from wordram._data.mixed.accumulator cimport add_ids
from wordram._data.mixed.rows cimport Rows, copy_ids, listed, view
from wordram._data.mixed.writer cimport RowWriter, has_room, keep_accumulated, keep_few, keep_list, next_list
from wordram._native.sorting_network cimport SHORT, SHORT_ROOM
from wordram._native.words cimport i32, i64, prefetch, put, u64

import numpy as np

cdef enum:
    AHEAD = 16  # Lists and the buffer end in this much padding.


@cython.final
cdef class Renumbering(RowWriter):
    """Column j becomes numbers[j], or j - first if there are none. One that falls outside is dropped."""

    cdef Rows rows
    cdef const i32[::1] numbers
    cdef i32[::1] buffer
    cdef bint keeps_order
    cdef unsigned first, columns
    cdef object source

    def __init__(self, rows, const i32[::1] numbers, i32 first, bint keeps_order, draft):
        RowWriter.__init__(self, draft)
        self.first, self.columns = first, draft.columns
        self.rows, self.source, self.numbers, self.keeps_order = view(rows), rows, numbers, keeps_order
        self.buffer = np.empty(rows.totals.longest + SHORT_ROOM, np.int32)

    cdef i64 write_rows(self, i64 row, i64 stop) noexcept nogil:
        cdef const i32 *numbers = NULL if self.numbers is None else <i32 *>&self.numbers[0]
        cdef i32 *moved = &self.buffer[0]
        cdef const i32 *columns
        cdef i64 i, count
        cdef unsigned number
        while row < stop and has_room(&self.out):
            columns, count = listed(&self.rows, row, moved), 0
            for i in range(self.rows.counts[row]):
                number = numbers[columns[i]] if numbers != NULL else columns[i] - <i32>self.first
                moved[count] = number
                count += number < self.columns
            self.out.work += self.rows.counts[row]
            if count <= 1 or (self.keeps_order and count <= self.out.longest_list):
                copy_ids(next_list(&self.out), moved, count)
                keep_list(&self.out, row, count)
            elif count <= SHORT:
                keep_few(&self.out, &self.sums, row, moved, count)
            else:
                add_ids(&self.sums, moved, count)
                keep_accumulated(&self.out, &self.sums, row)
            row += 1
        return row


def count_columns(mixed, const i64[::1] weights, i32[::1] buffer, i32[::1] counts, i64 start, i64 stop):
    """Add each row's weight, or 1 if there are none, to the counts of its columns."""
    cdef Rows rows = view(mixed)
    cdef const i32 *columns
    cdef i64 row, i
    cdef i32 weight = 1
    cdef bint is_weighted = weights is not None
    with nogil:
        for row in range(start, stop):
            columns = listed(&rows, row, &buffer[0])
            if is_weighted:
                weight = weights[row]
            for i in range(rows.counts[row]):
                counts[columns[i]] += weight


def file_rows(mixed, i32[::1] buffer, i64[::1] cursors, i32[::1] values, i64 start, i64 stop):
    """The cursor of a column that becomes a bit row is its start, inverted. `values` starts as zeros."""
    cdef Rows rows = view(mixed)
    cdef const i32 *columns
    cdef i64 row, i, cursor
    with nogil:
        for row in range(start, stop):
            columns = listed(&rows, row, &buffer[0])
            for i in range(rows.counts[row]):
                # What lies past a list may be any bits, so it is only clamped and prefetched.
                prefetch(&cursors[min(<i64><unsigned>columns[i + AHEAD], cursors.shape[0] - 1)])
                cursor = cursors[columns[i]]
                if cursor < 0:
                    put(<u64 *>&values[~cursor], row)
                else:
                    values[cursor] = row
                    cursors[columns[i]] = cursor + 1
