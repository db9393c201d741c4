"""Copying lists, and the two passes of a transpose: count each value, then append at each value's cursor.

Requires values that end in PADDING and index the counts or cursors. Ranges that share those come in order.
"""

from libc.string cimport memcpy

from wordram._data.csr cimport APPEND_BATCH, Appends, Lists, append_all, list_at, stop_of, view
from wordram._native.words cimport i32, i64, prefetch

cdef enum:
    LOOKAHEAD = 16
    SHORT = 8


def copy_lists(csr, const i64[::1] offsets, i32[::1] out, i64 start, i64 stop):
    cdef Lists lists = view(csr)
    cdef i64 row, length, last_read = len(csr.values) - SHORT, last_written = offsets[stop] - SHORT
    with nogil:
        for row in range(start, stop):
            prefetch(list_at(&lists, min(row + LOOKAHEAD, stop - 1)))
            length = offsets[row + 1] - offsets[row]
            if length <= SHORT and lists.offsets[row] <= last_read and offsets[row] <= last_written:
                memcpy(&out[offsets[row]], list_at(&lists, row), 4 * SHORT)  # A constant needs no call.
            else:
                memcpy(&out[offsets[row]], list_at(&lists, row), 4 * length)


def count_values(csr, i64[::1] counts, i64 start, i64 stop):
    cdef Lists lists = view(csr)
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                prefetch(&counts[0] + lists.values[i + LOOKAHEAD])
                counts[lists.values[i]] += 1


def append_to_values(csr, i32[::1] out, i64[::1] cursors, i64 start, i64 stop):
    """Write each list's number at the cursor of each of its values. Needs no padding."""
    cdef Lists lists = view(csr)
    cdef Appends batch
    cdef i64 row, i, count = 0
    with nogil:
        for row in range(start, stop):
            for i in range(lists.offsets[row], stop_of(&lists, row)):
                batch.owners[count], batch.values[count] = lists.values[i], row
                prefetch(&cursors[batch.owners[count]])
                count += 1
                if count == APPEND_BATCH:
                    append_all(&batch, APPEND_BATCH, &cursors[0], &out[0])
                    count = 0
        if count:
            append_all(&batch, count, &cursors[0], &out[0])
