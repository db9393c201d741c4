"""Gustavson's product on mixed rows: row i of C is the union of the rows of B that row i of A chooses.

Requires matrices that are not empty, and shapes that fit together.

One chosen row is copied. A few short ones are sorted together in registers, so nothing grows with the
columns. Otherwise lists are scattered into a bitmap, and bit rows ORed into it. Under a short row of a mask,
each chosen row is read or searched, whichever is less work.
"""

cimport cython

from wordram._data.mixed.accumulator cimport add_bits, discard
from wordram._data.mixed.rows cimport (
    BEYOND_CACHE, SLACK, Rows, bits_of, copy_ids, copy_lines, has_entry, is_list, list_of, listed, put_all,
    view)
from wordram._data.mixed.writer cimport (
    Output, RowWriter, accumulate, has_room, keep_accumulated, keep_bits, keep_list, next_list)
from wordram._native.simd cimport LANES, load, store
from wordram._native.sorting_network cimport SHORT, SHORT_ROOM, sort_distinct
from wordram._native.words cimport bit, has, i32, i64, keep_prefetches, prefetch, u64

import numpy as np

cdef enum:
    SEARCH_STEPS = 16  # A binary search costs about as much as reading this many ids.
    LONG_MASK = 8  # From this share of the longest list on, ORing a bit row beats looking the mask up in it.
    TOGETHER = 4  # bit rows that are ORed in one pass, so that their cache misses overlap


cdef inline void fetch(const Rows *b, const i32 *chosen) noexcept nogil:
    """What lies past a list is mostly the next lists, but may be any bits, so it is clamped."""
    cdef unsigned last = b.count - 1
    cdef unsigned far = min(<unsigned>chosen[SLACK - 1], last), near = min(<unsigned>chosen[SLACK // 2], last)
    keep_prefetches()
    prefetch(b.starts + far)
    prefetch(b.counts + far)
    prefetch(list_of(b, near))


cdef inline i64 copy_rows(Output *out, const Rows *a, const Rows *b, i64 row, i64 stop,
                          bint prefetches) noexcept nogil:
    """Write rows while each chooses one list or none. A mask, and not a branch, tells those apart."""
    cdef Rows left = a[0]
    cdef Output copy = out[0]
    cdef i64 k, count, is_one
    while row < stop and copy.used < copy.room and left.counts[row] <= 1:
        is_one = -<i64>left.counts[row]
        k = list_of(&left, row)[0] & is_one
        if prefetches:
            fetch(b, list_of(&left, row))
        count = b.counts[k] & is_one
        if count > b.longest_list:
            break
        copy_ids(next_list(&copy), list_of(b, k), count)
        keep_list(&copy, row, count)
        row += 1
    out.used = copy.used
    return row


cdef inline void or_together(u64 *bits, const u64 **rows, i64 width) noexcept nogil:
    cdef const u64 *a = rows[0]
    cdef const u64 *b = rows[1]
    cdef const u64 *c = rows[2]
    cdef const u64 *d = rows[3]
    cdef i64 v, at
    for v in range(width // LANES):
        at = v * LANES
        store(bits + at, load(bits + at) | load(a + at) | load(b + at) | load(c + at) | load(d + at))
    for at in range(width - width % LANES, width):
        bits[at] |= a[at] | b[at] | c[at] | d[at]


@cython.final
cdef class Gustavson(RowWriter):
    """`hubs` is B with more rows as bits. The result is ORed with `seed`, or else ANDed with `mask`."""

    cdef Rows a, b, hubs, mask, seed
    cdef i32[::1] buffer, pending
    cdef bint is_masked, is_seeded
    cdef object sources

    def __init__(self, a, b, hubs, mask, seed, draft):
        RowWriter.__init__(self, draft)
        self.a, self.b, self.hubs, self.buffer = view(a), view(b), view(hubs), a.buffer()
        self.is_masked, self.is_seeded = mask is not None, seed is not None
        self.sources = a, b, hubs, mask, seed
        if self.is_masked:
            self.mask, self.pending = view(mask), np.empty(2 * mask.width + SLACK, np.int32)
        if self.is_seeded:
            self.seed = view(seed)

    cdef void accumulate_chosen(self, i64 row) noexcept nogil:
        cdef const i32 *chosen = listed(&self.a, row, &self.buffer[0])
        cdef const Rows *b = &self.hubs
        cdef const u64 *waiting[TOGETHER]
        cdef i64 i, k, count = 0, last_bits = -1
        for i in range(self.a.counts[row]):
            k = chosen[i]
            fetch(b, chosen + i)
            if is_list(b, k):
                accumulate(&self.out, &self.sums, b, k)
            elif b.counts[k] and b.starts[k] != last_bits:  # A closure's component shares one row.
                last_bits, waiting[count] = b.starts[k], bits_of(b, k)
                count += 1
                self.sums.added += b.width
                self.out.work += b.width
                if count == TOGETHER:
                    or_together(self.sums.bits, waiting, b.width)
                    count = 0
        if count == 1:
            add_bits(&self.sums, waiting[0], 0)
        elif count:
            waiting[2] = waiting[3] = waiting[count - 1]
            or_together(self.sums.bits, waiting, b.width)

    cdef void write_within_list(self, i64 row) noexcept nogil:
        """The bitmap holds the mask's entries that have not been found yet, and `pending` at least those."""
        cdef const i32 *chosen = listed(&self.a, row, &self.buffer[0])
        cdef const i32 *wanted = list_of(&self.mask, row)
        cdef const Rows *b = &self.hubs
        cdef const i32 *columns
        cdef u64 *missing = self.sums.bits
        cdef i32 *pending = &self.pending[0]
        cdef i32 *out = next_list(&self.out)
        cdef i64 i, j, k, column, kept, left = self.mask.counts[row]
        put_all(missing, wanted, left)
        copy_ids(pending, wanted, left)
        for i in range(self.a.counts[row]):
            k, columns = chosen[i], list_of(b, chosen[i])
            fetch(b, chosen + i)
            if is_list(b, k) and b.counts[k] < SEARCH_STEPS * left:
                for j in range(b.counts[k]):
                    if has(missing, columns[j]):
                        missing[columns[j] >> 6] ^= bit(columns[j] & 63)
                self.out.work += b.counts[k]
                continue
            kept = 0
            for j in range(left):
                column = pending[kept] = pending[j]
                missing[column >> 6] &= ~(<u64>has_entry(b, k, column) << (column & 63))
                kept += has(missing, column)
            self.out.work += left
            left = kept
            if not left:
                break
        kept = 0
        for j in range(self.mask.counts[row]):
            out[kept] = wanted[j]
            kept += not has(missing, wanted[j])
        for j in range(self.mask.counts[row]):
            missing[wanted[j] >> 6] = 0
        keep_list(&self.out, row, kept)

    cdef void keep_wanted(self, i64 row) noexcept nogil:
        cdef const i32 *wanted = list_of(&self.mask, row)
        cdef i32 *out = next_list(&self.out)
        cdef i64 j, kept = 0
        for j in range(self.mask.counts[row]):
            out[kept] = wanted[j]
            kept += has(self.sums.bits, wanted[j])
        discard(&self.sums)
        keep_list(&self.out, row, kept)

    cdef void write_any(self, i64 row) noexcept nogil:
        cdef i64 word
        if self.is_masked and not (self.mask.counts[row] and self.a.counts[row]):
            keep_list(&self.out, row, 0)
        elif self.is_masked and self.mask.counts[row] <= self.mask.longest_list // LONG_MASK:
            self.write_within_list(row)
        elif self.is_masked and is_list(&self.mask, row):
            self.accumulate_chosen(row)
            self.keep_wanted(row)
        else:
            self.accumulate_chosen(row)
            if self.is_seeded:
                accumulate(&self.out, &self.sums, &self.seed, row)
            for word in range(self.mask.width if self.is_masked else 0):
                self.sums.bits[word] &= bits_of(&self.mask, row)[word]
            keep_accumulated(&self.out, &self.sums, row)

    cdef i64 write_short_rows(self, i64 row, i64 stop) noexcept nogil:
        """Stop at the first row that needs the bitmap."""
        cdef Output *out = &self.out
        cdef Rows b = self.b  # A copy stays in registers.
        cdef i32[SHORT_ROOM] few
        cdef const i32 *chosen
        cdef i64 i, count, total, degree, most = min(<i64>SHORT, b.longest_list)
        while row < stop and out.used < out.room:
            chosen, degree = list_of(&self.a, row), self.a.counts[row]
            if degree > self.a.longest_list or (self.is_seeded and self.seed.counts[row]):
                break
            if degree <= 1:
                if degree and not is_list(&b, chosen[0]):
                    break
                if b.count > BEYOND_CACHE:
                    row = copy_rows(out, &self.a, &b, row, row + 1 if self.is_seeded else stop, True)
                else:
                    row = copy_rows(out, &self.a, &b, row, row + 1 if self.is_seeded else stop, False)
                continue
            total = 0
            for i in range(degree):
                fetch(&b, chosen + i)
                count = b.counts[chosen[i]]
                if total + count > most:
                    return row
                copy_lines(few + total, list_of(&b, chosen[i]), count)
                total += count
            keep_list(out, row, sort_distinct(few, total, next_list(out)))
            row += 1
        return row

    cdef i64 write_rows(self, i64 row, i64 stop) noexcept nogil:
        cdef i64 k
        while row < stop and has_room(&self.out):
            if not self.is_masked and self.b.longest_list > 0:
                row = self.write_short_rows(row, stop)
                if row == stop or not has_room(&self.out):
                    break
            k = list_of(&self.a, row)[0] if self.a.counts[row] == 1 and is_list(&self.a, row) else -1
            if k >= 0 and self.b.counts[k] > self.out.longest_list and not (self.is_masked or self.is_seeded):
                keep_bits(&self.out, row, self.b.counts[k], bits_of(&self.b, k))
            else:
                self.write_any(row)
            row += 1
        return row
