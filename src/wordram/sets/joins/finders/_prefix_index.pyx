"""The posting lists of the sets' prefixes, which `_prefixes.pyx` searches.

Requires ascending lists of ids that number the elements from the most frequent down. The right-hand sets are
taken from the last to the first, and ranges are counted that way. Ranges that share cursors come in order.

Lists fill from their ends. So within one family, the postings that are there when a set is reached are those
of its later sets, and the newest is the largest of them. A set notes that place, unless even that posting is
too small for it. At a high threshold this settles most ids before the search begins.
"""

import numpy as np

from wordram._data.csr cimport list_at, view
from wordram._native.simd cimport ID_LANES
from wordram._native.words cimport i32, i64, popcount, prefetch, u32
from wordram.sets.joins._similarity cimport COSINE, Bar, Rule, bar_of, height, level_of, rule_of, weight_of
from wordram.sets.joins.finders._finder cimport LATER, SMALLER, first_at_most

cdef enum:
    NOBODY = 0x7FFFFFFF
    PENDING = 128  # postings that are written together

MOST_POSTINGS = 2**32 // 3 - 2 * ID_LANES


cdef struct Cursor:
    u32 place  # of the newest posting
    u32 length
    u32 newest  # its set, or a lower bound where another shard writes it


cdef struct Posting:
    i32 *place
    u32 length  # of its list
    i32 row, signature, key


cdef inline void write_postings(const Posting *pending, i64 count) noexcept nogil:
    """Stores miss the cache one after another, and prefetches do so together."""
    cdef Posting each
    cdef i64 i
    for i in range(count):
        each = pending[i]
        prefetch(each.place)
        prefetch(each.place + each.length)
        prefetch(each.place + 2 * <i64>each.length)
    for i in range(count):
        each = pending[i]
        each.place[0], each.place[each.length] = each.row, each.signature
        each.place[2 * <i64>each.length] = each.key


cdef inline i64 indexed_start(const Bar *bar, i32 size, bint is_smaller) noexcept nogil:
    """A set whose partners are no smaller needs more in common with them, and so has a shorter prefix."""
    cdef i64 failing = max(height(bar, size), bar.lowest) if is_smaller else bar.lowest
    return failing - spare(failing)


cdef class PrefixIndex:
    """Call `measure`, `count`, `lay_out` and `fill`. Unless only later sets are wanted, `locate` follows."""

    def __init__(self, checked, left, right, int pairs):
        cdef Rule rule = rule_of(tuple(checked)), flipped = rule_of(tuple(checked.flipped()))
        self.level, self.right_level = level_of(&rule, rule.threshold), level_of(&flipped, rule.threshold)
        self.left, self.right, self.viewed = view(left), view(right), (left, right)
        self.left_sizes, self.sizes = left.sizes, right.sizes
        self.takes_later, self.by_size = pairs >= LATER, pairs == SMALLER

    def count(self, i32[::1] counts, i64 start, i64 stop):
        """Count the right-hand sets that have each id in their indexed prefix."""
        cdef Lists lists = self.right
        cdef Bar bar
        cdef i64 row, i
        with nogil:
            for row in range(lists.count - stop, lists.count - start):
                bar = bar_of(&self.right_level, self.sizes[row])
                for i in range(lists.offsets[row] + indexed_start(&bar, self.sizes[row], self.by_size),
                               lists.offsets[row + 1]):
                    counts[lists.values[i]] += 1

    def measure(self):
        """Find how many ids each left set has in its prefix, and return their total."""
        cdef Bar bar
        cdef i64 row, total = 0
        self.probe_offsets = np.empty(self.left.count + 1, np.int64)
        with nogil:
            self.probe_offsets[0] = 0
            for row in range(self.left.count):
                bar = bar_of(&self.level, self.left_sizes[row])
                total += max(self.left.offsets[row + 1] - self.left.offsets[row] - prefix_start(&bar), 0)
                self.probe_offsets[row + 1] = total
        return total

    def meetings(self, const i32[::1] counts, i64 start, i64 stop):
        """The total length of the lists that these left sets will look at."""
        cdef i64 row, i, end, total = 0
        with nogil:
            for row in range(start, stop):
                end = self.left.offsets[row + 1]
                for i in range(end - (self.probe_offsets[row + 1] - self.probe_offsets[row]), end):
                    total += counts[self.left.values[i]]
        return total

    def lay_out(self, const i32[:, ::1] counts):
        """Make room for the postings, from each shard's counts. Return each shard's cursors."""
        arrays = np.empty((counts.shape[0], counts.shape[1] + 1, 3), np.uint32)
        cdef u32[:, :, ::1] fields = arrays
        cdef i64 member, shard
        cdef u32 length, filled, total = 1
        self.offsets = np.empty(counts.shape[1] + 1, np.uint32)
        with nogil:
            for member in range(counts.shape[1]):
                length = filled = 0
                for shard in range(counts.shape[0]):
                    length += counts[shard, member]
                for shard in range(counts.shape[0]):
                    (<Cursor *>&fields[shard, member, 0])[0] = Cursor(
                        3 * total + length - filled, length, NOBODY * (filled == 0))
                    filled += counts[shard, member]
                self.offsets[member], total = total, total + length
            self.offsets[counts.shape[1]] = total
        self.postings = np.empty(3 * <i64>total + ID_LANES, np.int32)
        self.postings[3 * <i64>total:] = 0
        self.probes = np.empty(self.probe_offsets[self.left.count] + PROBES_AHEAD, np.uint32)
        self.probes[self.probe_offsets[self.left.count]:] = 0
        self.ceilings = np.empty(self.left.count, np.int32)
        return list(arrays)

    def fill(self, u32[:, ::1] fields, i64 start, i64 stop):
        cdef Cursor *cursors = <Cursor *>&fields[0, 0]
        cdef Cursor *cursor
        cdef Lists lists = self.right
        cdef const i32 *members
        cdef const i32 *coming
        cdef i32 *postings = &self.postings[0]
        cdef Posting[PENDING] pending
        cdef u32 *probes
        cdef Bar bar
        cdef i64 row, i, first, count, waiting = 0, ceiling = lists.count
        cdef i32 weight
        cdef u32 bits, any_place
        with nogil:
            for row in range(lists.count - 1 - start, lists.count - 1 - stop, -1):
                members, count = list_at(&lists, row), lists.offsets[row + 1] - lists.offsets[row]
                bar = bar_of(&self.right_level, self.sizes[row])
                if self.by_size and (ceiling > row + 1 and self.sizes[ceiling - 1] <= bar.lowest):
                    ceiling = first_at_most(&self.sizes[0], row + 1, ceiling, bar.lowest)
                if self.takes_later:
                    probes, any_place = &self.probes[self.probe_offsets[row]], 0
                    first = count - (self.probe_offsets[row + 1] - self.probe_offsets[row])
                    # Sets by size are alike, so this is about the prefix of one that comes soon.
                    coming = lists.values + max(lists.offsets[max(row - 2, 0)] - count, 0)
                    for i in range(first, count):
                        prefetch(cursors + coming[i])
                        cursor = cursors + members[i]
                        probes[i - first] = cursor.place & -<u32>(cursor.newest < ceiling)
                        any_place |= probes[i - first]
                    self.ceilings[row] = ceiling & -<i64>(any_place != 0)
                first = min(indexed_start(&bar, self.sizes[row], self.by_size), count)
                weight = min(weight_of(self.level.kind == COSINE, self.sizes[row]), <i32>LARGEST) << 16
                bits = signature(members, first)
                for i in range(first, count):
                    cursor = cursors + members[i]
                    cursor.place, cursor.newest = cursor.place - 1, row
                    pending[waiting] = Posting(
                        postings + cursor.place, cursor.length, row, bits,
                        weight | min(i - popcount(bits), <i64>LARGEST))
                    waiting += 1
                    if waiting == PENDING:
                        write_postings(pending, waiting)
                        waiting = 0
                    bits |= 1u << (members[i] & 31)
            write_postings(pending, waiting)

    def locate(self, i64 start, i64 stop):
        """Have these left sets look at whole lists."""
        cdef const i32 *members
        cdef i64 row, i
        cdef u32 offset
        with nogil:
            for row in range(start, stop):
                members = self.left.values + self.left.offsets[row + 1] - self.probe_offsets[row + 1]
                for i in range(self.probe_offsets[row], self.probe_offsets[row + 1]):
                    offset = self.offsets[members[i]]
                    self.probes[i] = 3 * offset * (offset < self.offsets[members[i] + 1])
                self.ceilings[row] = self.right.count
