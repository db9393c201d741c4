"""Filing values under their owners, as ascending lists without repeats.

Requires owners and values that lie in their ranges. Ranges that share counts or cursors come in order.

While the lists fit the cache, each value is written straight to its list. Beyond that every write would miss,
and threads would fight over the lines. So the entries are first partitioned into blocks of consecutive
owners, which takes a few streams of writes. One thread then finishes a block, in its own cache.

In a block, an entry has its owner's place above its value. Where 32 bits cannot hold both, the places are
kept beside the entries.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint16_t
from libc.string cimport memcpy, memmove, memset

from wordram._data.mixed.accumulator cimport Accumulator, accumulator_in, accumulator_words, write_sorted
from wordram._native.bit_rows cimport position_t
from wordram._native.simd cimport ID_LANES, count_ids, first_ids, less_ids, load_ids, splat_ids
from wordram._native.sorting_network cimport SHORT_ROOM
from wordram._native.words cimport i32, i64, prefetch, u32, u64

cdef enum:
    BATCH = 128  # pairs
    WAYS = 4  # counts that take turns. In sorted pairs, one count would wait for itself at every step.
    STAGED = 2048  # sorted entries that wait to be written back

cdef enum Filing:
    EACH_UNDER_OTHER, SMALLER_UNDER_LARGER

FILINGS = EACH_UNDER_OTHER, SMALLER_UNDER_LARGER
COUNTERS, SPARE_ENTRIES = WAYS, SHORT_ROOM


cdef struct Batch:
    i32[2 * BATCH] owners
    i32[2 * BATCH] values


cdef inline void copy_numbers(const position_t *numbers, i64 count, const i32 *names,
                              i32 *out) noexcept nogil:
    cdef i64 i
    if not names:
        for i in range(count):
            out[i] = numbers[i]
        return
    for i in range(count // 2):
        prefetch(numbers + 2 * (i + 2 * BATCH))
        out[2 * i], out[2 * i + 1] = names[numbers[2 * i]], names[numbers[2 * i + 1]]


cdef inline i64 split(const i32 *pairs, i64 count, Filing filing, Batch *batch) noexcept nogil:
    """Return the number of entries. Those that are dropped have the owner -1."""
    cdef i32 first, second
    cdef i64 i
    if filing == SMALLER_UNDER_LARGER:
        for i in range(count):
            first, second = pairs[2 * i], pairs[2 * i + 1]
            batch.owners[i], batch.values[i] = max(first, second) | -(first == second), min(first, second)
        return count
    for i in range(count):
        first, second = pairs[2 * i], pairs[2 * i + 1]
        batch.owners[2 * i], batch.values[2 * i] = first | -(first == second), second
        batch.owners[2 * i + 1], batch.values[2 * i + 1] = second | -(first == second), first
    return 2 * count


cdef inline i64 count_below(const i32 *ascending, i64 count, i32 bound) noexcept nogil:
    cdef i64 below = 0
    cdef unsigned some = first_ids(ID_LANES)
    while some == first_ids(ID_LANES):
        some = less_ids(load_ids(ascending + below), splat_ids(bound)) & first_ids(count - below)
        below += count_ids(some)
    return below


@cython.final
cdef class Sorter:
    """A thread's scratch for sorting lists of up to `longest` entries."""

    cdef Accumulator sums
    cdef u64[::1] zeros
    cdef i32[::1] staged, lengths, below

    def __init__(self, i64 longest, i64 columns, lengths, below):
        self.zeros = np.zeros(accumulator_words(columns // 64 + 1), np.uint64)
        self.sums = accumulator_in(&self.zeros[0], columns // 64 + 1)
        self.staged = np.empty(STAGED + min(longest, columns) + SHORT_ROOM, np.int32)
        self.lengths, self.below = lengths, below

    cdef i64 sort(self, const i32 *values, const i64 *starts, const i64 *stops, i64 step, i64 first,
                  i64 count, i32 *out) noexcept nogil:
        """Write the lists of some owners from `first` on, one after another, and return their total length.

        Sorting writes past a list's end, so the lists are staged. `out` may then be `values`.
        """
        cdef i32 *staged = &self.staged[0]
        cdef i32 *lengths = &self.lengths[first]
        cdef i32 *below = NULL if self.below is None else &self.below[first]
        cdef i64 i, start, length, waiting = 0, written = 0
        for i in range(count):
            start = starts[step * i]
            length = write_sorted(values + start, stops[step * i] - start, &self.sums, staged + waiting)
            if below:
                below[i] = count_below(staged + waiting, length, first + i)
            lengths[i], waiting = length, waiting + length
            if waiting >= STAGED or i == count - 1:
                memcpy(out + written, staged, 4 * waiting)
                written, waiting = written + waiting, 0
        return written

    def sort_in_place(self, i32[::1] values, const i64[::1] starts, const i64[::1] stops):
        with nogil:
            self.sort(&values[0], &starts[0], &stops[0], 1, 0, stops.shape[0], &values[0])


def count_numbers(const position_t[:, ::1] pairs, i32[::1] totals, i64 start, i64 stop):
    """Count how often these pairs name each number."""
    cdef const position_t *numbers = &pairs[start, 0]
    cdef i32 *counts = &totals[0]
    cdef i64 i, way, part = 2 * (stop - start) // WAYS
    with nogil:
        for i in range(part):
            for way in range(WAYS):
                counts[numbers[i + way * part]] += 1
        for i in range(WAYS * part, 2 * (stop - start)):
            counts[numbers[i]] += 1


@cython.final
cdef class Grouping:
    cdef const i32[:, ::1] pairs
    cdef const i64[:, ::1] long_pairs
    cdef const i32[::1] names
    cdef i32[::1] entries
    cdef uint16_t[::1] places
    cdef Filing filing
    cdef int shift, value_bits

    def __init__(self, pairs, int filing, names, i64 columns, int shift):
        """A block has 2**shift owners, and at most 2**16. Any `names` first replace the pairs' numbers."""
        self.pairs, self.long_pairs = (pairs, None) if pairs.itemsize == 4 else (None, pairs)
        self.filing, self.names, self.shift = <Filing>filing, names, shift
        self.value_bits = max(int(columns) - 1, 1).bit_length()

    @property
    def is_wide(self):
        return self.value_bits + self.shift > 32

    def use(self, entries, places):
        """Give the room for `partition`. `places` is None unless the entries are wide."""
        self.entries, self.places = entries, places

    cdef i64 read(self, i64 start, i64 stop, Batch *batch) noexcept nogil:
        cdef i32[2 * BATCH] numbers
        cdef const i32 *names = NULL if self.names is None else &self.names[0]
        cdef i64 count = min(stop - start, <i64>BATCH)
        if self.pairs is None:
            copy_numbers(&self.long_pairs[start, 0], 2 * count, names, numbers)
        elif names:
            copy_numbers(&self.pairs[start, 0], 2 * count, names, numbers)
        else:
            return split(&self.pairs[start, 0], count, self.filing, batch)
        return split(numbers, count, self.filing, batch)

    def count(self, i64[:, ::1] counts, i64 start, i64 stop):
        """Count these pairs' entries by block, in COUNTERS columns. The first row is for those dropped."""
        cdef Batch batch
        cdef i64 *tallies = &counts[1, 0]
        cdef i64 i
        cdef int shift = self.shift
        with nogil:
            while start < stop:
                for i in range(self.read(start, stop, &batch)):
                    tallies[WAYS * <i64>(batch.owners[i] >> shift) + (i >> 1 & (WAYS - 1))] += 1
                start += BATCH

    def partition(self, i64[::1] cursors, i64 start, i64 stop):
        """Append these pairs' entries to their blocks. The first cursor is for those dropped."""
        cdef Batch batch
        cdef i64 *ends = &cursors[1]
        cdef i32 *entries = &self.entries[0]
        cdef uint16_t *places = NULL if self.places is None else &self.places[0]
        cdef i64[2 * BATCH] positions
        cdef i64 i, end, count
        cdef int shift = self.shift, value_bits = self.value_bits
        cdef u32 in_block = (1u << shift) - 1
        with nogil:
            while start < stop:
                count = self.read(start, stop, &batch)
                start += BATCH
                for i in range(count if shift and not places else 0):
                    batch.values[i] |= (batch.owners[i] & in_block) << value_bits
                # In one loop, each read of a cursor would wait to see where the entry before it goes.
                for i in range(count):
                    positions[i] = end = ends[batch.owners[i] >> shift]
                    ends[batch.owners[i] >> shift] = end + 1
                    prefetch(entries + end)
                for i in range(count):
                    entries[positions[i]] = batch.values[i]
                for i in range(count if places else 0):
                    places[positions[i]] = batch.owners[i] & in_block

    cdef inline void sort_by_owner(self, i64 start, i64 stop, i64 *ends, i32 *out,
                                   bint is_wide) noexcept nogil:
        """A counting sort, with WAYS cursors for each list. A constant `is_wide` gets loops of its own."""
        cdef const u32 *entries = <const u32 *>&self.entries[0]
        cdef const uint16_t *places = &self.places[0] if is_wide else NULL
        cdef int value_bits = self.value_bits
        cdef u32 place, value_mask = (1u << value_bits) - 1
        cdef i64 i, at, end, way, total = 0, part = (stop - start) // WAYS
        memset(ends, 0, 8 * WAYS << self.shift)
        for i in range(start, start + part):
            for way in range(WAYS):
                at = i + way * part
                ends[WAYS * (places[at] if is_wide else entries[at] >> value_bits) + way] += 1
        for at in range(start + WAYS * part, stop):
            ends[WAYS * (places[at] if is_wide else entries[at] >> value_bits) + WAYS - 1] += 1
        for i in range(WAYS << self.shift):
            ends[i], total = total, total + ends[i]
        for i in range(start, start + part):
            for way in range(WAYS):
                at = i + way * part
                place = WAYS * (places[at] if is_wide else entries[at] >> value_bits) + way
                end = ends[place]
                ends[place], out[end] = end + 1, entries[at] & value_mask
        for at in range(start + WAYS * part, stop):
            place = WAYS * (places[at] if is_wide else entries[at] >> value_bits) + WAYS - 1
            end = ends[place]
            ends[place], out[end] = end + 1, entries[at] & value_mask

    def finish(self, const i64[::1] bounds, i64[::1] sizes, tuple scratch, i64 start, i64 stop):
        """Put each block's lists together at its start, and write their total length.

        The scratch is a `Sorter`, room for a block and SPARE_ENTRIES, and 1 + COUNTERS * 2**shift zeros.
        """
        cdef Sorter sorter = scratch[0]
        cdef i32[::1] unsorted = scratch[1]
        cdef i64[::1] ends = scratch[2]
        cdef i64 block, first, count
        with nogil:
            for block in range(start, stop):
                if self.places is None:
                    self.sort_by_owner(bounds[block], bounds[block + 1], &ends[1], &unsorted[0], False)
                else:
                    self.sort_by_owner(bounds[block], bounds[block + 1], &ends[1], &unsorted[0], True)
                first = block << self.shift
                count = min(1 << self.shift, sorter.lengths.shape[0] - first)
                sizes[block] = sorter.sort(
                    &unsorted[0], &ends[0], &ends[WAYS], WAYS, first, count, &self.entries[bounds[block]])

    def close_gaps(self, const i64[::1] bounds, const i64[::1] sizes, i64 written, i64 start, i64 stop):
        """Move these finished blocks down, after the entries written, and return the new number."""
        cdef i64 block
        with nogil:
            for block in range(start, stop):
                if written < bounds[block]:
                    memmove(&self.entries[written], &self.entries[bounds[block]], 4 * sizes[block])
                written += sizes[block]
        return written
