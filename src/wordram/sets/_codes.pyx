"""The 64-bit codes under which a family stores its elements.

Requires normalized labels.

While all elements fit int64, or all fit uint64, each is its own code. Otherwise they are numbered through a
dictionary.
"""

import sys
from functools import partial

import numpy as np

from wordram._data.door.label_types import doubt_type, twins_of
from wordram._data.labels import fits_int32
from wordram._data.sorting import sort_segments
from wordram._runtime import SORT, offset_cuts

from cpython.long cimport PyLong_AsLongLongAndOverflow

from wordram._data.label_objects cimport normalize
from wordram._native.words cimport u8

cdef object UNSIGNED_END = 2**64


def _result_order(label):
    """Integers ascending, then strings ascending, then the rest."""
    return (0, label) if type(label) is int else (1, label) if type(label) is str else (2, 0)


cdef class ElementCodes:
    def __cinit__(self, bint by_dictionary):
        if by_dictionary:
            self.numbers, self.labels = {}, []

    cdef int find(self, object label, u64 *code) except -1:
        """Set the label's code, or return 0 if no stored element can be this label."""
        cdef int overflow = 0
        if self.numbers is not None:
            number = self.numbers.get(label)
            if number is None:
                return 0
            code[0] = number
            return 1
        if type(label) is not int:
            return 0
        code[0] = PyLong_AsLongLongAndOverflow(label, &overflow)
        if not overflow:
            return not (self.unsigned_codes and <i64>code[0] < 0)
        if overflow < 0 or not self.unsigned_codes or label >= UNSIGNED_END:
            return 0
        code[0] = label
        return 1

    cdef object asked_label(self, object x):
        """The label that a query means. A fraction is one only if it came in as a name, such as a node's."""
        return normalize(x, isinstance(x, float) and self.numbers is not None and x in self.numbers)

    cdef int doubt_absent(self, object label) except -1:
        """Warn if a label that was not found may be here as another type, such as 101 for "101"."""
        cdef u64 code = 0
        if self.numbers is None and type(label) is int:
            return 0
        if type(label) is str and (<str>label)[:1] > "9":  # A word is no number, and seldom bytes.
            return 0
        for twin in twins_of(label):
            if self.find(twin, &code) and (self.numbers is not None or self.may_hold(twin)):
                doubt_type(label, twin)
                break
        return 0

    cdef bint may_hold(self, object integer) except -1:
        return self.unsigned_codes or self.lowest <= integer <= self.highest

    def types(self):
        """Those of the elements that are or were stored."""
        return {int} if self.labels is None else set(map(type, self.labels))

    @property
    def largest(self):
        """A bound on the elements if they are all integers, and else 0."""
        return UNSIGNED_END if self.unsigned_codes else self.highest

    cdef int admit(self, object label, u64 *code) except -1:
        """Set the label's code, or return 0 if it needs a dictionary and there is none."""
        cdef int overflow = 0
        if self.numbers is not None:
            number = self.numbers.get(label)
            if number is None:
                number = len(self.labels)
                self.labels.append(label)  # first, so that a failure leaves no number without its label
                self.numbers[label] = number
            code[0] = number
            return 1
        if type(label) is not int:
            return 0
        code[0] = PyLong_AsLongLongAndOverflow(label, &overflow)
        if not overflow:
            return self.admit_range(code[0], code[0], False)
        return 0 < label < UNSIGNED_END and self.admit_range(0, 0, True) and self.find(label, code)

    cdef bint admit_range(self, i64 lowest, i64 highest, bint unsigned_codes) noexcept:
        if (unsigned_codes or self.unsigned_codes) and min(lowest, self.lowest) < 0:
            return False
        self.unsigned_codes |= unsigned_codes
        self.lowest, self.highest = min(lowest, self.lowest), max(highest, self.highest)
        return True

    cdef object label(self, u64 code):
        if self.labels is not None:
            return self.labels[code]
        if self.unsigned_codes:
            return code
        return <i64>code

    def encode(self, labels):
        """Return a label array's codes, or None if it needs a dictionary and there is none."""
        cdef u64[::1] codes
        cdef i64 i
        if self.numbers is not None:
            result = np.empty(len(labels), np.uint64)
            codes = result
            for i, label in enumerate(labels.tolist()):
                self.admit(label, &codes[i])
            return result
        if labels.dtype == object:
            return None
        if labels.dtype == np.uint64:
            return labels if self.admit_range(0, 0, True) else None
        if not self.admit_range(labels.min(initial=0), labels.max(initial=0), False):
            return None
        return labels.astype(np.int64, copy=False).view(np.uint64)

    def look_up(self, labels):
        """Return a code for each label, and whether a stored element could be that label."""
        cdef u64[::1] codes
        cdef u8[::1] possible
        cdef i64 i
        if self.numbers is None and labels.dtype != object:
            result = labels.astype(np.uint64)
            return result, (result < 2**63) | ((labels.dtype == np.uint64) == self.unsigned_codes)
        result, flags = np.zeros(len(labels), np.uint64), np.empty(len(labels), np.uint8)
        codes, possible = result, flags
        for i, label in enumerate(labels.tolist()):
            possible[i] = self.find(label, &codes[i])
        return result, flags.view(bool)

    def decode(self, codes):
        if self.labels is not None:
            return np.fromiter(map(self.labels.__getitem__, codes.tolist()), object, len(codes))
        if self.unsigned_codes:
            return codes
        signed = codes.view(np.int64)
        return signed.astype(np.int32) if fits_int32(self.lowest, self.highest) else signed

    def decode_sorted(self, codes):
        """Decode into the order of results. Reorders `codes`."""
        self.by_value(codes).sort()
        return self.decode_ascending(codes)

    def decode_ascending(self, codes):
        """The same for codes that are sorted `by_value`. The result is no view of a longer array."""
        if self.labels is None:
            return self.decode(codes if codes.base is None else codes.copy())
        return np.fromiter(sorted(self.decode(codes), key=_result_order), object, len(codes))

    def decode_segments(self, offsets, codes, runner):
        """`decode_sorted` for each segment of one array."""
        cuts = offset_cuts(offsets, SORT)
        if self.labels is None:
            runner.run(partial(sort_segments, offsets, self.by_value(codes)), cuts)
            return self.decode(codes)
        # Compare each distinct label once, and sort the segments by the places that gives.
        distinct, ids = np.unique(codes, return_inverse=True)
        labels = self.decode_sorted(distinct)
        order = np.searchsorted(distinct, np.fromiter(map(self.numbers.get, labels), np.uint64, len(labels)))
        places = np.argsort(order)[ids]
        runner.run(partial(sort_segments, offsets, places), cuts)
        return labels[places]

    cdef object by_value(self, object codes):
        """A view that sorts as the integers behind the codes do."""
        return codes.view(np.int64) if self.lowest < 0 else codes

    @property
    def nbytes(self):
        return 0 if self.labels is None else sys.getsizeof(self.numbers) + sys.getsizeof(self.labels)
