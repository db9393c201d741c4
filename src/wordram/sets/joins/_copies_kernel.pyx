"""Finding the sets that are of one size and list the same ids, by hashing.

Requires a table of zeros whose length is a power of two above the number of sets, and ranges in order.
"""

from libc.string cimport memcmp

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.words cimport i32, i64, prefetch, scramble, u32, u64

cdef enum:
    RUN = 64  # sets that are hashed before any is looked up


cdef inline u64 hash_of(const i32 *members, i64 count, u64 size, u64 seed) noexcept nogil:
    cdef u64 hashed = seed ^ size
    cdef i64 i
    for i in range(count // 2):
        hashed = (hashed ^ hashed >> 29 ^ (<u64>members[2 * i] << 32 | <u32>members[2 * i + 1])) * (seed | 1)
    return scramble(hashed ^ (<u64>members[count - 1] << 20 if count else 0), seed)


def find_stand_ins(sets, i32 most, u64 seed, i32[::1] table, i32[::1] ranks, i32[::1] stand_ins, i64 start,
                   i64 stop):
    """Rank each set among its copies, from 1. One past the `most`-th is stood in for by that one.

    The table has one more than the last kept copy of each kind, and that copy's rank goes on counting.
    Returns the number of pairs of copies in which the later is dropped, of those that list anything.
    """
    cdef Lists lists = view(sets)
    cdef const i32[::1] sizes = sets.sizes
    cdef u64[RUN] cells
    cdef u64 cell, mask = table.shape[0] - 1
    cdef i64 row, other, count, end, pairs = 0
    with nogil:
        while start < stop:
            end = min(start + RUN, stop)
            for row in range(start, end):
                count = lists.offsets[row + 1] - lists.offsets[row]
                cells[row - start] = hash_of(list_at(&lists, row), count, sizes[row], seed) & mask
                prefetch(&table[cells[row - start]])
            for row in range(start, end):
                cell, count = cells[row - start], lists.offsets[row + 1] - lists.offsets[row]
                other = table[cell] - 1
                while other >= 0 and not (
                        sizes[other] == sizes[row]
                        and lists.offsets[other + 1] - lists.offsets[other] == count
                        and memcmp(list_at(&lists, other), list_at(&lists, row), 4 * count) == 0):
                    cell = (cell + 1) & mask
                    other = table[cell] - 1
                if other >= 0 and ranks[other] >= most:
                    stand_ins[row], pairs = other, pairs + ranks[other] * (count > 0)
                    ranks[other] += 1
                else:
                    stand_ins[row], table[cell] = row, row + 1
                    ranks[row] = ranks[other] + 1 if other >= 0 else 1
            start = end
    return pairs


def number_stand_ins(i32[::1] stand_ins):
    """Replace each stand-in by its place among the kept sets."""
    cdef i32 row, kept = 0
    with nogil:
        for row in range(stand_ins.shape[0]):
            if stand_ins[row] == row:
                stand_ins[row], kept = kept, kept + 1
            else:
                stand_ins[row] = stand_ins[stand_ins[row]]
