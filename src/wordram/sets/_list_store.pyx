"""Fixed sets as ascending lists of ids: all of a store but the way to intersect, which subclasses give.

Requires compact, padded lists, as `_lists.py` builds them.

An element of only one set is that set's own. It can be in no intersection, so it is in no list: a set's own
elements have consecutive ids, after all the shared ones.
"""

import numpy as np

from wordram._native.words cimport Common, last_at_most
from wordram.sets._codes cimport ElementCodes

cdef enum:
    PADDING = 16


cdef class ListStore(SetStore):
    def __init__(self, lists, vocabulary=None):
        """Without a vocabulary, the store can only count."""
        self.offsets, self.members, self.set_sizes = lists.offsets, lists.values, lists.sizes
        self.slots = len(lists.sizes)
        if vocabulary is not None:
            self.first_own, self.codes, self.by_code = vocabulary

    cdef void intersect_ids(self, i64 a, i64 b, Common *common) noexcept nogil:
        """Report the ids common to two different sets."""

    cdef i64 size(self, i64 slot) noexcept nogil:
        return self.set_sizes[slot]

    cdef i64 id_of(self, u64 code) noexcept nogil:
        """The id, or -1. Counted from the first, codes ascend whether they are signed or not."""
        cdef i64 half, place = 0, span = self.by_code.shape[0]
        if span == 0:
            return -1
        cdef u64 first = self.codes[self.by_code[0]]
        while span > 1:
            half = span // 2
            if self.codes[self.by_code[place + half]] - first <= code - first:
                place += half
            span -= half
        return self.by_code[place] if self.codes[self.by_code[place]] == code else -1

    cdef bint contains(self, i64 slot, u64 code) noexcept nogil:
        cdef i64 wanted = self.id_of(code)
        cdef i64 place = self.offsets[slot], span = self.offsets[slot + 1] - place
        if wanted >= self.first_own[0] or span == 0:
            return self.first_own[slot] <= wanted < self.first_own[slot + 1]
        return self.members[place + last_at_most(&self.members[place], span, wanted)] == wanted

    cdef void copy_codes(self, i64 slot, u64 *out) noexcept nogil:
        cdef i64 i, listed = self.offsets[slot + 1] - self.offsets[slot]
        for i in range(listed):
            out[i] = self.codes[self.members[self.offsets[slot] + i]]
        for i in range(self.set_sizes[slot] - listed):
            out[listed + i] = self.codes[self.first_own[slot] + i]

    cdef void ids_to_codes(self, u64 *out, i64 count) noexcept nogil:
        """Widen the ids at the start of `out`, in place."""
        cdef i64 i
        for i in range(count - 1, -1, -1):
            out[i] = self.codes[(<i32 *>out)[i]]

    cdef i64 intersect(self, i64 a, i64 b, i64 limit, u64 *out) noexcept nogil:
        cdef Common common = Common(<i32 *>out, limit, 0)
        cdef i64 i, listed
        if a != b:
            self.intersect_ids(a, b, &common)
        elif out == NULL:
            return min(self.set_sizes[a], limit)
        else:
            listed, common.count = self.offsets[a + 1] - self.offsets[a], min(self.set_sizes[a], limit)
            for i in range(common.count):
                common.out[i] = (
                    self.members[self.offsets[a] + i] if i < listed else self.first_own[a] + i - listed)
        if out != NULL:
            self.ids_to_codes(out, common.count)
        return min(common.count, limit)

    def find_ids(self, const u64[::1] codes, i32[::1] out, i64 start, i64 stop):
        """Write each code's id, or -1."""
        cdef i64 i
        with nogil:
            for i in range(start, stop):
                out[i] = self.id_of(codes[i])

    def known_ids(self, ElementCodes element_codes not None, labels):
        """The ids of a few integers or strings, ascending and padded; their number; and that of the labels.

        Return None if some label needs a closer look: one of another type, or one that may be mistyped.
        """
        for label in labels:
            if type(label) is not int and type(label) is not str:
                return None
        cdef set distinct = set(labels)
        found = np.zeros(len(distinct) + PADDING, np.int32)
        cdef i32[::1] out = found
        cdef i64 place, member, count = 0
        cdef u64 code = 0
        for label in distinct:
            member = self.id_of(code) if element_codes.find(label, &code) else -1
            if member >= 0:
                place, count = count, count + 1
                while place and out[place - 1] > member:
                    out[place] = out[place - 1]
                    place -= 1
                out[place] = member
            elif type(label) is str or element_codes.numbers is not None:
                return None
        return found, count, len(distinct)

    @property
    def nbytes(self):
        """Beyond the lists and the vocabulary."""
        return 0
