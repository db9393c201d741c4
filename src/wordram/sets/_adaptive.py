"""`method="auto"`: spending memory and building time where they shorten queries most."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._kernels import list_building as kernel
from wordram._kernels.adaptive_store import AdaptiveStore
from wordram._kernels.arrays import I32, I64, U64
from wordram._runtime.memory import affordable
from wordram._runtime.ranges import offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.matrix._rows import width_of
from wordram.sets._lists import PASS_WORK, Vocabulary
from wordram.sets._overlaps import counting_work, fill_triangle
from wordram.sets._split import Split

SHORTEST_FOR_BITMAP = 24  # of tails
SHORTEST_FOR_TABLE = 12  # of tails; or of bit rows, in words
_FOLDED_BITS = 16  # for each id, at least; so at most one absent id in 16 passes
_UNFOLDED_BITS = 64  # for each id, at most
_TABLE_WORK_PER_BYTE = 4  # nanoseconds; the table then takes about as long to build as the rest


class Bitmaps(NamedTuple):
    """The tail of rank r sets bit x & folds[r] for each id x, counting from words[places[r]]."""

    words: U64
    places: I64
    folds: I32


class Table(NamedTuple):
    ranks: int
    counts: I32


def triangle_side(nbytes: int) -> int:
    """The most sets whose pairs have room for a count each."""
    return (1 + math.isqrt(1 + 8 * (nbytes // 4))) // 2


def largest_first(lengths: I64 | I32, least: int) -> tuple[I64, I32]:
    """The sets of at least this length, longest first; and every set's place there, or a place past all."""
    chosen = np.flatnonzero(lengths >= least)
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    ranks = np.full(len(lengths), np.iinfo(np.int32).max, np.int32)
    ranks[chosen] = np.arange(len(chosen))
    return chosen, ranks


def adaptive_store(split: Split, vocabulary: Vocabulary, memory: int, runner: Runner) -> AdaptiveStore:
    """Build with bitmaps and a table that take at most `memory` bytes together."""
    memory = affordable(memory)
    lengths = split.tail_lengths()
    order, ranks = largest_first(lengths, SHORTEST_FOR_TABLE - split.rows.shape[1])
    bitmaps = _bitmaps(split, order[lengths[order] >= SHORTEST_FOR_BITMAP], memory // 2, runner)
    left = memory - sum(array.nbytes for array in bitmaps or ())
    table = _table(split, order[: triangle_side(left)], _TABLE_WORK_PER_BYTE * memory, runner)
    return AdaptiveStore(split, vocabulary, ranks, bitmaps, table)


def _bitmaps(split: Split, order: I64, memory: int, runner: Runner) -> Bitmaps | None:
    starts, stops = split.tails[order], split.stops[order]
    folded = 2 ** np.ceil(np.log2(_FOLDED_BITS * (stops - starts))).astype(np.int64)
    whole = split.lists.shared <= _UNFOLDED_BITS * (stops - starts)
    words = np.where(whole, width_of(split.lists.shared), folded // 64)
    count = int(np.cumsum(8 * words + 12).searchsorted(memory - 8, "right"))
    if not count:
        return None
    places, folds = offsets_of(words[:count]), np.where(whole, -1, folded - 1)[:count].astype(np.int32)
    bitmaps = Bitmaps(np.zeros(places[-1], np.uint64), places, folds)
    task = partial(kernel.fill_bitmaps, split.lists.members, starts, stops, folds, places, bitmaps.words)
    runner.run(task, weighted_cuts((stops - starts)[:count], PASS_WORK))
    return bitmaps


def _table(split: Split, order: I64, most_work: int, runner: Runner) -> Table | None:
    """Tabulate as many of these sets as the time allows."""
    starts, stops = split.tails[order], split.stops[order]
    seen, shared = np.zeros(split.lists.shared, np.int32), np.empty(len(order), np.int64)
    task = partial(kernel.count_repeats, split.lists.members, starts, stops, seen, shared)
    run_in_order(task, weighted_cuts(stops - starts, PASS_WORK))
    work = counting_work(np.arange(len(order)), split.rows.shape[1], stops - starts, shared)
    count = int(np.cumsum(work).searchsorted(most_work, "right"))
    if count < 2:
        return None
    table = Table(count, np.empty(count * (count - 1) // 2, np.int32))
    fill_triangle(split.take(order[:count]), table.counts, runner)
    return table
