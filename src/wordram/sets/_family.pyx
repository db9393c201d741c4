"""The single queries that every set family answers, compiled so that a call costs tens of nanoseconds.

Requires the GIL from the moment a query reads the store; it then need not pass the gate.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from wordram._data.labels import Labels
from wordram._runtime import require_memory, whole_number

from libc.stdint cimport INT64_MAX

from wordram._native.words cimport i64, u64

cdef enum:
    MOST_COMPARED = 32  # sets of a query, whose pairs with all its others are looked up in the tables
    FEW_CODES = 1 << 20  # These always fit in memory.
    FIRST_TRIES = 64  # for a witness of several sets, before they are intersected in full


cdef object keep_runs(codes, i64 shortest, i64 longest):
    """One of each run of equal codes that is of such a length. Uses up `codes`."""
    cdef u64[::1] values = codes
    cdef i64 i, run = 0, kept = 0, count = values.shape[0]
    cdef bint ends
    for i in range(count):
        # Always written, and kept only at the end of a run, which avoids a branch.
        ends, run = i + 1 == count or values[i + 1] != values[i], run + 1
        values[kept] = values[i]
        kept += ends & (run >= shortest) & (run <= longest)
        run &= <i64>ends - 1
    return codes[:kept]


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

    def _use(self, SetStore store not None, bint is_draft):
        """Take another store of the same sets."""
        self._store, self._is_draft = store, is_draft

    def _finish_draft(self):
        """For a family that has drafts to define."""

    cdef int finish(self) except -1:
        while self._is_draft:
            self._finish_draft()
        return 0

    def __len__(self):
        return self._keys.count

    def __iter__(self):
        return iter(self.keys())

    def __contains__(self, key):
        return self._keys.find(key) >= 0

    def keys(self) -> list[Any]:
        """Return the keys of the sets.

        Returns
        -------
        list
            The keys, in the order in which the sets were given or added.
        """
        names = self._keys.names()
        return list(range(self._keys.count)) if names is None else names

    def __getitem__(self, key):
        """Return a set's elements as a new array, ascending for integers and for strings."""
        with self._gate:
            return self._codes.decode_sorted(self.common_codes((key,)))

    def size(self, key: Hashable) -> int:
        """Return the number of elements in a set.

        Parameters
        ----------
        key : hashable
            The key of the set.

        Returns
        -------
        int
            The size of the set.
        """
        cdef i64 slot = self._keys.slot(key)
        return self._store.size(slot)

    def contains(self, key: Hashable, x: Hashable) -> bool:
        """Return whether a set holds an element.

        Parameters
        ----------
        key : hashable
            The key of the set.
        x : hashable
            The element to look for.

        Returns
        -------
        bool
            True if `x` is in the set.
        """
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

    def intersection(self, a: Hashable, b: Hashable, *more: Hashable) -> Labels:
        """Return the elements that two or more sets all hold.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        ndarray
            The elements, in your own labels: integers ascending, then strings ascending, then any others.
        """
        with self._gate:
            return self._codes.decode_sorted(self.common_codes((a, b) + more))

    def intersection_size(self, a: Hashable, b: Hashable, *more: Hashable) -> int:
        """Count the elements that two or more sets all hold, without listing them.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        int
            The size of the intersection.
        """
        if more:
            with self._gate:
                return self.intersect_slots(self.slots_to_intersect((a, b) + more), NULL)
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        if self._is_draft:
            self.finish()
        return self._store.intersect(first, second, INT64_MAX, NULL)

    def isdisjoint(self, a: Hashable, b: Hashable, *more: Hashable) -> bool:
        """Return whether two or more sets have an empty intersection.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        bool
            True if no element is in all of the sets. Of three or more sets, two may still overlap.
        """
        cdef u64 code = 0
        if more:
            with self._gate:
                return not self.find_witness((a, b) + more, &code)
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        if self._is_draft:
            self.finish()
        return self._store.intersect(first, second, 1, NULL) == 0

    def witness(self, a: Hashable, b: Hashable, *more: Hashable) -> Any | None:
        """Return any one element that two or more sets all hold.

        The search stops at the first such element, which need not be the smallest.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        hashable or None
            A common element, or None if there is none.
        """
        cdef u64 code = 0
        if more:
            with self._gate:
                return self._codes.label(code) if self.find_witness((a, b) + more, &code) else None
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        if self._is_draft:
            self.finish()
        return self._codes.label(code) if self._store.intersect(first, second, 1, &code) else None

    def jaccard(self, a: Hashable, b: Hashable) -> float:
        """Return the Jaccard index of two sets: the size of their intersection over that of their union.

        Parameters
        ----------
        a, b : hashable
            The keys of the two sets.

        Returns
        -------
        float
            A number from 0 to 1. Two empty sets give 0.0.
        """
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        if self._is_draft:
            self.finish()
        cdef i64 common = self._store.intersect(first, second, INT64_MAX, NULL)
        return <double>common / max(self._store.size(first) + self._store.size(second) - common, 1)

    def issubset(self, a: Hashable, b: Hashable) -> bool:
        """Return whether every element of one set is in another.

        Parameters
        ----------
        a, b : hashable
            The keys of the two sets.

        Returns
        -------
        bool
            True if the set `a` is a subset of the set `b`, or equals it.
        """
        cdef i64 first = self._keys.slot(a), second = self._keys.slot(b)
        self.finish()
        cdef i64 size = self._store.size(first)
        if size > self._store.size(second):
            return False
        return self._store.intersect(first, second, INT64_MAX, NULL) == size

    def union(self, a: Hashable, b: Hashable, *more: Hashable) -> Labels:
        """Return the elements that are in any of two or more sets.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        ndarray
            The elements, in your own labels: integers ascending, then strings ascending, then any others.
        """
        return self.at_least(1, a, b, *more)

    def union_size(self, a: Hashable, b: Hashable, *more: Hashable) -> int:
        """Count the elements that are in any of two or more sets.

        Parameters
        ----------
        a, b : hashable
            The keys of two sets.
        *more : hashable
            The keys of any further sets.

        Returns
        -------
        int
            The size of the union.
        """
        with self._gate:
            if more:
                return len(keep_runs(self.sorted_codes((a, b) + more), 1, INT64_MAX))
            return self.size(a) + self.size(b) - self.intersection_size(a, b)

    def difference(self, a: Hashable, b: Hashable, *more: Hashable) -> Labels:
        """Return the elements of one set that are in none of some others.

        Parameters
        ----------
        a : hashable
            The key of the set whose elements are wanted.
        b : hashable
            The key of a set whose elements are left out.
        *more : hashable
            The keys of any further sets whose elements are left out.

        Returns
        -------
        ndarray
            The elements, in your own labels: integers ascending, then strings ascending, then any others.
        """
        with self._gate:
            shared = [self.common_codes((a, other)) for other in (b,) + more]
            codes = np.concatenate([self.common_codes((a,)), *shared])
            self._codes.by_value(codes).sort()
            return self._codes.decode_ascending(keep_runs(codes, 1, 1))

    def at_least(self, t: int, *keys: Hashable) -> Labels:
        """Return the elements that are in at least `t` of some sets.

        Parameters
        ----------
        t : int
            How many of the sets must hold an element. It is at least 1.
        *keys : hashable
            The keys of the sets. A key that is given twice counts twice.

        Returns
        -------
        ndarray
            The elements, in your own labels: integers ascending, then strings ascending, then any others.

        Examples
        --------
        >>> wr.SetFamily([[1, 2, 3], [2, 3, 4], [3, 4, 5]]).at_least(2, 0, 1, 2).tolist()
        [2, 3, 4]
        """
        t = whole_number("t", t, minimum=1)
        with self._gate:
            if t == len(keys):
                return self._codes.decode_sorted(self.common_codes(keys))
            codes = keep_runs(self.sorted_codes(keys), min(t, len(keys) + 1), INT64_MAX)
            return self._codes.decode_ascending(codes)

    cdef object sorted_codes(self, tuple keys):
        """Those of all these sets, with a repeat for each further set that holds one."""
        cdef list slots = [self._keys.slot(key) for key in keys]
        cdef i64 slot, total = 0
        for slot in slots:
            total += self._store.size(slot)
        if total > FEW_CODES:
            require_memory(16 * total, f"the {total:,} elements of these sets")
        codes = np.empty(total + 1, np.uint64)
        cdef u64[::1] out = codes
        total = 0
        for slot in slots:
            self._store.copy_codes(slot, &out[total])
            total += self._store.size(slot)
        codes = codes[:total]
        self._codes.by_value(codes).sort()
        return codes

    cdef list slots_to_intersect(self, tuple keys):
        """The distinct slots, or none if the tables show two sets disjoint.

        The two that share the least come first, and then the others from the smallest up.
        """
        cdef i64 slot, i, j, most, least = INT64_MAX, first = 0, second = 1
        by_size = set()
        for key in keys:
            slot = self._keys.slot(key)
            by_size.add((self._store.size(slot), slot))
        cdef list slots = [pair[1] for pair in sorted(by_size)]
        if len(slots) == 1:
            return slots
        self.finish()
        for i in range(min(len(slots), MOST_COMPARED)):
            for j in range(i + 1, len(slots)):
                most = self._store.most_common(slots[i], slots[j])
                if most == 0:
                    return []
                if most < least:
                    least, first, second = most, i, j
        pair = [slots.pop(second), slots.pop(first)]
        return pair[::-1] + slots

    cdef int find_witness(self, tuple keys, u64 *code) except -1:
        """Call inside the gate."""
        cdef list slots = self.slots_to_intersect(keys)
        cdef u64[FIRST_TRIES] tries
        cdef i64 i, k, count
        if not slots:
            return 0
        self.finish()
        count = self._store.intersect(slots[0], slots[len(slots) > 1], FIRST_TRIES, tries)
        for i in range(count):
            code[0], k = tries[i], 2
            while k < len(slots) and self._store.contains(slots[k], tries[i]):
                k += 1
            if k >= len(slots):
                return 1
        if count < FIRST_TRIES:
            return 0
        codes = self.common_codes(keys)
        code[0] = codes[0] if len(codes) else 0
        return len(codes) > 0

    cdef i64 intersect_slots(self, list slots, u64 *out) except -1:
        """Call inside the gate."""
        if not slots:
            return 0
        cdef SetStore store = self._store  # held, since the family may take another meanwhile
        if len(slots) > 2:
            return store.intersect_all(np.array(slots, np.int64), out)
        if len(slots) == 2:
            return store.intersect(slots[0], slots[1], INT64_MAX, out)
        if out != NULL:
            store.copy_codes(slots[0], out)
        return store.size(slots[0])

    cdef object common_codes(self, tuple keys):
        slots = self.slots_to_intersect(keys)
        result = np.empty(self._store.size(slots[0]) + 1 if slots else 1, np.uint64)
        cdef u64[::1] codes = result
        return result[:self.intersect_slots(slots, &codes[0])].copy()

    @property
    def nbytes(self) -> int:
        """The bytes that the family takes, not counting the Python objects used as keys or elements."""
        return self._store.nbytes + self._codes.nbytes + self._keys.nbytes
