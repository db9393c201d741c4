"""What a family of sets needs from the structure under it, and the loops over many sets built on that.

Requires slots that exist, outputs with room, and that no thread changes a store while another reads it.

A store holds sets of 64-bit codes in numbered slots. The base class holds only empty sets.
"""

import numpy as np

from libc.stdint cimport INT64_MAX


cdef class SetStore:
    cdef i64 size(self, i64 slot) noexcept nogil:
        return 0

    cdef bint contains(self, i64 slot, u64 code) noexcept nogil:
        return False

    cdef void copy_codes(self, i64 slot, u64 *out) noexcept nogil:
        """Write the set's codes, in any order."""

    cdef i64 intersect(self, i64 a, i64 b, i64 limit, u64 *out) noexcept nogil:
        """Count the common codes up to `limit`, and write them to `out` unless it is NULL."""
        return 0

    cdef i64 intersect_all(self, const i64[::1] slots, u64 *out) except -1:
        """Count the codes common to three or more sets, in this order; write them unless `out` is NULL."""
        cdef u64[::1] scratch
        cdef i64 i, k, kept
        if out == NULL:
            scratch = np.empty(self.size(slots[0]) + 1, np.uint64)
            out = &scratch[0]
        cdef i64 count = self.intersect(slots[0], slots[1], INT64_MAX, out)
        for k in range(2, slots.shape[0]):
            kept = 0
            for i in range(count):
                out[kept] = out[i]
                kept += self.contains(slots[k], out[i])
            count = kept
        return count

    cdef void count_pairs(self, const i64 *pairs, i64 count, i64 limit, i64 *out) noexcept nogil:
        """Count the common codes of each pair of slots, up to `limit`."""
        cdef i64 i
        for i in range(count):
            out[i] = self.intersect(pairs[2 * i], pairs[2 * i + 1], limit, NULL)

    cdef i64 most_common(self, i64 a, i64 b) noexcept nogil:
        """A bound on what two different sets share, from any tables. It scans no large set."""
        return min(self.size(a), self.size(b))

    cdef i64 work(self, i64 a, i64 b) noexcept nogil:
        """About how many nanoseconds it takes to count a pair."""
        return 30 + min(self.size(a), self.size(b))

    cdef int add_slots(self, i64 count) noexcept nogil:
        return -1

    cdef int reserve(self, i64 slot, i64 size) noexcept nogil:
        """Make room for a set that is about to reach this size."""
        return -1

    cdef int insert(self, i64 slot, u64 code) noexcept nogil:
        """Return 1 if the code is new, 0 if it was there."""
        return -1

    cdef int insert_all(self, i64 slot, const u64 *codes, i64 count, u8 *added) noexcept nogil:
        """Insert codes until memory runs out, and then return -1. Flag the new ones, unless given NULL."""
        return -1

    cdef bint remove(self, i64 slot, u64 code) noexcept nogil:
        """Return whether the code was there."""
        return False

    cdef void trim(self, i64 slot) noexcept nogil:
        """Give back room that was reserved and not used."""

    cdef int untrack(self, i64 slot) except -1:
        """Do the slow part of `clear` beforehand. If this is interrupted, the set is whole and exact."""
        return 0

    cdef void clear(self, i64 slot) noexcept nogil:
        """Empty the set."""

    cpdef int tidy(self) except -1:
        """Do the work that changes have put off. If this fails, queries are slower but still exact."""
        return 0

    def fill(self, const i64[::1] offsets, const u64[::1] codes, i64 slot, i64 start, i64 stop):
        """Insert codes[start:stop], which begin in `slot`; slot i gets codes[offsets[i]:offsets[i + 1]].

        A large set may arrive over several calls, in order.
        """
        cdef int status = 0
        with nogil:
            while start < stop and status >= 0:
                if start == offsets[slot]:
                    status = self.reserve(slot, offsets[slot + 1] - start)
                status |= self.insert_all(slot, &codes[start], min(stop, offsets[slot + 1]) - start, NULL)
                start = offsets[slot + 1]
                if start <= stop:
                    self.trim(slot)
                slot += 1
        if status < 0:
            raise MemoryError("no memory to hold the sets")

    def sizes(self, const i64[::1] slots):
        sizes = np.empty(slots.shape[0], np.int64)
        cdef i64[::1] out = sizes
        cdef i64 i
        for i in range(slots.shape[0]):
            out[i] = self.size(slots[i])
        return sizes

    def write_sets(self, const i64[::1] slots, const i64[::1] offsets, u64[::1] out):
        cdef i64 i
        with nogil:
            for i in range(slots.shape[0]):
                if offsets[i + 1] > offsets[i]:
                    self.copy_codes(slots[i], &out[offsets[i]])

    def works(self, const i64[:, ::1] pairs):
        works = np.empty(pairs.shape[0], np.int64)
        cdef i64[::1] out = works
        cdef i64 i
        with nogil:
            for i in range(pairs.shape[0]):
                out[i] = self.work(pairs[i, 0], pairs[i, 1])
        return works

    def count_common(self, const i64[:, ::1] pairs, i64 limit, i64[::1] out, i64 start, i64 stop):
        with nogil:
            self.count_pairs(&pairs[start, 0], stop - start, limit, &out[start])

    def find_common(self, const i64[:, ::1] pairs, i64[::1] found, u64[::1] out, i64 start, i64 stop):
        """Set found[i] to 0 or 1 and, if 1, out[i] to a common code."""
        cdef i64 i
        with nogil:
            for i in range(start, stop):
                found[i] = self.intersect(pairs[i, 0], pairs[i, 1], 1, &out[i])

    def write_common(self, const i64[:, ::1] pairs, const i64[::1] offsets, u64[::1] out,
                     i64 start, i64 stop):
        """Write each pair's common codes; the offsets come from their counts."""
        cdef i64 i
        with nogil:
            for i in range(start, stop):
                if offsets[i + 1] > offsets[i]:
                    self.intersect(pairs[i, 0], pairs[i, 1], offsets[i + 1] - offsets[i], &out[offsets[i]])
