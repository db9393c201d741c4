"""`DynamicSetFamily`, and the thresholds that keep its tables within their memory."""

import math
import sys
from functools import partial
from typing import Any

from wordram._kernels.dynamic_store import LEVELS, MEMBER_BYTES, DynamicStore
from wordram._runtime.memory import affordable
from wordram._runtime.options import byte_count, flag, seed_word
from wordram.sets._changing import ChangingFamily
from wordram.sets._contents import contents_of
from wordram.sets._mutable import MutableFamily

_LEAST_SHARE = 16  # a node's threshold; to scan fewer elements is no slower than to keep their entries
_LEAF_COST = 5  # of scanning an element in a leaf, against merging it with its whole set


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
    sets
        An iterable of iterables (keys 0, 1, ...), a mapping from name to iterable, or a SciPy sparse matrix
        or `BitMatrix` with a set in each row. Elements are integers or other hashables.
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

    __module__ = "wordram"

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
