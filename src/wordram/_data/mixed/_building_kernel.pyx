"""Mixed rows from other lists: checking lists that claim to be sorted, and sorting those that do not.

Requires columns and rows that lie inside the matrix, which `index_lists` checks.
"""

cimport cython
from libc.string cimport memcpy, memset

from wordram._data.csr cimport APPEND_BATCH, Appends, append_all
from wordram._data.mixed.accumulator cimport add_ids
from wordram._data.mixed.rows cimport Rows, copy_ids, list_of, put_all, view
from wordram._data.mixed.writer cimport (
    Output, RowWriter, has_room, keep_accumulated, keep_few, keep_list, next_list)
from wordram._native.bit_rows cimport position_t
from wordram._native.sorting_network cimport SHORT, SHORT_ROOM
from wordram._native.words cimport i32, i64, prefetch, u32, u64

cdef enum:
    BLOCK = 1 << 20  # entries that are counted in 32 bits


def index_lists(const position_t[::1] offsets, const i32[::1] values, u32 columns, i64[::1] starts,
                i32[::1] counts):
    """Index compact, padded lists. Return whether they are valid, and whether they ascend."""
    cdef const position_t *cuts = &offsets[0]
    cdef const i32 *ids = &values[0]
    cdef i64 *begins = &starts[0]
    cdef i32 *lengths = &counts[0]
    cdef i64 row, i, block, falls = 0, rows = counts.shape[0], size = offsets[rows]
    cdef u32 found, largest = ids[0]
    cdef position_t signs = 0, lengths_seen = 0
    cdef bint is_valid
    with nogil:
        for row in range(rows):
            begins[row], lengths[row] = cuts[row], <u64>cuts[row + 1] - <u64>cuts[row]
            signs |= cuts[row]
            lengths_seen |= <position_t>(<u64>cuts[row + 1] - <u64>cuts[row])
        is_valid = cuts[0] == 0 and signs >= 0 and lengths_seen >> 31 == 0
        for block in range((size + BLOCK - 1) // BLOCK):
            found = 0
            for i in range(max(1, block * BLOCK), min(size, (block + 1) * BLOCK)):
                found += ids[i] <= ids[i - 1]
                largest = max(largest, <u32>ids[i])
            falls += found
        # The lists ascend if the values fall only where a list starts.
        row = 0
        while row < rows and not cuts[row]:
            row += 1
        for row in range(row, rows if is_valid and lengths_seen > 1 else 0):
            falls -= (lengths[row] > 0) & (ids[cuts[row]] <= ids[cuts[row] - 1])
    return is_valid and (largest < columns or not size), falls == 0 or lengths_seen <= 1


def pack_long_lists(mixed, const i64[::1] long_rows, i64[::1] starts, i32[::1] values, u64[::1] scratch):
    """Overwrite each of these lists with its bit row, which is shorter."""
    cdef Rows lists = view(mixed)
    cdef i64 i, row
    with nogil:
        for i in range(long_rows.shape[0]):
            row = long_rows[i]
            put_all(<u64 *>memset(&scratch[0], 0, 8 * lists.width), list_of(&lists, row), lists.counts[row])
            starts[row] += starts[row] & 1
            memcpy(&values[starts[row]], &scratch[0], 8 * lists.width)


def count_rows(const i32[:] rows, i64[::1] counts, i64 start, i64 stop):
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            counts[rows[i]] += 1


def file_under_rows(const i32[:] rows, const i32[:] columns, i64[::1] cursors, i32[::1] out, i64 start,
                    i64 stop):
    cdef Appends batch
    cdef i64 i, count
    with nogil:
        while start < stop:
            count = min(stop - start, <i64>APPEND_BATCH)
            for i in range(count):
                batch.owners[i], batch.values[i] = rows[start + i], columns[start + i]
                prefetch(&cursors[batch.owners[i]])
            append_all(&batch, count, &cursors[0], &out[0])
            start += count


@cython.final
cdef class Sorting(RowWriter):
    """Writes lists that are in any order and may have repeats."""

    cdef Rows lists
    cdef object source

    def __init__(self, lists, draft):
        RowWriter.__init__(self, draft)
        self.lists, self.source = view(lists), lists

    cdef i64 write_rows(self, i64 start, i64 stop) noexcept nogil:
        cdef Output *out = &self.out
        cdef i32[SHORT_ROOM] few
        cdef i64 count
        while start < stop and has_room(out):
            count = self.lists.counts[start]
            if count <= 1:
                next_list(out)[0] = list_of(&self.lists, start)[0]
                keep_list(out, start, count)
            elif count <= SHORT:
                copy_ids(few, list_of(&self.lists, start), count)
                keep_few(out, &self.sums, start, few, count)
            else:
                add_ids(&self.sums, list_of(&self.lists, start), count)
                keep_accumulated(out, &self.sums, start)
            start += 1
        return start
