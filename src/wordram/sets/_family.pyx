"""The single queries that every set family answers, compiled so that a call costs tens of nanoseconds.

They keep the GIL from the moment they read the store, and so need not pass the gate.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._kernels.words cimport i64, u64
from wordram._runtime.label_objects cimport normalize


cdef class Family:
    def __cinit__(self):
        self._store = SetStore()
        self._codes = ElementCodes(False)
        self._keys = SetKeys(0, None)
        self._gate = Gate()

    def __len__(self):
        return self._keys.count

    def __iter__(self):
        return iter(self.keys())

    def __contains__(self, key):
        return self._keys.find(key) >= 0

    def keys(self):
        """Return the keys of the sets as a list, oldest first."""
        names = self._keys.names()
        return list(range(self._keys.count)) if names is None else names

    def __getitem__(self, key):
        """Return a set's elements as a new array, ascending for integers and for strings."""
        with self._gate:
            return self._codes.decode_sorted(self.common_codes((key,)))

    def size(self, key):
        """Return the number of elements in a set."""
        cdef i64 slot = self._keys.slot(key)
        return self._store.size(slot)

    def contains(self, key, x):
        """Return whether x is in the set."""
        cdef u64 code = 0
        cdef i64 slot = self._keys.slot(key)
        label = normalize(x)
        # Taken together: comparing labels may run Python code, and a change may replace both.
        cdef SetStore store = self._store
        cdef ElementCodes codes = self._codes
        return codes.find(label, &code) != 0 and store.contains(slot, code)

    def intersection(self, a, b, *more):
        """Return an array of the elements common to two or more sets; integers and strings ascend."""
        with self._gate:
            return self._codes.decode_sorted(self.common_codes((a, b) + more))

    def intersection_size(self, a, b, *more):
        """Return the number of elements common to two or more sets."""
        if more:
            with self._gate:
                return len(self.common_codes((a, b) + more))
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._store.meet(first, second, INT64_MAX, NULL)

    def isdisjoint(self, a, b):
        """Return whether two sets have nothing in common, stopping at the first common element."""
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._store.meet(first, second, 1, NULL) == 0

    def witness(self, a, b):
        """Return some element common to two sets, or None."""
        cdef u64 code = 0
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._codes.label(code) if self._store.meet(first, second, 1, &code) else None

    def jaccard(self, a, b):
        """Return the size of the intersection over that of the union; 0.0 for two empty sets."""
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        cdef i64 common = self._store.meet(first, second, INT64_MAX, NULL)
        return <double>common / max(self._store.size(first) + self._store.size(second) - common, 1)

    cdef object common_codes(self, tuple keys):
        """Meet the two smallest sets, and look up what they share in the others. Call inside the gate."""
        cdef i64 slot, i, kept, count
        by_size = []
        for key in keys:
            slot = self._keys.slot(key)
            by_size.append((self._store.size(slot), slot))
        by_size.sort()
        count = by_size[0][0]
        result = np.empty(count + 1, np.uint64)
        cdef u64[::1] codes = result
        if len(keys) == 1:
            self._store.copy_codes(by_size[0][1], &codes[0])
        else:
            count = self._store.meet(by_size[0][1], by_size[1][1], INT64_MAX, &codes[0])
        for _, slot in by_size[2:]:
            kept = 0
            for i in range(count):
                codes[kept] = codes[i]
                kept += self._store.contains(slot, codes[i])
            count = kept
        return result[:count].copy()

    @property
    def nbytes(self):
        """The memory that the family takes, not counting the Python objects used as keys or elements."""
        return self._store.nbytes + self._codes.nbytes + self._keys.nbytes
