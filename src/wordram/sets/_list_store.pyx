"""Fixed sets as ascending lists of ids: all of a store but the way to intersect, which subclasses give.

Requires compact, padded lists, as `_lists.py` builds them.

An element of only one set is that set's own. It can be in no intersection, so it is in no list: a set's own
elements have consecutive ids, after all the shared ones.
"""

import numpy as np

from libc.string cimport memset

from wordram._native.words cimport Common, last_at_most
from wordram.sets._codes cimport ElementCodes

cdef enum:
    PADDING = 16
    IN_STEP = 128  # searches

FEW_LABELS = IN_STEP  # For more, NumPy's fixed costs are less than those of a Python object for each.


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

    cdef void ids_of(self, const u64 *wanted, i64 count, i32 *out) noexcept nogil:
        """Write each code's id, or -1. The binary searches go in step, so that their loads overlap."""
        cdef i64 i, half, span = self.by_code.shape[0]
        memset(out, 0 if span else -1, 4 * count)
        if span == 0:
            return
        cdef const i32 *by_code = &self.by_code[0]
        cdef const u64 *codes = &self.codes[0]
        cdef u64 first = codes[by_code[0]]  # Counted from it, codes ascend whether they are signed or not.
        while span > 1:
            half = span // 2
            for i in range(count):
                out[i] += half & -<i64>(codes[by_code[out[i] + half]] - first <= wanted[i] - first)
            span -= half
        for i in range(count):
            out[i] = by_code[out[i]] if codes[by_code[out[i]]] == wanted[i] else -1

    cdef bint contains(self, i64 slot, u64 code) noexcept nogil:
        cdef i32 wanted
        self.ids_of(&code, 1, &wanted)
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
        with nogil:
            while start < stop:
                self.ids_of(&codes[start], min(stop - start, <i64>IN_STEP), &out[start])
                start += IN_STEP

    def known_ids(self, ElementCodes element_codes not None, labels):
        """The ids of up to FEW_LABELS labels, ascending and padded; their number; and that of the labels.

        Return None if some label needs a closer look: one that is no int or str, or may be mistyped.
        """
        if len(labels) > IN_STEP:
            return None
        for label in labels:
            if type(label) is not int and type(label) is not str:
                return None
        cdef set distinct = set(labels)
        found = np.zeros(len(distinct) + PADDING, np.int32)
        cdef i32[::1] out = found
        cdef u64[IN_STEP] codes
        cdef i32[IN_STEP] members
        cdef i64 i, j, place, asked = 0, count = 0
        for label in distinct:
            if element_codes.find(label, codes + asked):
                asked += 1
            elif type(label) is str:
                return None
        self.ids_of(codes, asked, members)
        for i in range(asked):
            members[count] = members[i]
            count += members[i] >= 0
        if count < len(distinct) and element_codes.numbers is not None:
            return None
        for i in range(count):  # Counting the smaller ids sorts a few without a branch.
            place = 0
            for j in range(count):
                place += members[j] < members[i]
            out[place] = members[i]
        return found, count, len(distinct)

    @property
    def nbytes(self):
        """Beyond the lists and the vocabulary."""
        return 0
