"""Sets of integers whose sums may overflow a word."""

from collections.abc import Iterable
from typing import Any, SupportsInt, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.columns import labels_of
from wordram._data.input_types import ColumnLike
from wordram._native import U64
from wordram._runtime import ONE_THREAD
from wordram.matrix.internal import Axis

IntegersLike: TypeAlias = Iterable[SupportsInt] | ColumnLike
Integers: TypeAlias = NDArray[Any]  # int64 if three of them cannot overflow it, else Python integers

MOST_BITS = 120
_WORTH_HASHING = 2000


def as_integers(values: Any, name: str) -> Integers:
    integers = labels_of(values, name)
    if integers.dtype == object:
        for value in integers:
            if not isinstance(value, int):
                raise TypeError(f"{name} must hold integers, not {value!r}")
    largest = max(-int(integers.min()), int(integers.max())) if len(integers) else 0
    if largest >> MOST_BITS:
        raise ValueError(f"{name} holds an integer of {largest.bit_length():,} bits; the most is {MOST_BITS}")
    return integers.astype(object if largest >> 61 else np.int64, copy=False)


def distinct_integers(values: Any, name: str) -> Integers:
    """Ascending, without repeats."""
    return np.unique(as_integers(values, name))


def two_words(integers: Integers) -> U64:
    """In two's complement, the low word first."""
    if integers.dtype != object:
        return np.stack([integers, integers >> 63], axis=1).view(np.uint64)
    return np.array(np.stack([integers, integers >> 64], axis=1) & 2**64 - 1, np.uint64)


def places_of(wanted: Integers, integers: Integers) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Where each is among the ascending integers, and whether it is there at all."""
    if len(wanted) > _WORTH_HASHING + len(integers) and wanted.dtype == integers.dtype == np.int64:
        places = Axis(integers).positions(wanted, ONE_THREAD).astype(np.intp)
        return places, places >= 0
    places = integers.searchsorted(wanted)
    found = places < len(integers)
    found[found] = integers[places[found]] == wanted[found]
    return places, found
