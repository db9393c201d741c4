"""The single queries that every set family answers, compiled so that a call costs tens of nanoseconds.

Requires the GIL from the moment a query reads the store; it then need not pass the gate.
"""

import numpy as np

from libc.stdint cimport INT64_MAX

from wordram._native.words cimport i64, u64


cdef class Family:
    def __cinit__(self):
        self._store = SetStore()
        self._codes = ElementCodes(False)
        self._keys = SetKeys(0, None)
        self._gate = Gate()

    def _adopt(self, SetStore store not None, ElementCodes codes not None, SetKeys keys not None):
        if self._store.slots:  # other threads may be reading it
            raise RuntimeError("a family can be initialized only once")
        self._store, self._codes, self._keys = store, codes, keys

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
        label = self._codes.asked_label(x)
        # Taken together: comparing labels may run Python code, and a change may replace both.
        cdef SetStore store = self._store
        cdef ElementCodes codes = self._codes
        if codes.find(label, &code):
            return store.contains(slot, code)
        codes.doubt_absent(label)
        return False

    def intersection(self, a, b, *more):
        """Return an array of the elements common to two or more sets; integers and strings ascend."""
        with self._gate:
            return self._codes.decode_sorted(self.common_codes((a, b) + more))

    def intersection_size(self, a, b, *more):
        """Return the number of elements common to two or more sets."""
        if more:
            with self._gate:
                return self.intersect_slots(self.smallest_first((a, b) + more), NULL)
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._store.intersect(first, second, INT64_MAX, NULL)

    def isdisjoint(self, a, b):
        """Return whether two sets have nothing in common, stopping at the first common element."""
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._store.intersect(first, second, 1, NULL) == 0

    def witness(self, a, b):
        """Return some element common to two sets, or None."""
        cdef u64 code = 0
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        return self._codes.label(code) if self._store.intersect(first, second, 1, &code) else None

    def jaccard(self, a, b):
        """Return the size of the intersection over that of the union; 0.0 for two empty sets."""
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        cdef i64 common = self._store.intersect(first, second, INT64_MAX, NULL)
        return <double>common / max(self._store.size(first) + self._store.size(second) - common, 1)

    cdef list smallest_first(self, tuple keys):
        """The distinct slots of these keys."""
        cdef i64 slot
        by_size = set()
        for key in keys:
            slot = self._keys.slot(key)
            by_size.add((self._store.size(slot), slot))
        slots = sorted(by_size)
        for place in range(len(slots)):
            slots[place] = slots[place][1]
        return slots

    cdef i64 intersect_slots(self, list slots, u64 *out) except -1:
        """Call inside the gate."""
        if len(slots) > 2:
            return self._store.intersect_all(np.array(slots, np.int64), out)
        if len(slots) == 2:
            return self._store.intersect(slots[0], slots[1], INT64_MAX, out)
        if out != NULL:
            self._store.copy_codes(slots[0], out)
        return self._store.size(slots[0])

    cdef object common_codes(self, tuple keys):
        slots = self.smallest_first(keys)
        result = np.empty(self._store.size(slots[0]) + 1, np.uint64)
        cdef u64[::1] codes = result
        return result[:self.intersect_slots(slots, &codes[0])].copy()

    @property
    def nbytes(self):
        """The memory that the family takes, not counting the Python objects used as keys or elements."""
        return self._store.nbytes + self._codes.nbytes + self._keys.nbytes
