"""`PackedSetFamily`."""

from functools import partial
from typing import Any

from wordram._kernels.packed_store import PackedStore
from wordram._runtime.options import seed_word, whole_number
from wordram.sets._changing import ChangingFamily
from wordram.sets._contents import contents_of
from wordram.sets._mutable import MutableFamily


class PackedSetFamily(MutableFamily, ChangingFamily):
    """Sets held as packed hashed buckets (Kopelowitz, Pettie and Porat, Theorem 1).

    Intersections compare many fingerprints per instruction and are always exact. Insertion and deletion take
    constant expected time, amortized over resizing.

    Parameters
    ----------
    sets
        An iterable of iterables (keys 0, 1, ...), a mapping from name to iterable, or a SciPy sparse matrix
        or `BitMatrix` with a set in each row. Elements are integers or other hashables.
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

    __module__ = "wordram"

    def __init__(self, sets: Any = (), *, max_size: int | None = None, seed: int | None = None) -> None:
        self._start(sets, max_size, seed)

    def _start(self, sets: Any, max_size: int | None, seed: int | None) -> None:
        new_store = partial(PackedStore, seed=seed_word(seed))
        if max_size is not None:
            max_size = whole_number("max_size", max_size, minimum=0)
        self._build(contents_of(sets), new_store, max_size)
        self._options = {"max_size": max_size, "seed": seed}
