"""The two passes that transpose mixed rows: count each column, then file each row's number under its columns.

Requires ranges in order, and the rows' own `buffer()`.
"""

from wordram._data.mixed.rows cimport Rows, listed, view
from wordram._native.words cimport i32, i64, prefetch, put, u64

cdef enum:
    AHEAD = 16  # Lists and the buffer end in this much padding.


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
