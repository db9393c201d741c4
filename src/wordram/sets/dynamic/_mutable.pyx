"""Building and changing a family. A change that fails leaves the family as it was.

Requires a store whose insertions change nothing when they fail, so that those before can be undone.
"""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from wordram._data.door.sets import elements_of
from wordram._data.input_types import SetLike
from wordram._data.labels import as_labels
from wordram.sets._contents import fill_store, read_store

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX

from wordram._data.label_objects cimport normalize
from wordram._native.words cimport i64, u8, u64
from wordram.sets._codes cimport ElementCodes
from wordram.sets._family cimport Family
from wordram.sets._keys cimport SetKeys
from wordram.sets.store cimport SetStore

cdef enum:
    DOUBTED = 200  # absent labels, that are checked for being here under another type


cdef class GrowingFamily(Family):
    cdef object new_store
    cdef i64 max_size
    cdef readonly i64 _elements

    def _build(self, contents, new_store, max_size):
        """Take these contents; new_store(n) makes a store of n empty sets."""
        if self.new_store is not None:
            raise RuntimeError("a family can be initialized only once")
        cdef SetKeys keys = SetKeys(contents.count, contents.names)
        self.new_store = new_store
        self.max_size = INT64_MAX if max_size is None else min(max_size, INT64_MAX)
        self.load(contents.offsets, contents.values, contents.values.dtype == object)
        sizes = self._store.sizes(keys.all_slots())
        if sizes.max(initial=0) > self.max_size:
            slot = int(sizes.argmax())
            raise self.too_large(slot if contents.names is None else contents.names[slot], sizes[slot])
        self._keys, self._elements = keys, sizes.sum()

    cdef load(self, offsets, labels, bint by_dictionary):
        cdef ElementCodes codes = ElementCodes(by_dictionary)
        cdef SetStore store = self.new_store(len(offsets) - 1)
        fill_store(store, offsets, codes.encode(labels))
        store.tidy()
        self._store, self._codes = store, codes

    cdef renumber(self):
        """Give the elements now present new codes, from a new dictionary."""
        offsets, codes = read_store(self._store, np.arange(self._store.slots))
        self.load(offsets, self._codes.decode(codes), True)

    cdef too_large(self, key, i64 size):
        return ValueError(f"set {key!r} would have {size:,} elements, more than max_size={self.max_size:,}")

    cdef i64 vacant_slot(self) except -1:
        cdef i64 slot = self._keys.next_slot()
        if slot == self._store.slots and self._store.add_slots(1) < 0:
            raise MemoryError("no memory for another set")
        return slot

    def add(self, key: Hashable, x: Hashable) -> None:
        """Add an element to a set.

        Parameters
        ----------
        key : hashable
            The key of the set. A new key creates a set.
        x : hashable
            The element. Nothing changes if the set already holds it.
        """
        cdef u64 code = 0
        cdef i64 slot
        cdef int added
        label = normalize(x)
        self._gate.begin_write()
        try:
            slot = self._keys.find(key)
            if slot < 0 or self._store.size(slot) >= self.max_size or not self._codes.admit(label, &code):
                self.insert_labels(key, as_labels((label,), "elements"))
                return
            added = self._store.insert(slot, code)
            if added < 0:
                raise MemoryError("no memory for another element")
            if added:
                try:
                    self._store.tidy()
                except BaseException as error:
                    self._store.remove(slot, code)
                    self.tidy_after_failure(error)
                    raise
                self._elements += 1
        finally:
            self._gate.end_write()

    def update(self, key: Hashable, xs: SetLike) -> None:
        """Add many elements to a set.

        If the call fails, the set stays as it was.

        Parameters
        ----------
        key : hashable
            The key of the set. A new key creates a set.
        xs : iterable of hashable
            The elements; an array is fastest. A row of bools, of a sparse matrix or of a `BitMatrix` stands
            for the columns in which it is true.
        """
        labels = elements_of(xs, "elements", self._codes.largest)
        self._gate.begin_write()
        try:
            self.insert_labels(key, labels)
        finally:
            self._gate.end_write()

    cdef insert_labels(self, key, labels):
        cdef i64 slot = self._keys.find(key)
        cdef bint is_new = slot < 0
        if is_new:
            slot = self.vacant_slot()
        if self._store.size(slot) + len(labels) > self.max_size:
            self.check_size_after(key, slot, labels)
        codes = self._codes.encode(labels)
        if codes is None:
            self.renumber()
            codes = self._codes.encode(labels)
        cdef i64 before = self._store.size(slot)
        self.insert_codes(slot, codes)
        if is_new:
            try:
                self._keys.add(key)
            except BaseException:
                self._store.clear(slot)
                raise
        self._elements += self._store.size(slot) - before

    cdef check_size_after(self, key, i64 slot, labels):
        cdef u64 code = 0
        cdef i64 size = self._store.size(slot)
        for label in set(labels.tolist()):
            size += not (self._codes.find(label, &code) and self._store.contains(slot, code))
        if size > self.max_size:
            raise self.too_large(key, size)

    cdef insert_codes(self, i64 slot, const u64[::1] codes):
        cdef u8[::1] added = np.zeros(codes.shape[0], np.uint8)
        cdef i64 i
        # Only a hint: with many repeats the room is not needed, so a failure is no error.
        self._store.reserve(slot, self._store.size(slot) + codes.shape[0])
        try:
            for i in range(0, codes.shape[0], 65536):
                PyErr_CheckSignals()
                if self._store.insert_all(slot, &codes[i], min(65536, codes.shape[0] - i), &added[i]) < 0:
                    raise MemoryError(f"no memory for {codes.shape[0]:,} more elements")
            self._store.trim(slot)
            self._store.tidy()
        except BaseException as error:
            for i in range(codes.shape[0]):
                if added[i]:
                    self._store.remove(slot, codes[i])
            self._store.trim(slot)
            self.tidy_after_failure(error)
            raise

    cdef tidy_after_failure(self, error):
        """Ctrl-C does not wait for this: the next change does it."""
        if isinstance(error, MemoryError):
            with suppress(MemoryError):
                self._store.tidy()

    def __setitem__(self, key, xs):
        raise TypeError("a set cannot be assigned; add to it with update")

    def __delitem__(self, key):
        raise TypeError(f"{type(self).__name__} only grows; DynamicSetFamily can remove sets and elements")


cdef class MutableFamily(GrowingFamily):
    cdef tidy_after_removal(self):
        cdef list known = self._codes.labels
        try:
            # The dictionary stays within a constant factor of the family, at constant amortized cost.
            if known is not None and len(known) > 2 * self._elements + self._store.slots + 1024:
                self.renumber()
            self._store.tidy()
        except MemoryError:
            pass  # the removal itself has succeeded

    def discard(self, key: Hashable, x: Hashable) -> None:
        """Remove an element from a set, if it is there.

        Parameters
        ----------
        key : hashable
            The key of an existing set. The set stays in the family even if it becomes empty.
        x : hashable
            The element.
        """
        cdef u64 code = 0
        cdef i64 slot
        label = self._codes.asked_label(x)
        self._gate.begin_write()
        try:
            slot = self._keys.slot(key)
            if self._codes.find(label, &code):
                self._elements -= self._store.remove(slot, code)
                self.tidy_after_removal()
                return
        finally:
            self._gate.end_write()
        self._codes.doubt_absent(label)

    def difference_update(self, key: Hashable, xs: SetLike) -> None:
        """Remove many elements from a set.

        If the call fails, the set stays as it was.

        Parameters
        ----------
        key : hashable
            The key of an existing set.
        xs : iterable of hashable
            The elements, in any form that `update` takes. Those that the set lacks are ignored.

        Examples
        --------
        >>> f = wr.DynamicSetFamily({"a": [1, 2, 3]})
        >>> f.difference_update("a", [2, 3, 4])
        >>> f["a"].tolist()
        [1]
        """
        cdef i64 slot
        labels = elements_of(xs, "elements", self._codes.largest, fractions=self._codes.numbers is not None)
        self._gate.begin_write()
        try:
            slot = self._keys.slot(key)
            codes, possible = self._codes.look_up(labels)
            for label in labels[~possible][:DOUBTED].tolist():  # first, since a warning may be an error
                self._codes.doubt_absent(label)
            self.remove_codes(slot, codes[possible], labels[possible])
        finally:
            self._gate.end_write()

    cdef remove_codes(self, i64 slot, const u64[::1] codes, labels):
        flags = np.zeros(codes.shape[0], np.uint8)
        cdef u8[::1] removed = flags
        cdef i64 i
        try:
            for i in range(codes.shape[0]):
                if i & 0xFFFF == 0:
                    PyErr_CheckSignals()
                removed[i] = self._store.remove(slot, codes[i])
                self._elements -= removed[i]
            self.tidy_after_removal()
        except BaseException:
            # Tidying may have renumbered the elements, so the labels are encoded again.
            self.put_back(slot, labels[flags.view(bool)])
            raise

    cdef put_back(self, i64 slot, labels):
        cdef u64 code = 0
        for label in labels.tolist():
            self._codes.admit(label, &code)
            if self._store.insert(slot, code) < 0:
                raise MemoryError("no memory to put back what an interrupted difference_update removed")
            self._elements += 1

    def __delitem__(self, key):
        """Remove a set. The other sets keep their keys."""
        cdef i64 slot
        self._gate.begin_write()
        try:
            slot = self._keys.slot(key)
            self._store.untrack(slot)
            self._keys.remove(key)
            self._elements -= self._store.size(slot)
            self._store.clear(slot)
            self.tidy_after_removal()
        finally:
            self._gate.end_write()

    def __setitem__(self, key, xs):
        raise TypeError("a set cannot be assigned; to replace one, `del family[key]` and then update it")
