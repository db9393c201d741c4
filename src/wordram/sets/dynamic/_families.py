"""The three families that change, and the thresholds that keep their tables within their memory."""

from __future__ import annotations

import copyreg
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from wordram._runtime import affordable, byte_count, flag, seed_word, whole_number
from wordram.sets._batches import BatchQueries
from wordram.sets._contents import Contents, FamilyLike, contents_of
from wordram.sets.dynamic._dynamic_store import LEVELS, MEMBER_BYTES, DynamicStore
from wordram.sets.dynamic._incremental_store import IncrementalStore
from wordram.sets.dynamic._mutable import GrowingFamily, MutableFamily
from wordram.sets.packed.store import PackedStore

_LEAST_SHARE = 16  # a node's threshold; to scan fewer elements is no slower than to keep their entries
_LEAF_COST = 5  # of scanning an element in a leaf, against merging it with its whole set
_PACKING_GAIN = 4  # the paper's tau: how many times faster packed buckets merge than elements are looked up
_LEAST_MEDIUM = 16


class ChangingFamily(BatchQueries):
    _options: dict[str, Any]
    _elements: int
    _start: Callable[..., None]  # checks the options, builds the family and sets `_options`

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"version": 1, "contents": contents_of(self).state(), "options": self._options}
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._start(Contents.of_state(state["contents"]), **state["options"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} sets, {self._elements:,} elements>"


class PackedSetFamily(MutableFamily, ChangingFamily):
    """Sets that can grow and shrink, with the cheapest updates of the three families that change.

    Choose it when sets are small, or when updates far outnumber queries. Adding or removing an element takes
    constant expected time, amortized over resizing. Each set is a hash table of short fingerprints, of which
    an intersection compares many in one instruction (Kopelowitz, Pettie and Porat, Theorem 1). Answers are
    always exact. ``f[key]`` gives a set's elements, and ``del f[key]`` removes the set.

    Parameters
    ----------
    sets : anything that SetFamily takes, optional
        The sets to start with, such as a list of lists or a dict of sets. By default there are none.
    max_size : int, optional
        The most elements that any set may have. A set that would grow larger is a `ValueError`.
    seed : int, optional
        Seeds the hash, which is random by default. It affects only time and which witness is found.

    Examples
    --------
    >>> f = wr.PackedSetFamily({"even": range(0, 20, 2), "square": [0, 1, 4, 9, 16]})
    >>> f.intersection("even", "square").tolist()
    [0, 4, 16]
    >>> f.discard("even", 4)
    >>> f.intersection_size("even", "square")
    2
    """

    def __init__(
        self, sets: FamilyLike = (), *, max_size: int | None = None, seed: int | None = None
    ) -> None:
        self._start(sets, max_size, seed)

    def _start(self, sets: Any, max_size: int | None, seed: int | None) -> None:
        new_store = partial(PackedStore, seed=seed_word(seed))
        if max_size is not None:
            max_size = whole_number("max_size", max_size, minimum=0)
        self._build(contents_of(sets), new_store, max_size)
        self._options = {"max_size": max_size, "seed": seed}


def thresholds(scale: int, table_bytes: int | None, reporting: bool) -> list[int]:
    """The size below which a set is small, for each level, while the total size is at most 2 * scale.

    The paper's threshold at the root is scale / sqrt(M). It falls by sqrt(2) a level, but applies to a node's
    share of a set, which halves.
    """
    root_of_space = math.sqrt(scale) if table_bytes is None else _most_sets(table_bytes, reporting) / 2
    if not root_of_space:
        return []
    return [
        max(math.ceil(scale / root_of_space * 2 ** (level / 2)), _LEAST_SHARE << level)
        for level in range(LEVELS if reporting else 1)
    ]


def _most_sets(table_bytes: int, reporting: bool) -> int:
    """The largest n with n * MEMBER_BYTES + n * n / 2 * pair_bytes within the allowance.

    A tree's entries are twice as wide, and at most twice as many as its root can have: sets large enough for
    a deep level are too few to fill those far above it.
    """
    pair_bytes = 16 if reporting else 4
    return (math.isqrt(MEMBER_BYTES**2 + 2 * pair_bytes * table_bytes) - MEMBER_BYTES) // pair_bytes


class DynamicSetFamily(MutableFamily, ChangingFamily):
    """Sets that can grow and shrink, with the overlaps of the large ones kept up to date.

    Choose it when you keep asking whether, or by how much, large sets overlap. For two large sets,
    `isdisjoint`, `intersection_size` and `jaccard` take constant time. If the sets have N elements in all, a
    set is large from about ``2 * sqrt(N)`` elements by default. Any other pair takes O(sqrt(N)) expected
    time, and so does an update, amortized (Kopelowitz, Pettie and Porat, Theorem 3). ``f[key]`` gives a set's
    elements, and ``del f[key]`` removes the set.

    Parameters
    ----------
    sets : anything that SetFamily takes, optional
        The sets to start with, such as a list of lists or a dict of sets. By default there are none.
    memory : int, optional
        A cap, in bytes, on the tables and the index that are kept beside the sets. With more memory, smaller
        sets count as large. By default the memory is linear in N.
    reporting : bool, default False
        Also keep tables for parts of the sets (the paper's Theorem 5). `witness` and `intersection` then scan
        only those parts of two large sets that hold a common element, but updates are slower.
    seed : int, optional
        Seeds the hash, which is random by default. It affects only time and which witness is found.

    Examples
    --------
    >>> f = wr.DynamicSetFamily({"low": range(1000), "high": range(1000, 2000)}, reporting=True)
    >>> f.isdisjoint("low", "high")
    True
    >>> f.add("high", 7)
    >>> f.witness("low", "high")
    7
    >>> f.discard("low", 7)
    >>> f.intersection_size("low", "high")
    0
    """

    def __init__(
        self,
        sets: FamilyLike = (),
        *,
        memory: int | None = None,
        reporting: bool = False,
        seed: int | None = None,
    ) -> None:
        self._start(sets, memory, reporting, seed)

    def _start(self, sets: Any, memory: int | None, reporting: bool, seed: int | None) -> None:
        memory, reporting = byte_count("memory", memory), flag("reporting", reporting)
        half = None if memory is None else affordable(memory) // 2  # for the tables; the rest for the index
        new_store = partial(
            DynamicStore,
            seed=seed_word(seed),
            plan=partial(thresholds, table_bytes=half, reporting=reporting),
            reporting=reporting,
            index_budget=sys.maxsize if half is None else half,
            leaf_cost=_LEAF_COST,
        )
        self._build(contents_of(sets), new_store, None)
        self._options = {"memory": memory, "reporting": reporting, "seed": seed}


def class_sizes(scale: int) -> tuple[int, int]:
    """The least sizes of a medium and of a large set: sqrt(scale / tau) and sqrt(scale * tau)."""
    medium = max(math.isqrt(scale // _PACKING_GAIN), _LEAST_MEDIUM)
    return medium, _PACKING_GAIN * medium


class IncrementalSetFamily(GrowingFamily, ChangingFamily):
    """Sets that can only grow, prepared to give a common element of any two quickly.

    If the sets have N elements in all, `witness` and `isdisjoint` take O(sqrt(N)) expected time, however
    large the two sets are. So does adding an element, amortized (Kopelowitz, Pettie and Porat, Theorem 4).
    ``f[key]`` gives a set's elements. To remove elements or sets, use `DynamicSetFamily`.

    Parameters
    ----------
    sets : anything that SetFamily takes, optional
        The sets to start with, such as a list of lists or a dict of sets. By default there are none.
    seed : int, optional
        Seeds the hash, which is random by default. It affects only time and which witness is found.

    Examples
    --------
    >>> f = wr.IncrementalSetFamily({"low": range(1000), "high": range(1000, 2000)})
    >>> f.witness("low", "high") is None
    True
    >>> f.add("high", 7)
    >>> f.witness("low", "high")
    7
    """

    def __init__(self, sets: FamilyLike = (), *, seed: int | None = None) -> None:
        self._start(sets, seed)

    def _start(self, sets: Any, seed: int | None) -> None:
        self._build(
            contents_of(sets), partial(IncrementalStore, seed=seed_word(seed), plan=class_sizes), None
        )
        self._options = {"seed": seed}
