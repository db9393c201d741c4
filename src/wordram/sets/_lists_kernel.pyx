"""Passes that count how many sets hold each element, and write each set as an ascending list of new ids.

Requires values that index the tables once `lowest` is taken off them. A set may have repeats.

Short sets are sorted in registers, and long ones through a bitmap. Both drop the repeats.
"""

cimport cython
from libc.string cimport memmove

from wordram._data.csr cimport Lists, list_at, stop_of, view
from wordram._data.mixed.accumulator cimport Accumulator, accumulator_in, accumulator_words, add_ids, drain
from wordram._native.bit_rows cimport position_t
from wordram._native.sorting_network cimport SHORT, SHORT_ROOM, sort_distinct
from wordram._native.words cimport i32, i64, u64

cdef enum:
    CHUNK = 2048  # values that are looked up together, without regard to where sets end

OVERRUN = 32  # entries that may be written past a range's last list


def count_values(const position_t[::1] values, u64 lowest, const i64[::1] offsets, i32[::1] frequencies,
                 i64 start, i64 stop):
    """Count the sets that hold each value, where no set has repeats."""
    cdef const position_t *flat = &values[0]
    cdef i32 *counts = &frequencies[0]
    cdef i64 i
    with nogil:
        for i in range(offsets[start], offsets[stop]):
            counts[<u64><i64>flat[i] - lowest] += 1


def count_holders(const position_t[::1] values, u64 lowest, const i64[::1] offsets, i32[::1] tallies,
                  i64 start, i64 stop):
    """The same with repeats. A value has two tallies: its count, and one more than its last set."""
    cdef const position_t *flat = &values[0]
    cdef i32 *tally
    cdef i64 row, i
    with nogil:
        for row in range(start, stop):
            for i in range(offsets[row], offsets[row + 1]):
                tally = &tallies[0] + 2 * (<u64><i64>flat[i] - lowest)
                tally[0] += tally[1] != row + 1
                tally[1] = row + 1


cdef inline void look_up(const position_t *values, i64 count, u64 lowest, const i32 *new_ids,
                         i32 *out) noexcept nogil:
    cdef i64 i
    for i in range(count):
        out[i] = new_ids[<u64><i64>values[i] - lowest]


@cython.final
cdef class ListWriter:
    """Lists the new ids under `shared`. Of each further one, `owners` gets the set, if it has room for it."""

    cdef const i64[::1] offsets
    cdef const i32[::1] new_ids
    cdef i32[::1] owners, out
    cdef i64[::1] ends
    cdef const void *values
    cdef object viewed
    cdef bint is_wide
    cdef u64 lowest
    cdef i64 shared, width

    def __init__(self, offsets, values, u64 lowest, new_ids, i64 id_count, i64 shared, owners, out, ends):
        """Set i will end at out[ends[i]]."""
        self.offsets, self.new_ids, self.owners, self.out, self.ends = offsets, new_ids, owners, out, ends
        self.values, self.viewed = <const void *><size_t>values.ctypes.data, values
        self.is_wide, self.lowest = values.itemsize == 8, lowest
        self.shared, self.width = shared, id_count // 64 + 1

    @property
    def scratch_words(self):
        return accumulator_words(self.width)

    cdef inline void fetch(self, i64 start, i64 count, i32 *chunk) noexcept nogil:
        if self.is_wide:
            look_up(<const i64 *>self.values + start, count, self.lowest, &self.new_ids[0], chunk)
        else:
            look_up(<const i32 *>self.values + start, count, self.lowest, &self.new_ids[0], chunk)

    def write(self, u64[::1] zeros, i64 written, i64 start, i64 stop):
        """Write these sets from out[written] on, and return where they end."""
        cdef Accumulator sums = accumulator_in(&zeros[0], self.width)
        cdef i32[CHUNK + SHORT_ROOM] chunk
        cdef i32 *out = &self.out[0]
        cdef i64 row, first, end, fetched = 0, fetched_end = 0, count, shared = self.shared
        with nogil:
            for row in range(start, stop):
                first, end = self.offsets[row], self.offsets[row + 1]
                if first == end:
                    count = 0
                elif end - first <= SHORT:
                    if end > fetched_end:
                        fetched, fetched_end = first, min(first + CHUNK, self.offsets[stop])
                        self.fetch(fetched, fetched_end - fetched, chunk)
                    count = sort_distinct(chunk + (first - fetched), end - first, out + written)
                else:
                    while first < end:
                        if first >= fetched_end:
                            fetched, fetched_end = first, min(first + CHUNK, self.offsets[stop])
                            self.fetch(fetched, fetched_end - fetched, chunk)
                        add_ids(&sums, chunk + (first - fetched), min(end, fetched_end) - first)
                        first = min(end, fetched_end)
                    count = drain(&sums, out + written)
                while count and out[written + count - 1] >= shared:
                    count -= 1
                    if out[written + count] - shared < self.owners.shape[0]:
                        self.owners[out[written + count] - shared] = row
                written += count
                self.ends[row] = written
        return written

    def move(self, i64 source, i64 target, i64 start, i64 stop):
        """Move sets that were written from out[source] on to out[target]."""
        cdef i64 row
        with nogil:
            memmove(&self.out[target], &self.out[source], 4 * (self.ends[stop - 1] - source))
            for row in range(start, stop):
                self.ends[row] -= source - target


def number_own(const i32[::1] owners, const i32[::1] old_ids, i32 shared, i32[::1] first_own,
               i32[::1] new_ids):
    """Give each set's own elements consecutive ids from `shared` on. `first_own` starts as zeros."""
    cdef i64 i, row
    cdef i32 count, before = shared
    with nogil:
        for i in range(owners.shape[0]):
            first_own[owners[i] + 1] += 1
        first_own[0] = shared
        for row in range(1, first_own.shape[0]):  # Each set's cursor starts where the set before it ends.
            count, first_own[row] = first_own[row], before
            before += count
        for i in range(owners.shape[0]):
            new_ids[old_ids[i]] = first_own[owners[i] + 1]
            first_own[owners[i] + 1] += 1


def write_whole_sets(csr, const i32[::1] first_own, const i64[::1] out_offsets, i32[::1] out, i64 start,
                     i64 stop):
    """Write every id of each set, listed or its own."""
    cdef Lists lists = view(csr)
    cdef i64 row, i, listed
    with nogil:
        for row in range(start, stop):
            listed = stop_of(&lists, row) - lists.offsets[row]
            for i in range(listed):
                out[out_offsets[row] + i] = list_at(&lists, row)[i]
            for i in range(first_own[row + 1] - first_own[row]):
                out[out_offsets[row] + listed + i] = first_own[row] + i
