"""Mapping labels to the numbers 0, 1, 2, ... that kernels index by."""

from collections.abc import Hashable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wordram._data.label_objects import all_integers, number_objects
from wordram._data.labels import Labels, narrowed
from wordram._data.numbering_kernel import look_up, mark_present, number_by_hashing
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, seed_word

MAX_DISTINCT = 2**31 - 1
_HASHING_STEP = 1 << 16


def number_labels(labels: Labels, runner: Runner) -> tuple[I32, Labels]:
    """Return (ids, distinct) with distinct[ids] equal to the labels.

    Distinct labels ascend if they are all integers, and otherwise keep their order of first appearance.
    """
    if not len(labels):
        return np.empty(0, np.int32), np.empty(0, np.int32)
    if labels.dtype == object:
        numbers: dict[Hashable, int] = {}
        ids = number_objects(labels.tolist(), numbers)
        distinct = np.fromiter(numbers, object, len(numbers))
        return _ascending(ids, distinct, runner) if all_integers(numbers) else (ids, distinct)
    extremes = runner.run(partial(_extremes, labels), even_cuts(len(labels), costs.READ))
    lowest, highest = min(map(min, extremes)), max(map(max, extremes))
    signed = labels.view(np.int64) if labels.dtype == np.uint64 else labels
    if highest - lowest < min(2 * len(labels) + 1024, MAX_DISTINCT):
        ids, above_lowest = _by_table(signed, lowest, highest, runner)
        return ids, narrowed(above_lowest.astype(labels.dtype) + lowest)
    ids, distinct = _by_hashing(signed)
    return _ascending(ids, narrowed(distinct.astype(labels.dtype)), runner)


def _extremes(labels: Labels, start: int, stop: int) -> tuple[int, int]:
    return int(labels[start:stop].min()), int(labels[start:stop].max())


def _by_table(labels: Labels, lowest: int, highest: int, runner: Runner) -> tuple[I32, NDArray[np.intp]]:
    cuts = even_cuts(len(labels), costs.LOOKUP)
    is_present = np.zeros(highest - lowest + 1, np.uint8)
    runner.run(partial(mark_present, labels, lowest % 2**64, is_present), cuts)
    present, table = np.flatnonzero(is_present.view(bool)), None
    if len(present) < len(is_present):
        table = np.empty(len(is_present), np.int32)
        table[present] = np.arange(len(present), dtype=np.int32)
    ids = np.empty(len(labels), np.int32)
    runner.run(partial(look_up, labels, lowest % 2**64, table, ids), cuts)
    return ids, present


def _by_hashing(labels: Labels) -> tuple[I32, I64]:
    ids = np.empty(len(labels), np.int32)
    table, distinct = np.empty(0, np.int32), np.empty(0, np.int64)
    count, seed = 0, seed_word(None)
    for start in range(0, len(labels), _HASHING_STEP):
        stop = min(start + _HASHING_STEP, len(labels))
        most = count + stop - start
        if most > MAX_DISTINCT:
            raise ValueError(f"too many distinct labels: the limit is about {MAX_DISTINCT:,}")
        if most > len(distinct):
            seen = distinct[:count]
            table = np.full(2 << most.bit_length(), -1, np.int32)
            distinct = np.empty(len(table) // 2, np.int64)
            number_by_hashing(seen, np.empty(count, np.int32), table, distinct, 0, seed, 0, count)
        count = number_by_hashing(labels, ids, table, distinct, count, seed, start, stop)
    return ids, distinct[:count]


def _ascending(ids: I32, distinct: Labels, runner: Runner) -> tuple[I32, Labels]:
    order = np.argsort(distinct)
    renumbered = np.empty(len(order), np.int32)
    renumbered[order] = np.arange(len(order), dtype=np.int32)
    runner.run(partial(look_up, ids, 0, renumbered, ids), even_cuts(len(ids), costs.LOOKUP))
    return ids, distinct[order]
