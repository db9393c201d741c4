"""Numbering strings by their bytes, with no Python object for each occurrence.

Requires one thread at a time on a table.

An open-addressing table of 16-byte slots. A string of up to 11 bytes lies in its slot, so it costs one cache
miss; a longer one costs a second, in the arena. Strings come in batches, whose misses overlap.
"""

import numpy as np

from wordram._runtime import seed_word

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.unicode cimport (
    PyUnicode_AsUTF8AndSize, PyUnicode_DATA, PyUnicode_Decode, PyUnicode_DecodeUTF8, PyUnicode_New)
from libc.stdint cimport INT32_MAX
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from wordram._native.words cimport (
    free_aligned, i32, i64, malloc_aligned, prefer_huge_pages, prefetch, scramble, u8, u32, u64)

cdef enum:
    BATCH = 64
    HUGE_PAGE = 1 << 21
    LONGEST_IN_SLOT = 11
    IN_ARENA = 255  # in place of a short string's length
    LONGEST_IN_VIEW = 12  # as Arrow defines it
    LENGTH_BYTES = 8  # before each string in the arena

cdef const u8 *FIRST_BYTES = (  # From 12 - n on, it masks n bytes.
    b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"
    b"\0\0\0\0\0\0\0\0\0\0\0\0")

ctypedef fused offset_t:
    i32
    i64


cdef struct Slot:
    u64 low  # the first bytes, or the string's place in the arena
    u32 high  # the last bytes, or part of the hash; the length is in the top byte
    i32 number  # plus one, so that zero marks an empty slot


cdef struct Batch:
    const u8 *texts[BATCH]
    i64[BATCH] lengths
    bint is_padded


cdef inline u64 read_bytes(const u8 *at, size_t count) noexcept nogil:
    cdef u64 word = 0
    memcpy(&word, at, count)
    return word


cdef inline u64 describe(const u8 *text, i64 length, bint is_padded, u64 seed, Slot *key) noexcept nogil:
    """Fill the key and return the hash. A padded string may be read past its end, as far as a slot holds."""
    cdef u64 mixed = seed + length
    cdef i64 word
    if length > LONGEST_IN_SLOT:
        for word in range((length - 1) >> 3):
            mixed = (mixed ^ read_bytes(text + 8 * word, 8)) * (seed | 1)
            mixed ^= mixed >> 32
        mixed = scramble(mixed ^ read_bytes(text + length - 8, 8), seed)
        key.low, key.high = 0, <u32>IN_ARENA << 24 | mixed >> 40
        return mixed
    if is_padded:  # Masks spare a branch on the length, which could not be foreseen.
        key.low = read_bytes(text, 8) & read_bytes(FIRST_BYTES + 12 - length, 8)
        key.high = read_bytes(text + 8, 4) & read_bytes(FIRST_BYTES + 20 - length, 4)
    elif length >= 8:
        key.low, key.high = read_bytes(text, 8), read_bytes(text + length - 4, 4) >> 8 * (12 - length)
    elif length >= 4:
        key.low, key.high = read_bytes(text, 4) | read_bytes(text + length - 4, 4) << 8 * (length - 4), 0
    else:
        key.low = key.high = 0
        for word in range(length):
            key.low |= text[word] << 8 * word
    key.high |= length << 24
    return scramble(key.low + key.high * (seed | 1), seed)


cdef inline bint are_equal(const u8 *first, const u8 *second, i64 length) noexcept nogil:
    """For eight bytes or more."""
    cdef u64 difference = read_bytes(first + length - 8, 8) ^ read_bytes(second + length - 8, 8)
    cdef i64 at = 0
    while at + 8 < length and not difference:
        difference = read_bytes(first + at, 8) ^ read_bytes(second + at, 8)
        at += 8
    return not difference


cdef inline object decoded(const u8 *text, i64 length):
    """Most labels are ASCII, which needs no decoder."""
    cdef u8 all_bits = 0
    cdef i64 i
    for i in range(length):
        all_bits |= text[i]
    if all_bits >> 7 or length < 2:
        return PyUnicode_DecodeUTF8(<const char *>text, length, NULL)
    string = PyUnicode_New(length, 127)
    memcpy(PyUnicode_DATA(string), text, length)
    return string


cdef class StringTable:
    cdef Slot *slots
    cdef u8 *arena  # every string after its length, in the order of their numbers
    cdef i64 count, capacity, used, room
    cdef u64 seed
    cdef public bint is_copying  # while set, strings are known to be new, and are stored without a search

    def __cinit__(self):
        self.seed = seed_word(None)

    def __dealloc__(self):
        free_aligned(self.slots)
        free(self.arena)

    def __len__(self):
        return self.count

    @property
    def nbytes(self):
        return self.capacity * sizeof(Slot) + self.used

    cdef i64 stored_batch(self, i64 *place, Batch *batch) noexcept nogil:
        """Point the batch at the strings from this place in the arena on, and return how many."""
        cdef i64 count = 0
        while count < BATCH and place[0] < self.used:
            batch.lengths[count] = read_bytes(self.arena + place[0], LENGTH_BYTES)
            batch.texts[count] = self.arena + place[0] + LENGTH_BYTES
            place[0] += LENGTH_BYTES + batch.lengths[count]
            count += 1
        return count

    cdef bint grow(self) noexcept nogil:
        cdef i64 i, count, place = 0, number = 0
        cdef i64 capacity = max(4 * BATCH, self.capacity * (4 if self.capacity < 1 << 20 else 2))
        while capacity < 2 * (self.count + BATCH):
            capacity *= 2
        cdef i64 size = capacity * sizeof(Slot)
        cdef Slot *slots = <Slot *>malloc_aligned(min(size, HUGE_PAGE), size)
        cdef Batch batch
        cdef Slot[BATCH] keys
        cdef u64[BATCH] cells
        if slots == NULL:
            return False
        prefer_huge_pages(slots, size)
        memset(slots, 0, size)
        free_aligned(self.slots)
        self.slots, self.capacity = slots, capacity
        while place < self.used:
            count = self.stored_batch(&place, &batch)
            for i in range(count):
                cells[i] = describe(batch.texts[i], batch.lengths[i], False, self.seed, &keys[i])
                cells[i] &= capacity - 1
                prefetch(slots + cells[i])
            for i in range(count):
                while slots[cells[i]].number:
                    cells[i] = (cells[i] + 1) & (capacity - 1)
                if batch.lengths[i] > LONGEST_IN_SLOT:
                    keys[i].low = batch.texts[i] - self.arena
                number += 1
                keys[i].number = number
                slots[cells[i]] = keys[i]
        return True

    cdef int refuse(self, i64 nbytes) except -1 with gil:
        what = f"room for over {self.count:,} distinct labels"
        raise MemoryError(f"{what} would take {nbytes / 1e9:,.2f} GB, which is not available")

    cdef int store(self, const u8 *text, i64 length) except -1 nogil:
        cdef i64 needed = self.used + LENGTH_BYTES + length
        cdef u8 *arena
        if needed > self.room:
            arena = <u8 *>realloc(self.arena, 2 * needed)
            if arena == NULL:
                self.refuse(2 * needed)
            self.arena, self.room = arena, 2 * needed
            prefer_huge_pages(arena, self.room)
        memcpy(self.arena + self.used, &length, LENGTH_BYTES)
        if length:
            memcpy(self.arena + self.used + LENGTH_BYTES, text, length)
        self.count += 1
        self.used = needed
        return 0

    cdef inline bint holds(self, const Slot *slot, const Slot *key, const u8 *text,
                           i64 length) noexcept nogil:
        if length <= LONGEST_IN_SLOT:
            return (slot.low == key.low) & (slot.high == key.high)
        return (slot.high == key.high
                and <i64>read_bytes(self.arena + slot.low - LENGTH_BYTES, LENGTH_BYTES) == length
                and are_equal(self.arena + slot.low, text, length))

    cdef int number_batch(self, const Batch *batch, i64 count, i32 *ids) except -1 nogil:
        cdef Slot[BATCH] keys
        cdef u64[BATCH] cells
        cdef Slot *slot
        cdef i64 i, longest = 0
        if self.count + count >= INT32_MAX:
            raise ValueError("too many distinct labels: the limit is about 2,147,483,647")
        if self.is_copying:
            self.capacity = 0  # so that the next search indexes them all
            for i in range(count):
                ids[i] = self.count
                self.store(batch.texts[i], batch.lengths[i])
            return 0
        if 2 * (self.count + count) > self.capacity and not self.grow():
            self.refuse(2 * max(self.capacity, 2 * BATCH) * sizeof(Slot))
        cdef u64 cell, mask = self.capacity - 1, seed = self.seed
        cdef Slot *slots = self.slots
        for i in range(count):
            cells[i] = describe(batch.texts[i], batch.lengths[i], batch.is_padded, seed, &keys[i]) & mask
            longest = max(longest, batch.lengths[i])
            prefetch(slots + cells[i])
        if longest > LONGEST_IN_SLOT:
            for i in range(count):
                if slots[cells[i]].high >> 24 == IN_ARENA:
                    prefetch(self.arena + slots[cells[i]].low - LENGTH_BYTES)
                    prefetch(self.arena + slots[cells[i]].low + min(batch.lengths[i], 64) - 1)
        for i in range(count):
            cell = cells[i]
            slot = slots + cell
            while slot.number and not self.holds(slot, &keys[i], batch.texts[i], batch.lengths[i]):
                cell = (cell + 1) & mask
                slot = slots + cell
            if not slot.number:
                if batch.lengths[i] > LONGEST_IN_SLOT:
                    keys[i].low = self.used + LENGTH_BYTES
                self.store(batch.texts[i], batch.lengths[i])
                keys[i].number = self.count
                slot[0] = keys[i]
            ids[i] = slot.number - 1
        return 0

    def number_spans(self, const u8[::1] data, const offset_t[:] begins, const offset_t[:] ends,
                     i32[::1] ids):
        """Number each data[begins[i]:ends[i]]."""
        cdef const u8 *text = &data[0] if data.shape[0] else <const u8 *>b""
        cdef Batch batch
        cdef i64 i, count, begin, end, furthest, first = 0, size = data.shape[0]
        with nogil:
            while first < ids.shape[0]:
                count, furthest = min(BATCH, ids.shape[0] - first), 0
                for i in range(count):
                    begin, end = begins[first + i], ends[first + i]
                    if not 0 <= begin <= end <= size:
                        raise ValueError("the offsets of a column of strings are damaged")
                    batch.texts[i], batch.lengths[i], furthest = text + begin, end - begin, max(furthest, end)
                batch.is_padded = furthest + LONGEST_IN_SLOT < size
                self.number_batch(&batch, count, &ids[first])
                first += count

    def number_views(self, const u64[::1] addresses, const i64[::1] sizes, const u32[:, ::1] views,
                     i32[::1] ids):
        """Number Arrow's string views, given their buffers. A null's view may be anything."""
        cdef Batch batch
        cdef const u32 *view
        cdef i64 i, count, first = 0
        batch.is_padded = True  # A short string lies in its view.
        with nogil:
            while first < ids.shape[0]:
                count = min(BATCH, ids.shape[0] - first)
                for i in range(count):
                    view = &views[first + i, 0]
                    batch.texts[i], batch.lengths[i] = <const u8 *>(view + 1), view[0]
                    if view[0] <= LONGEST_IN_VIEW:
                        continue
                    if view[2] < sizes.shape[0] and <i64>view[3] + view[0] <= sizes[view[2]]:
                        batch.texts[i] = <const u8 *>addresses[view[2]] + view[3]
                        prefetch(batch.texts[i])
                    else:
                        batch.lengths[i] = 0
                self.number_batch(&batch, count, &ids[first])
                first += count

    def number_objects(self, objects, i32[::1] ids):
        """Number a contiguous array of objects. Returns False, part way, unless all are plain strings."""
        cdef PyObject **items = <PyObject **><size_t>objects.ctypes.data
        cdef Batch batch
        cdef Py_ssize_t length = 0
        cdef i64 i, count, first
        batch.is_padded = False
        for first in range(0, ids.shape[0], BATCH):
            PyErr_CheckSignals()
            count = min(BATCH, ids.shape[0] - first)
            for i in range(count):
                prefetch(items[min(first + i + BATCH, ids.shape[0] - 1)])
                if type(<object>items[first + i]) is not str:
                    return False
                try:
                    batch.texts[i] = <const u8 *>PyUnicode_AsUTF8AndSize(<object>items[first + i], &length)
                except UnicodeEncodeError:
                    return False
                batch.lengths[i] = length
            self.number_batch(&batch, count, &ids[first])
        return True

    def spans(self):
        """A copy of the arena, and each string's (begin, end) in it."""
        spans_array = np.empty((self.count, 2), np.int64)
        cdef i64[:, ::1] spans = spans_array
        cdef i64 number, place = 0
        for number in range(self.count):
            spans[number, 0] = place + LENGTH_BYTES
            place += LENGTH_BYTES + read_bytes(self.arena + place, LENGTH_BYTES)
            spans[number, 1] = place
        return PyBytes_FromStringAndSize(<const char *>self.arena, self.used), spans_array

    def take(self, const i32[::1] numbers, bytes encoding=None):
        """These strings as an array of objects, decoded as UTF-8 by default."""
        cdef i64[::1] places = np.empty(self.count, np.int64)
        cdef const char *text
        cdef i64 i, length, place = 0
        for i in range(self.count):
            places[i] = place
            place += LENGTH_BYTES + read_bytes(self.arena + place, LENGTH_BYTES)
        strings_array = np.empty(numbers.shape[0], object)
        cdef object[::1] strings = strings_array
        for i in range(numbers.shape[0]):
            if i & 0xFFFF == 0:
                PyErr_CheckSignals()
            if i + 16 < numbers.shape[0]:
                prefetch(&places[numbers[i + 16]])
                prefetch(self.arena + places[numbers[i + 8]])
            length = read_bytes(self.arena + places[numbers[i]], LENGTH_BYTES)
            text = <const char *>self.arena + places[numbers[i]] + LENGTH_BYTES
            if encoding is None:
                strings[i] = decoded(<const u8 *>text, length)
            else:
                strings[i] = PyUnicode_Decode(text, length, encoding, NULL)
        return strings_array
