"""Mixed rows entry by entry: AND, OR, XOR, AND NOT, equality, and meeting one bit row.

Requires matrices of one shape, which is not empty.

Two short lists are merged. Otherwise a list is tested against the other row, or both meet in a bitmap.
"""

cimport cython
from libc.string cimport memcmp

from wordram._data.mixed.accumulator cimport add_bits
from wordram._data.mixed.rows cimport (
    Rows, bits_of, copy_ids, has_entry, is_list, list_of, put_all, view)
from wordram._data.mixed.writer cimport (
    RowWriter, has_room, keep_accumulated, keep_ascending, keep_list, next_list)
from wordram._native.bit_rows cimport intersects
from wordram._native.sorted_lists cimport merge as intersect
from wordram._native.words cimport Common, bit, has, i32, i64, scramble, u8, u64

cdef enum:  # An operation is the sum of the kinds of entry that it keeps.
    ONLY_LEFT = 1
    ONLY_RIGHT = 2
    BOTH = 4

cdef enum:
    SEARCH_STEPS = 16  # A binary search costs about as much as marking this many ids.

AND, OR, XOR, AND_NOT = BOTH, ONLY_LEFT + ONLY_RIGHT + BOTH, ONLY_LEFT + ONLY_RIGHT, ONLY_LEFT


cdef inline i64 merge(const i32 *a, i64 a_count, const i32 *b, i64 b_count, bint keeps_common,
                      i32 *out) noexcept nogil:
    """Comparisons are added and not branched on, since they follow no pattern."""
    cdef i64 i = 0, j = 0, count = 0
    cdef i32 x, y
    while i < a_count and j < b_count:
        x, y = a[i], b[j]
        out[count] = min(x, y)
        count += keeps_common | (x != y)
        i += x <= y
        j += y <= x
    copy_ids(out + count, a + i if i < a_count else b + j, a_count - i + b_count - j)
    return count + a_count - i + b_count - j


cdef inline bint are_alike_lists(const Rows *a, const Rows *b, i64 row) noexcept nogil:
    cdef i64 shorter = min(a.counts[row], b.counts[row]), longer = max(a.counts[row], b.counts[row])
    return is_list(a, row) and is_list(b, row) and longer <= SEARCH_STEPS * (shorter + 1)


@cython.final
cdef class Combining(RowWriter):
    cdef Rows left, right
    cdef int kept
    cdef object sources

    def __init__(self, left, right, int operation, draft):
        RowWriter.__init__(self, draft)
        self.left, self.right, self.kept, self.sources = view(left), view(right), operation, (left, right)

    cdef void sift(self, const Rows *few, const Rows *other, i64 row, bint wanted) noexcept nogil:
        """Keep the entries of a list that the other row has, or that it lacks."""
        cdef const i32 *columns = list_of(few, row)
        cdef const u64 *bits = bits_of(other, row)
        cdef i32 *out = next_list(&self.out)
        cdef i64 i, count = 0, marked = other.counts[row] if is_list(other, row) else 0
        self.out.work += few.counts[row]
        if is_list(other, row) and not 0 < marked < SEARCH_STEPS * <i64>few.counts[row]:
            for i in range(few.counts[row]):
                out[count] = columns[i]
                count += has_entry(other, row, columns[i]) == wanted
        else:
            if marked:
                bits = self.sums.bits
                put_all(self.sums.bits, list_of(other, row), marked)
            for i in range(few.counts[row]):
                out[count] = columns[i]
                count += has(bits, columns[i]) == wanted
            for i in range(marked):
                self.sums.bits[list_of(other, row)[i] >> 6] = 0
        keep_list(&self.out, row, count)

    cdef void in_bitmap(self, const Rows *first, const Rows *second, i64 row) noexcept nogil:
        """The first row is bits, and so is the second for an AND."""
        cdef u64 *bits = self.sums.bits
        cdef const u64 *other = bits_of(second, row)
        cdef const i32 *columns = list_of(second, row)
        # Masks stand in for the choice among the operations.
        cdef u64 left = -<u64>(self.kept & ONLY_LEFT != 0), right = -<u64>(self.kept & ONLY_RIGHT != 0)
        cdef u64 both = -<u64>(self.kept & BOTH != 0)
        cdef u64 x, y
        cdef i64 i
        add_bits(&self.sums, bits_of(first, row), first.counts[row])
        if is_list(second, row):
            for i in range(second.counts[row]):
                x, y = bits[columns[i] >> 6], bit(columns[i] & 63)
                bits[columns[i] >> 6] = x & ~y | y & (x & both | ~x & right)
        else:
            for i in range(first.width):
                x, y = bits[i], other[i]
                bits[i] = x & ~y & left | y & (x & both | ~x & right)
        keep_accumulated(&self.out, &self.sums, row)

    cdef i64 write_rows(self, i64 row, i64 stop) noexcept nogil:
        cdef const Rows *a = &self.left
        cdef const Rows *b = &self.right
        cdef i64 count
        cdef Common common
        cdef bint is_right_shorter
        while row < stop and has_room(&self.out):
            is_right_shorter = is_list(b, row) and (b.counts[row] < a.counts[row] or not is_list(a, row))
            if self.kept == BOTH and are_alike_lists(a, b, row):
                common = Common(next_list(&self.out), a.counts[row], 0)
                intersect(list_of(a, row), a.counts[row], list_of(b, row), b.counts[row], &common)
                keep_list(&self.out, row, common.count)
            elif self.kept == BOTH and is_right_shorter:
                self.sift(b, a, row, True)
            elif not self.kept & ONLY_RIGHT and is_list(a, row):
                self.sift(a, b, row, self.kept == BOTH)
            elif not is_list(a, row):
                self.in_bitmap(a, b, row)
            elif not is_list(b, row):
                self.in_bitmap(b, a, row)
            else:
                count = merge(list_of(a, row), a.counts[row], list_of(b, row), b.counts[row],
                              self.kept & BOTH != 0, next_list(&self.out))
                keep_ascending(&self.out, &self.sums, row, count)
                self.out.work += count
            row += 1
        return row


cdef inline bint is_within(const Rows *lists, const Rows *bits, i64 row) noexcept nogil:
    cdef i64 i
    cdef bint found = True
    for i in range(lists.counts[row]):
        found &= has(bits_of(bits, row), list_of(lists, row)[i])
    return found


def compare_rows(left, right, u8[::1] are_equal, i64 start, i64 stop):
    cdef Rows a = view(left), b = view(right)
    cdef i64 row, size
    with nogil:
        for row in range(start, stop):
            if a.counts[row] != b.counts[row]:
                are_equal[row] = False
            elif is_list(&a, row) != is_list(&b, row):
                are_equal[row] = is_within(&a, &b, row) if is_list(&a, row) else is_within(&b, &a, row)
            else:
                size = a.counts[row] if is_list(&a, row) else 2 * a.width
                are_equal[row] = not memcmp(list_of(&a, row), list_of(&b, row), 4 * size)


def hash_rows(mixed, u64[::1] hashes, i64 start, i64 stop):
    """Equal rows of one matrix get equal hashes."""
    cdef Rows rows = view(mixed)
    cdef i64 row, i
    cdef u64 total
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(rows.counts[row] if is_list(&rows, row) else 2 * rows.width):
                total += scramble(<unsigned>list_of(&rows, row)[i], i << 32)
            hashes[row] = total


def meet_bits(mixed, const u64[::1] bits, u8[::1] found, i64 start, i64 stop):
    """Mark the rows that share a one with this bit row."""
    cdef Rows rows = view(mixed)
    cdef const i32 *columns
    cdef i64 row, i
    cdef bint meets
    with nogil:
        for row in range(start, stop):
            if not is_list(&rows, row):
                found[row] = intersects(bits_of(&rows, row), &bits[0], rows.width)
                continue
            columns, meets = list_of(&rows, row), False
            for i in range(rows.counts[row]):
                meets |= has(&bits[0], columns[i])
                if meets & (i >= SEARCH_STEPS):  # Leaving a short row early would cost more than it saves.
                    break
            found[row] = meets
