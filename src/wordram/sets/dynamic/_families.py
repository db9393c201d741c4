"""The three families that change, and the thresholds that keep their tables within their memory."""

import copyreg
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from wordram._runtime import affordable, byte_count, flag, seed_word, whole_number
from wordram.sets._batches import BatchQueries
from wordram.sets._contents import Contents, contents_of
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
    """Sets held as packed hashed buckets (Kopelowitz, Pettie and Porat, Theorem 1).

    Intersections compare many fingerprints per instruction and are always exact. Insertion and deletion take
    constant expected time, amortized over resizing.

    Parameters
    ----------
    sets : anything `SetFamily` takes
    max_size : int, optional
        A cap on the size of every set; passing it is a ValueError.
    seed : int, optional
        Seeds the hash; random by default. It affects time and which witness is found, never what is correct.

    Examples
    --------
    >>> f = wr.PackedSetFamily({"even": range(0, 20, 2), "square": [0, 1, 4, 9, 16]})
    >>> f.intersection("even", "square").tolist()
    [0, 4, 16]
    >>> f.discard("even", 4)
    >>> f.intersection_size("even", "square")
    2
    """

    def __init__(self, sets: Any = (), *, max_size: int | None = None, seed: int | None = None) -> None:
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
    """Sets that grow and shrink, with their overlaps kept current (Kopelowitz, Pettie and Porat, Theorem 3).

    Between two large sets, `isdisjoint`, `intersection_size` and `jaccard` take constant time. For a total
    size N and the default memory, a set is large from about 2 sqrt(N) elements. Any other pair, and any
    update, takes O(sqrt(N)) expected time, which for updates is amortized.

    Parameters
    ----------
    sets : anything `SetFamily` takes
    memory : int, optional
        A cap, in bytes, on the tables and the index kept beside the sets. More makes smaller sets large. By
        default they are linear in the total size.
    reporting : bool, default False
        Also keep the tree of Theorem 5, so that `witness` and `intersection` scan only those parts of two
        large sets that hold a common element. Answers are the same either way.
    seed : int, optional
        Seeds the hash; random by default. It affects time and which witness is found, never what is correct.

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
        self, sets: Any = (), *, memory: int | None = None, reporting: bool = False, seed: int | None = None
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
    """Sets that only grow, with witnesses kept up to date (Kopelowitz, Pettie and Porat, Theorem 4).

    For a total size N, `witness`, `isdisjoint` and an insertion take O(sqrt(N)) expected time, however large
    the sets are; for insertions that is amortized.

    Parameters
    ----------
    sets : anything `SetFamily` takes
    seed : int, optional
        Seeds the hash; random by default. It affects time and which witness is found, never what is correct.

    Examples
    --------
    >>> f = wr.IncrementalSetFamily({"low": range(1000), "high": range(1000, 2000)})
    >>> f.witness("low", "high") is None
    True
    >>> f.add("high", 7)
    >>> f.witness("low", "high")
    7
    """

    def __init__(self, sets: Any = (), *, seed: int | None = None) -> None:
        self._start(sets, seed)

    def _start(self, sets: Any, seed: int | None) -> None:
        self._build(
            contents_of(sets), partial(IncrementalStore, seed=seed_word(seed), plan=class_sizes), None
        )
        self._options = {"seed": seed}
