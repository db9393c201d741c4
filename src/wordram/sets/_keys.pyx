"""From a family's keys to its store's slots. While the keys are 0, 1, 2, ... they need no dictionary.

Requires the GIL, and the family's gate for a change.
"""

import sys
from itertools import islice
from numbers import Real

import numpy as np

from wordram._data.door.pairs import key_pairs
from wordram._data.label_objects import all_integers, flatten_pairs
from wordram._data.labels import as_labels

from cpython.long cimport PyLong_AsLongLongAndOverflow

from wordram._data.label_objects cimport normalize


cdef inline i64 as_position(object key) except -2:
    """The key as a non-negative integer, or -1."""
    cdef int overflow = 0
    if type(key) is not int:
        hash(key)
        if not isinstance(key, Real) or key % 1 != 0:
            return -1
        key = normalize(key)
    return max(PyLong_AsLongLongAndOverflow(key, &overflow), -1)


cdef class SetKeys:
    def __cinit__(self, i64 count, list names):
        self.count = count
        self.vacant = []
        if names is not None:
            self.slots = dict(zip(names, range(count)))
            if len(self.slots) != count:
                raise ValueError("two sets have the same name")

    cdef i64 find(self, object key) except -2:
        """The key's slot, or -1."""
        if self.slots is not None:
            return self.slots.get(key, -1)
        cdef i64 position = as_position(key)
        return position if position < self.count else -1

    cdef i64 slot(self, object key) except -1:
        cdef i64 found = self.find(key)
        if found >= 0:
            return found
        if self.slots is None and isinstance(key, Real):
            raise IndexError(f"no set at position {normalize(key)}: the family has {self.count:,} sets")
        raise KeyError(key)

    cdef i64 next_slot(self) noexcept:
        """The slot that `add` will give out."""
        return self.vacant[len(self.vacant) - 1] if self.vacant else self.count

    cdef int add(self, object key) except -1:
        if self.slots is not None or as_position(key) != self.count:
            self.name_positions()
            self.slots[key.item() if isinstance(key, (np.number, np.str_)) else key] = self.next_slot()
            del self.vacant[max(len(self.vacant) - 1, 0):]
        self.count += 1
        return 0

    cdef int remove(self, object key) except -1:
        self.name_positions()
        self.vacant.append(self.slots[key])
        del self.slots[key]
        self.count -= 1
        return 0

    cdef int name_positions(self) except -1:
        if self.slots is None:
            self.slots = dict(zip(range(self.count), range(self.count)))
        return 0

    def names(self):
        """The keys in order, or None if they are positions."""
        return None if self.slots is None else list(self.slots)

    def key_at(self, i64 position):
        return position if self.slots is None else next(islice(self.slots, position, None))

    def keys_at(self, positions):
        """An array of integers if the keys all are, and else of objects. The keys must never change."""
        if self.slots is None:
            return positions
        if self.in_order is None:
            keys = np.fromiter(self.slots, object, self.count)
            self.in_order = as_labels(keys, "keys") if all_integers(keys) else keys
        return self.in_order.take(positions)

    def all_slots(self):
        """The slot of each key, in order."""
        if self.slots is None:
            return np.arange(self.count)
        return np.fromiter(self.slots.values(), np.int64, self.count)

    cdef object slots_of(self, list keys):
        slots = np.empty(len(keys), np.int64)
        cdef i64[::1] out = slots
        cdef i64 i
        for i in range(len(keys)):
            out[i] = -1 if self.slots is None else self.find(keys[i])  # a name need not be a valid label
            if out[i] < 0:
                out[i] = self.slot(normalize(keys[i]))
        return slots.reshape(-1, 2)

    def slot_pairs(self, pairs):
        """Turn the caller's pairs of keys into a new (n, 2) array of slots."""
        if type(pairs) is list:
            return self.slots_of(flatten_pairs(pairs, "key pairs"))
        keys = key_pairs(pairs, fractions=self.slots is not None)
        if self.slots is not None or keys.dtype.kind != "i":
            return self.slots_of(keys.tolist())
        slots = keys.astype(np.int64)
        if len(slots):
            self.slot(slots.min())
            self.slot(slots.max())
        return slots.reshape(-1, 2)

    @property
    def nbytes(self):
        if self.slots is None:
            return 0
        listed = 0 if self.in_order is None else self.in_order.nbytes
        return sys.getsizeof(self.slots) + sys.getsizeof(self.vacant) + listed
