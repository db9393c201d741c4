"""The 64-bit codes under which a family stores its elements.

While all elements fit int64, or all fit uint64, each is its own code. Otherwise they are numbered through a
dictionary. Labels arrive normalized.
"""

import sys
from itertools import pairwise

import numpy as np

from wordram._kernels.segments import sort_segments
from wordram._runtime.labels import fits_int32
from wordram._runtime.tasks import offset_cuts

from cpython.long cimport PyLong_AsLongLongAndOverflow

cdef object UNSIGNED_END = 2**64


def _integers_first(label):
    return (0, label) if type(label) is int else (1, 0)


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

    cdef int admit(self, object label, u64 *code) except -1:
        """Set the label's code, or return 0 if it needs a dictionary and there is none."""
        cdef int overflow = 0
        if self.numbers is not None:
            code[0] = self.numbers.setdefault(label, len(self.labels))
            if code[0] == <u64>len(self.labels):
                self.labels.append(label)
                self.integer_labels |= type(label) is int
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

    def decode(self, const u64[::1] codes):
        cdef i64 i
        if self.labels is not None:
            return np.fromiter([self.labels[codes[i]] for i in range(codes.shape[0])], object, codes.shape[0])
        if self.unsigned_codes:
            return codes.base
        signed = codes.base.view(np.int64)
        return signed.astype(np.int32) if fits_int32(self.lowest, self.highest) else signed

    def decode_sorted(self, offsets, codes, runner):
        """Decode, with each segment's integers ascending and then its other labels, oldest first."""
        values = codes.view(np.int64) if self.lowest < 0 else codes
        runner.run(lambda start, stop: sort_segments(offsets, values, start, stop), offset_cuts(offsets, 10))
        labels = self.decode(codes)
        if self.integer_labels:
            for start, stop in pairwise(offsets.tolist()):
                labels[start:stop] = np.fromiter(sorted(labels[start:stop], key=_integers_first), object)
        return labels

    @property
    def nbytes(self):
        return 0 if self.labels is None else sys.getsizeof(self.numbers) + sys.getsizeof(self.labels)
