"""`IncrementalSetFamily`."""

import math
from functools import partial
from typing import Any

from wordram._kernels.incremental_store import IncrementalStore
from wordram._runtime.options import seed_word
from wordram.sets._changing import ChangingFamily
from wordram.sets._contents import contents_of
from wordram.sets._mutable import GrowingFamily

_PACKING_GAIN = 4  # the paper's tau: how many times faster packed buckets merge than elements are looked up
_LEAST_MEDIUM = 16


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
    sets
        An iterable of iterables (keys 0, 1, ...), a mapping from name to iterable, or a SciPy sparse matrix
        or `BitMatrix` with a set in each row. Elements are integers or other hashables.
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

    __module__ = "wordram"

    def __init__(self, sets: Any = (), *, seed: int | None = None) -> None:
        self._start(sets, seed)

    def _start(self, sets: Any, seed: int | None) -> None:
        self._build(
            contents_of(sets), partial(IncrementalStore, seed=seed_word(seed), plan=class_sizes), None
        )
        self._options = {"seed": seed}
