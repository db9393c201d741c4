"""Laying mixed rows out, converting them from one form to another, checking them, and looking entries up.

Requires valid rows. A conversion's target has the source's counts, and its rows lie in order.
"""

from libc.string cimport memcpy, memset

from wordram._data.mixed.rows cimport (
    SLACK, Rows, bits_of, copy_lines, has_entry, is_list, list_bits, list_of, put_all, view)
from wordram._native.bit_rows cimport count_common, list_ones, position_t
from wordram._native.words cimport i32, i64, prefetch, u8, u64

cdef enum:
    AHEAD = 8
    LONG_LIST = 256


def totals(const i32[::1] counts, i32 longest_list):
    """The ones, the most in a row, and the values of the smallest form."""
    cdef i64 row, ones = 0, size = 0
    cdef i32 longest = 0
    with nogil:
        for row in range(counts.shape[0]):
            ones += counts[row]
            longest = max(longest, counts[row])
        for row in range(counts.shape[0] if longest > longest_list else 0):
            size += min(counts[row], longest_list)
    return ones, longest, size or ones


def lay_out(const i32[::1] counts, i64 width, i64 longest_list, i64[::1] starts):
    """Bit rows start at a word; and in any but the smallest form, at a cache line."""
    cdef i64 row, used = 0, gaps = 1 if longest_list == 2 * width else 15
    with nogil:
        for row in range(counts.shape[0]):
            if counts[row] <= longest_list:
                starts[row] = used
                used += counts[row]
            else:
                starts[row] = used + (-used & gaps)
                used = starts[row] + 2 * width
        starts[counts.shape[0]] = used


def convert(source_rows, target_rows, i64 start, i64 stop):
    cdef Rows source = view(source_rows), target = view(target_rows)
    cdef i64 row, count, end = target.starts[stop - 1] - SLACK
    cdef i32 *out
    cdef bint may_overrun
    with nogil:
        for row in range(start, stop):
            count, out = source.counts[row], <i32 *>list_of(&target, row)
            if count > target.longest_list:
                if row and is_list(&target, row - 1) and target.starts[row - 1] + target.counts[row - 1] & 1:
                    (out - 1)[0] = 0  # This gap aligns the row, and is saved with it.
                if count > source.longest_list:
                    memcpy(out, bits_of(&source, row), 8 * source.width)
                else:
                    put_all(<u64 *>memset(out, 0, 8 * source.width), list_of(&source, row), count)
                continue
            # What is written past a row's end must be overwritten by this range, and not fall in the next.
            may_overrun = target.starts[row] + count <= end
            if count > source.longest_list and may_overrun:
                list_bits(bits_of(&source, row), source.width, count, out)
            elif count > source.longest_list:
                list_ones(bits_of(&source, row), 0, source.width, out)
            elif may_overrun and count <= LONG_LIST:
                copy_lines(out, list_of(&source, row), count)
            else:
                memcpy(out, list_of(&source, row), 4 * count)


def find_entries(mixed, const i32[::1] rows, const i32[::1] columns, u8[::1] found, i64 start, i64 stop):
    cdef Rows seen = view(mixed)
    cdef i64 i
    with nogil:
        for i in range(start, stop):
            if i + 2 * AHEAD < stop and rows[i + AHEAD] >= 0 and rows[i + 2 * AHEAD] >= 0:
                prefetch(seen.starts + rows[i + 2 * AHEAD])
                prefetch(seen.counts + rows[i + 2 * AHEAD])
                prefetch(list_of(&seen, rows[i + AHEAD]))
            found[i] = rows[i] >= 0 and columns[i] >= 0 and has_entry(&seen, rows[i], columns[i])


def first_invalid(mixed, i64 columns, i64 start, i64 stop):
    """The first of these rows that is not valid, or -1. It trusts only that they lie inside the values."""
    cdef Rows rows = view(mixed)
    cdef const i32 *ids
    cdef const u64 *bits
    cdef i64 row, i, count, invalid = -1
    cdef bint is_valid
    with nogil:
        for row in range(start, stop):
            ids, bits, count = list_of(&rows, row), bits_of(&rows, row), rows.counts[row]
            if is_list(&rows, row):
                is_valid = count == 0 or (ids[0] >= 0 and ids[count - 1] < columns)
                for i in range(1, count):
                    is_valid &= ids[i - 1] < ids[i]
            else:
                is_valid = count_common(bits, bits, rows.width) == count
                is_valid &= bits[rows.width - 1] >> ((columns - 1) & 63) <= 1
            if not is_valid:
                invalid = row
                break
    return invalid


def take_index(mixed, const position_t[::1] chosen, i64[::1] starts, i32[::1] counts):
    cdef Rows rows = view(mixed)
    cdef i64 i, row
    with nogil:
        for i in range(chosen.shape[0]):
            row = max(chosen[i], 0)
            starts[i], counts[i] = rows.starts[row], rows.counts[row] * (chosen[i] >= 0)
