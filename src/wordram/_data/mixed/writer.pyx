"""Writing mixed rows whose sizes are not known beforehand.

Requires that each row is written once, and that a writer is used by one thread at a time.

The values of all rows go into one pool, which grows in place. A lone thread writes straight into it. Several
threads each fill a stage that stays in cache, and then copy that into the pool. So where a row lies depends
on the threads, but what it holds does not.
"""

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc, PyMem_RawRealloc
from libc.string cimport memcpy, memset

from wordram._data.mixed.accumulator cimport accumulator_in, accumulator_words
from wordram._data.mixed.rows cimport SLACK
from wordram._native.sorting_network cimport SHORT_ROOM
from wordram._native.words cimport at_line, i32, i64, prefer_huge_pages, u64
from wordram._runtime.gate cimport Gate

import numpy as np

cdef enum:
    STAGE = 1 << 16  # values
    HUGE_PAGE = 2 << 20  # bytes
    LARGE = 1 << 20  # values, from which a pool is put on huge pages, which are far cheaper to touch
    MAPPED = 1 << 23  # values, from which the C library maps a block, and so can grow it without a copy


@cython.final
cdef class Pool:
    """The values of rows. `grant(used, needed)` says by how many it may grow, or raises MemoryError."""

    def __init__(self, i64 room, grant):
        self.gate, self.grant = Gate(), grant
        self.grow(room + SLACK)

    def __dealloc__(self):
        PyMem_RawFree(self.block)

    cdef int resize(self, i64 room) except -1:
        cdef i64 skipped = <char *>self.values - self.block
        cdef char *moved = <char *>PyMem_RawRealloc(self.block, skipped + 4 * room)
        if moved == NULL:
            raise MemoryError(f"no memory for {4 * room:,} bytes of a matrix's rows")
        self.block, self.values, self.room = moved, <i32 *>(moved + skipped), room
        return 0

    cdef int grow(self, i64 room) except -1:
        """A large pool skips to the start of a huge page. Room that is never touched costs no memory."""
        cdef char *large
        if room < LARGE or self.room >= LARGE:
            self.resize(room)
        else:
            room = max(room, <i64>MAPPED)
            large = <char *>PyMem_RawMalloc(4 * room + HUGE_PAGE)
            if large == NULL:
                raise MemoryError(f"no memory for {4 * room:,} bytes of a matrix's rows")
            self.block, large = large, self.block
            self.values, self.room = <i32 *>(self.block + -<size_t>self.block % HUGE_PAGE), room
            prefer_huge_pages(self.block, 4 * room + HUGE_PAGE)
            if large != NULL:
                memcpy(self.values, large, 4 * self.used)
            PyMem_RawFree(large)
        return 0

    cdef int reserve(self, i64 more) except -1:
        """On return there is room, until the GIL is next released."""
        while self.used + more + SLACK > self.room:
            self.gate.begin_write()
            try:
                if self.used + more + SLACK > self.room:
                    self.grow(self.room + self.grant(self.used, more + SLACK))
            finally:
                self.gate.end_write()
        return 0

    def finished(self):
        """Give back the spare room, and return the padded values. Nothing may be written after this."""
        self.resize(self.used + SLACK)
        memset(self.values + self.used, 0, 4 * SLACK)
        self.grant = None
        return np.frombuffer(self, np.int32)

    def __getbuffer__(self, Py_buffer *buffer, int flags):
        PyBuffer_FillInfo(buffer, self, self.values, 4 * self.room, False, flags)


def margin_for(i64 width):
    """The values that writing one row may touch."""
    return 4 * width + SHORT_ROOM


cdef class RowWriter:
    """A subclass's `write_rows` goes on while `has_room`, and returns the first row that it left."""

    def __init__(self, draft):
        cdef i64[::1] starts = draft.starts
        cdef i32[::1] counts = draft.counts
        cdef i64 width = draft.width
        cdef u64[::1] zeros = np.zeros(accumulator_words(width) + 8, np.uint64)
        self.out = Output(&starts[0], &counts[0], NULL, 0, 0, 2 * width, 0)
        self.sums = accumulator_in(<u64 *>at_line(&zeros[0]), width)
        self.pool, self.margin, self.stage = draft.pool, margin_for(width), None
        self.arrays = starts, counts, zeros

    cdef i64 write_rows(self, i64 start, i64 stop) noexcept nogil:
        return stop

    cdef i64 write_in_pool(self, i64 start, i64 stop) except -1:
        self.pool.reserve(self.margin)
        self.out.values, self.out.used = self.pool.values, self.pool.used
        self.out.room = self.pool.room - self.margin
        with nogil:
            start = self.write_rows(start, stop)
        self.pool.used = self.out.used
        return start

    cdef i64 write_through_stage(self, i64 start, i64 stop) except -1:
        cdef i64 row, end, base
        if self.stage is None:
            self.stage = np.empty(STAGE + self.margin, np.int32)
        self.out.values, self.out.used, self.out.room = &self.stage[0], 0, STAGE
        with self.pool.gate, nogil:  # A writer may read finished rows, so the pool must not move.
            end = self.write_rows(start, stop)
        self.pool.reserve(self.out.used + 1)
        base = self.pool.used + (self.pool.used & 1)
        self.pool.used = base + self.out.used
        with self.pool.gate, nogil:
            memcpy(self.pool.values + base, self.out.values, 4 * self.out.used)
            for row in range(start, end):
                self.out.starts[row] += base
        return end

    def write(self, bint is_alone, i64 start, i64 stop):
        while start < stop:
            PyErr_CheckSignals()
            self.out.work = 0
            start = self.write_in_pool(start, stop) if is_alone else self.write_through_stage(start, stop)
