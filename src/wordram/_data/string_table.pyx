"""Numbering strings by their bytes, with no Python object for each occurrence.

Requires one thread at a time on a table.

An open-addressing table of 16-byte slots. A string of up to 11 bytes lies in its slot, so it costs one cache
miss; a longer one costs a second, in the arena. Strings come in batches, whose misses overlap.
"""

import os

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_Decode, PyUnicode_DecodeUTF8
from libc.stdint cimport INT32_MAX
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy

from wordram._native.words cimport i32, i64, prefer_huge_pages, prefetch, scramble, u8, u32, u64

cdef enum:
    BATCH = 64
    LONGEST_IN_SLOT = 11
    IN_ARENA = 255  # in place of a short string's length
    LONGEST_IN_VIEW = 12  # as Arrow defines it
    LENGTH_BYTES = 8  # before each string in the arena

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


cdef inline u64 read_bytes(const u8 *at, size_t count) noexcept nogil:
    cdef u64 word = 0
    memcpy(&word, at, count)
    return word


cdef inline u64 describe(const u8 *text, i64 length, u64 seed, Slot *key) noexcept nogil:
    """Fill the key and return the hash. Overlapping loads never read past the string."""
    cdef u64 mixed = seed + length
    cdef i64 word
    if length > LONGEST_IN_SLOT:
        for word in range((length - 1) >> 3):
            mixed = (mixed ^ read_bytes(text + 8 * word, 8)) * (seed | 1)
            mixed ^= mixed >> 32
        mixed = scramble(mixed ^ read_bytes(text + length - 8, 8), seed)
        key.low, key.high = 0, <u32>IN_ARENA << 24 | mixed >> 40
        return mixed
    key.low, key.high = 0, length << 24
    if length >= 8:
        key.low = read_bytes(text, 8)
        key.high |= read_bytes(text + length - 4, 4) >> 8 * (12 - length)
    elif length >= 4:
        key.low = read_bytes(text, 4) | read_bytes(text + length - 4, 4) << 32
    elif length:
        key.low = text[0] | text[length >> 1] << 8 | text[length - 1] << 16
    return scramble(key.low + key.high * (seed | 1), seed)


cdef class StringTable:
    cdef Slot *slots
    cdef u8 *arena  # every string after its length, in the order of their numbers
    cdef i64 capacity, used, room
    cdef u64 seed
    cdef readonly i64 count

    def __cinit__(self):
        self.seed = int.from_bytes(os.urandom(8))

    def __dealloc__(self):
        free(self.slots)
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
        cdef Slot *slots = <Slot *>calloc(capacity, sizeof(Slot))
        cdef Batch batch
        cdef Slot[BATCH] keys
        cdef u64[BATCH] cells
        if slots == NULL:
            return False
        prefer_huge_pages(slots, capacity * sizeof(Slot))
        free(self.slots)
        self.slots, self.capacity = slots, capacity
        while place < self.used:
            count = self.stored_batch(&place, &batch)
            for i in range(count):
                cells[i] = describe(batch.texts[i], batch.lengths[i], self.seed, &keys[i]) & (capacity - 1)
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

    cdef bint store(self, const u8 *text, i64 length, Slot key, Slot *slot) noexcept nogil:
        cdef i64 needed = self.used + LENGTH_BYTES + length
        cdef u8 *arena
        if needed > self.room:
            arena = <u8 *>realloc(self.arena, 2 * needed)
            if arena == NULL:
                return False
            self.arena, self.room = arena, 2 * needed
        memcpy(self.arena + self.used, &length, LENGTH_BYTES)
        if length:
            memcpy(self.arena + self.used + LENGTH_BYTES, text, length)
        if length > LONGEST_IN_SLOT:
            key.low = self.used + LENGTH_BYTES
        self.count += 1
        self.used, key.number = needed, self.count
        slot[0] = key
        return True

    cdef inline bint holds(self, const Slot *slot, const Slot *key, const u8 *text,
                           i64 length) noexcept nogil:
        if length <= LONGEST_IN_SLOT:
            return (slot.low == key.low) & (slot.high == key.high)
        return (slot.high == key.high
                and <i64>read_bytes(self.arena + slot.low - LENGTH_BYTES, LENGTH_BYTES) == length
                and memcmp(self.arena + slot.low, text, length) == 0)

    cdef int number_batch(self, const Batch *batch, i64 count, i32 *ids) except -1 nogil:
        cdef Slot[BATCH] keys
        cdef u64[BATCH] cells
        cdef Slot *slot
        cdef i64 i, longest = 0
        if self.count + count >= INT32_MAX:
            raise ValueError("too many distinct labels: the limit is about 2,147,483,647")
        if 2 * (self.count + count) > self.capacity and not self.grow():
            raise MemoryError("no memory for more distinct labels")
        cdef u64 cell, mask = self.capacity - 1, seed = self.seed
        cdef Slot *slots = self.slots
        for i in range(count):
            cells[i] = describe(batch.texts[i], batch.lengths[i], seed, &keys[i]) & mask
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
            if not slot.number and not self.store(batch.texts[i], batch.lengths[i], keys[i], slot):
                raise MemoryError("no memory for more distinct labels")
            ids[i] = slot.number - 1
        return 0

    def number_spans(self, const u8[::1] data, const offset_t[:] begins, const offset_t[:] ends,
                     i32[::1] ids):
        """Number each data[begins[i]:ends[i]]."""
        cdef const u8 *text = &data[0] if data.shape[0] else <const u8 *>b""
        cdef Batch batch
        cdef i64 i, count, first = 0
        with nogil:
            while first < ids.shape[0]:
                count = min(BATCH, ids.shape[0] - first)
                for i in range(count):
                    if not 0 <= begins[first + i] <= ends[first + i] <= data.shape[0]:
                        raise ValueError("the offsets of a column of strings are damaged")
                    batch.texts[i] = text + begins[first + i]
                    batch.lengths[i] = ends[first + i] - begins[first + i]
                self.number_batch(&batch, count, &ids[first])
                first += count

    def number_views(self, const u64[::1] addresses, const i64[::1] sizes, const u32[:, ::1] views,
                     i32[::1] ids):
        """Number Arrow's string views, given their buffers. A null's view may be anything."""
        cdef Batch batch
        cdef const u32 *view
        cdef i64 i, count, first = 0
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
                strings[i] = PyUnicode_DecodeUTF8(text, length, NULL)
            else:
                strings[i] = PyUnicode_Decode(text, length, encoding, NULL)
        return strings_array
