"""Cutting work into ranges and results into batches. Cuts are the ranges' boundaries, from 0 to the count."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._native import I64
from wordram._runtime.costs import READ
from wordram._runtime.memory import require_batch

# Work is estimated in nanoseconds. Ranges are short enough to balance the threads and to let Ctrl-C through.
RANGE_WORK = 500_000
_LONGEST_RANGE_WORK = 20_000_000
_ENOUGH_RANGES = 256
_INLINE_RANGES = 3  # less work than this does not pay for starting a thread
_SLIGHT_JOBS = 25  # to a range


def is_brief(work: float) -> bool:
    """Whether it is done in one range."""
    return work < _INLINE_RANGES * RANGE_WORK


def is_slight(work: float) -> bool:
    """Whether it is done sooner than Python could plan it."""
    return work < RANGE_WORK / _SLIGHT_JOBS


def even_cuts(count: int, item_work: float, shards: int = 1) -> list[int]:
    """Cut 0..count into equal ranges, a multiple of `shards` if it can, where every item costs the same."""
    total = count * item_work
    if shards == 1 and count and is_brief(total):
        return [0, count]
    range_work = max(RANGE_WORK, min(total / _ENOUGH_RANGES, _LONGEST_RANGE_WORK))
    per_shard = 1 if is_brief(total) else math.ceil(total / range_work / shards)
    ranges = min(count, shards * per_shard)
    return [0, *(count * index // ranges for index in range(1, ranges + 1))]


def offset_cuts(offsets: I64, entry_work: float = READ, shards: int = 1) -> list[int]:
    """Cut items into ranges, where item i has offsets[i + 1] - offsets[i] entries of the same cost."""
    count, entries = len(offsets) - 1, int(offsets[-1])
    inner = even_cuts(entries, entry_work, shards)[1:-1]
    return sorted({0, *(inner and offsets.searchsorted(inner).tolist()), count})


def weighted_cuts(work: NDArray[Any], unit_work: float = READ, shards: int = 1) -> list[int]:
    """Cut items into ranges, where item i costs work[i] units."""
    return offset_cuts(offsets_of(work), unit_work, shards)


def whole_blocks(cuts: list[int], block: int) -> list[int]:
    """Move the inner cuts to multiples of a block."""
    return sorted({cut - cut % block for cut in cuts[:-1]} | {cuts[-1]})


def offsets_of(lengths: NDArray[Any]) -> I64:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, dtype=np.int64, out=offsets[1:])
    return offsets


def rebatch(pieces: Iterable[Sequence[NDArray[Any]]], batch_size: int) -> Iterator[list[NDArray[Any]]]:
    """Yield new arrays of `batch_size` rows; the last may be shorter.

    A piece is some arrays of one length, which need stay valid only until the next piece is asked for.
    """
    held: list[list[NDArray[Any]]] = []
    missing = batch_size
    for piece in pieces:
        while len(piece[0]) >= missing:
            held.append([array[:missing] for array in piece])
            batch = [np.concatenate(parts) for parts in zip(*held, strict=True)]
            piece, held, missing = [array[missing:] for array in piece], [], batch_size
            yield batch
        if len(piece[0]):
            held.append([array.copy() for array in piece])
            missing -= len(piece[0])
            added = sum(array.nbytes for array in piece)
            require_batch(added // len(piece[0]) * (batch_size - missing), added)
    if held:
        yield [np.concatenate(parts) for parts in zip(*held, strict=True)]
