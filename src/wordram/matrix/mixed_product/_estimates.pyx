"""Looks at a product that are far cheaper than the product: a sample of A's ones, and a bound on each row.

Requires matrices that are not empty, and shapes that fit together.
"""

from wordram._data.mixed.rows cimport SLACK, Rows, bits_of, is_list, list_of, view
from wordram._native.words cimport i32, i64, lowest_bit, prefetch, u64

cdef enum:
    BLOCK = 64  # rows whose counts are summed at once


cdef inline i64 one_near(const Rows *rows, i64 row, i64 rank) noexcept nogil:
    """The column of the one of this rank; in a bit row, of some one about as far along."""
    if is_list(rows, row):
        return list_of(rows, row)[rank]
    cdef const u64 *bits = bits_of(rows, row)
    cdef i64 word = rank * rows.width // rows.counts[row]
    while not bits[word]:
        word = (word + 1) % rows.width
    return 64 * word + lowest_bit(bits[word] >> (rank & 63) << (rank & 63) or bits[word])


def sample_columns(mixed, i64 ones, i32[::1] columns):
    """Take the columns of evenly spread ones; the golden ratio keeps them from following any pattern."""
    cdef Rows rows = view(mixed)
    cdef i64 sample, rank, i, in_block, row = 0, before = 0, count = columns.shape[0]
    with nogil:
        for sample in range(count):
            rank = min(ones - 1, <i64>((sample + (sample * 0.6180339887) % 1) * ones / count))
            while before + rows.counts[row] <= rank:
                if row % BLOCK == 0 and row + BLOCK < rows.count:
                    in_block = 0
                    for i in range(BLOCK):
                        in_block += rows.counts[row + i]
                    if before + in_block <= rank:
                        row, before = row + BLOCK, before + in_block
                        continue
                row, before = row + 1, before + rows.counts[row]
            columns[sample] = one_near(&rows, row, rank - before)


def bound_rows(left, right, i32[::1] bounds, i64 start, i64 stop):
    """Write the values that each row of the product would take if no two wedges met."""
    cdef Rows a = view(left), b = view(right)
    cdef i64 row, i, total, most = 2 * b.width
    cdef u64 word
    with nogil:
        for row in range(start, stop):
            total = 0
            for i in range(a.counts[row] if is_list(&a, row) else 0):
                # What lies past a list is mostly the next lists, but may be any bits.
                prefetch(b.counts + min(<unsigned>list_of(&a, row)[i + SLACK - 1], b.count - 1))
                total += b.counts[list_of(&a, row)[i]]
            for i in range(0 if is_list(&a, row) else a.width):
                word = bits_of(&a, row)[i]
                while word:
                    total += b.counts[64 * i + lowest_bit(word)]
                    word &= word - 1
                if total >= most:
                    break
            bounds[row] = min(total, most)
