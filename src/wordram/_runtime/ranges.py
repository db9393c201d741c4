"""Cutting work into ranges for the task runner. Cuts are the ranges' boundaries, from 0 to the count."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Work is estimated in nanoseconds. Ranges are short enough to balance the threads and to let Ctrl-C through.
RANGE_WORK = 500_000
_LONGEST_RANGE_WORK = 20_000_000
_ENOUGH_RANGES = 256
_INLINE_RANGES = 3  # less work than this does not pay for starting a thread


def even_cuts(count: int, item_work: float, lanes: int = 1) -> list[int]:
    """Cut 0..count into equal ranges, a multiple of `lanes` if it can, where every item costs the same."""
    total = count * item_work
    if lanes == 1 and count and total < _INLINE_RANGES * RANGE_WORK:
        return [0, count]
    range_work = max(RANGE_WORK, min(total / _ENOUGH_RANGES, _LONGEST_RANGE_WORK))
    per_lane = 1 if total < _INLINE_RANGES * RANGE_WORK else math.ceil(total / range_work / lanes)
    ranges = min(count, lanes * per_lane)
    return [0, *(count * index // ranges for index in range(1, ranges + 1))]


def offset_cuts(offsets: NDArray[np.int64], entry_work: float = 1, lanes: int = 1) -> list[int]:
    """Cut items into ranges, where item i has offsets[i + 1] - offsets[i] entries of the same cost."""
    count, entries = len(offsets) - 1, int(offsets[-1])
    inner = even_cuts(entries, entry_work, lanes)[1:-1]
    return sorted({0, *(inner and offsets.searchsorted(inner).tolist()), count})


def weighted_cuts(work: NDArray[Any], unit_work: float = 1, lanes: int = 1) -> list[int]:
    """Cut items into ranges, where item i costs work[i] units."""
    return offset_cuts(offsets_of(work), unit_work, lanes)


def offsets_of(lengths: NDArray[Any]) -> NDArray[np.int64]:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, dtype=np.int64, out=offsets[1:])
    return offsets
