"""Finding the sets that are of one size and list the same ids, by hashing.

Requires padded lists, ranges in order, and a table of zeros whose length is a power of two above the number
of sets.
"""

from libc.string cimport memcmp

from wordram._data.csr cimport Lists, list_at, view
from wordram._native.words cimport i32, i64, prefetch, scramble, u32, u64

cdef enum:
    RUN = 64  # sets that are hashed before any is looked up


cdef inline u64 hash_of(const i32 *members, i64 count, u64 size, u64 seed) noexcept nogil:
    """Four ids at a time, so that the short lists take no branch. It may read the padding."""
    cdef u64 first, second, hashed = seed ^ size
    while True:
        first = <u64>(members[0] & -(count > 0)) << 32 | <u32>(members[1] & -(count > 1))
        second = <u64>(members[2] & -(count > 2)) << 32 | <u32>(members[3] & -(count > 3))
        hashed = (hashed ^ hashed >> 29 ^ first) * (seed | 1)
        hashed = (hashed ^ hashed >> 29 ^ second) * (seed | 1)
        members, count = members + 4, count - 4
        if count <= 0:
            return scramble(hashed, seed)


def find_stand_ins(sets, i32 most, i64 longest, u64 seed, i32[::1] table, i32[::1] ranks, i32[::1] stand_ins,
                   i64 start, i64 stop):
    """Rank each set among its copies, from 1. One past the `most`-th is stood in for by that one.

    A set that lists more than `longest` ids counts as having no copy.
    The table has one more than the last kept copy of each kind, and that copy's rank goes on counting.
    Returns the number of pairs of copies in which the later is dropped, of those that list anything.
    """
    cdef Lists lists = view(sets)
    cdef const i32[::1] sizes = sets.sizes
    cdef u64[RUN] cells
    cdef i32[RUN] rows
    cdef u64 cell, mask = table.shape[0] - 1
    cdef i64 i, row, other, count, end, taken, pairs = 0
    with nogil:
        while start < stop:
            end, taken = min(start + RUN, stop), 0
            for row in range(start, end):
                rows[taken], stand_ins[row] = row, row
                ranks[row] = lists.offsets[row + 1] - lists.offsets[row] > longest
                taken += 1 - ranks[row]
            for i in range(taken):
                row, count = rows[i], lists.offsets[rows[i] + 1] - lists.offsets[rows[i]]
                cells[i] = hash_of(list_at(&lists, row), count, sizes[row], seed) & mask
                prefetch(&table[cells[i]])
            for i in range(taken):
                row, cell, count = rows[i], cells[i], lists.offsets[rows[i] + 1] - lists.offsets[rows[i]]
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
                    table[cell] = row + 1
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
