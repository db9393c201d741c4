from libc.string cimport memcpy

from wordram._data.mixed.accumulator cimport (
    Accumulator, add_bits, add_ids, discard, drain, is_summarized)
from wordram._data.mixed.rows cimport Rows, bits_of, is_list, list_of
from wordram._native.bit_rows cimport count_common
from wordram._native.sorting_network cimport sort_distinct
from wordram._native.words cimport i32, i64, u64
from wordram._runtime.gate cimport Gate

cdef enum:
    PAUSE_WORK = 1 << 24  # words and ids between two looks at Ctrl-C


cdef struct Output:
    i64 *starts
    i32 *counts
    i32 *values
    i64 used
    i64 room  # A row that starts before this is sure to fit.
    i64 longest_list
    i64 work


cdef class Pool:
    cdef char *block
    cdef i32 *values
    cdef readonly i64 used
    cdef i64 room
    cdef Gate gate
    cdef object grant

    cdef int resize(self, i64 room) except -1
    cdef int grow(self, i64 room) except -1
    cdef int reserve(self, i64 more) except -1


cdef class RowWriter:
    cdef Output out
    cdef Accumulator sums
    cdef Pool pool
    cdef i32[::1] stage
    cdef i64 margin
    cdef object arrays

    cdef i64 write_rows(self, i64 start, i64 stop) noexcept nogil
    cdef i64 write_in_pool(self, i64 start, i64 stop) except -1
    cdef i64 write_through_stage(self, i64 start, i64 stop) except -1


cdef inline bint has_room(const Output *out) noexcept nogil:
    return out.used < out.room and out.work < PAUSE_WORK


cdef inline i32 *next_list(const Output *out) noexcept nogil:
    return out.values + out.used


cdef inline void keep_list(Output *out, i64 row, i64 count) noexcept nogil:
    """Accept what was written at `next_list`, which is short enough to stay a list."""
    out.starts[row], out.counts[row] = out.used, count
    out.used += count


cdef inline u64 *keep_bits(Output *out, i64 row, i64 count, const u64 *bits) noexcept nogil:
    out.used += out.used & 1
    out.starts[row], out.counts[row] = out.used, count
    out.used += out.longest_list
    out.work += out.longest_list
    return <u64 *>memcpy(out.values + out.starts[row], bits, 4 * out.longest_list)


cdef inline void keep_accumulated(Output *out, Accumulator *sums, i64 row) noexcept nogil:
    cdef i64 count = sums.added
    out.work += min(count, sums.width)
    if not is_summarized(sums):
        count = count_common(sums.bits, sums.bits, sums.width)
        sums.added = max(count, sums.width // 4 + 1)  # The summaries must not be trusted again.
    if count > out.longest_list:
        keep_bits(out, row, count, sums.bits)
        discard(sums)
    else:
        keep_list(out, row, drain(sums, next_list(out)))


cdef inline void keep_ascending(Output *out, Accumulator *sums, i64 row, i64 count) noexcept nogil:
    """Accept what was written at `next_list`, however long it is."""
    if count <= out.longest_list:
        keep_list(out, row, count)
    else:
        add_ids(sums, next_list(out), count)
        keep_accumulated(out, sums, row)


cdef inline void keep_few(Output *out, Accumulator *sums, i64 row, i32 *few, i64 count) noexcept nogil:
    """Accept ids in any order, as `sort_distinct` takes them."""
    keep_ascending(out, sums, row, sort_distinct(few, count, next_list(out)))


cdef inline void accumulate(Output *out, Accumulator *sums, const Rows *rows, i64 row) noexcept nogil:
    if is_list(rows, row):
        add_ids(sums, list_of(rows, row), rows.counts[row])
        out.work += rows.counts[row]
    elif rows.counts[row]:
        add_bits(sums, bits_of(rows, row), rows.counts[row])
        out.work += rows.width
