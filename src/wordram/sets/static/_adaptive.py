"""`method="auto"`: spending memory and building time where they shorten queries most."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.csr import Csr
from wordram._native import I32, I64, U64
from wordram._runtime import Runner, affordable, costs, offsets_of, run_in_order, weighted_cuts
from wordram.sets._lists import Split, Vocabulary, largest_first
from wordram.sets._lists_kernel import count_repeats, fill_bitmaps
from wordram.sets.joins import counting_work, fill_triangle, triangle_side
from wordram.sets.static._adaptive_store import AdaptiveStore

SHORTEST_FOR_BITMAP = 24  # of rare lists
SHORTEST_FOR_TABLE = 12  # of rare lists; or of bit rows, in words
_FOLDED_BITS = 16  # for each id, at least; so at most one absent id in 16 passes
_UNFOLDED_BITS = 64  # for each id, at most
_TABLE_WORK_PER_BYTE = 4  # nanoseconds; the table then takes about as long to build as the rest


class Bitmaps(NamedTuple):
    """The rare list of rank r sets bit x & folds[r] for each id x, counting from words[places[r]]."""

    words: U64
    places: I64
    folds: I32


class PairCounts(NamedTuple):
    ranks: int
    counts: I32


def adaptive_store(split: Split, vocabulary: Vocabulary, memory: int, runner: Runner) -> AdaptiveStore:
    """Build with bitmaps and a table that take at most `memory` bytes together."""
    memory = affordable(memory)
    rare = split.rare
    order, ranks = largest_first(rare.lengths, SHORTEST_FOR_TABLE - split.rows.shape[1])
    longest = rare.select(order[rare.lengths[order] >= SHORTEST_FOR_BITMAP])
    bitmaps = _bitmaps(longest, split.lists.shared, memory // 2, runner)
    left = memory - sum(array.nbytes for array in bitmaps or ())
    table = _table(split, rare, order[: triangle_side(left)], _TABLE_WORK_PER_BYTE * memory, runner)
    return AdaptiveStore(split, vocabulary, ranks, bitmaps, table)


def _bitmaps(rare: Csr, shared: int, memory: int, runner: Runner) -> Bitmaps | None:
    lengths = rare.lengths.astype(np.int64)
    folded = 2 ** np.ceil(np.log2(_FOLDED_BITS * lengths)).astype(np.int64)
    whole = shared <= _UNFOLDED_BITS * lengths
    words = np.where(whole, width_of(shared), folded // 64)
    count = int(np.cumsum(8 * words + 12).searchsorted(memory - 8, "right"))
    if not count:
        return None
    places, folds = offsets_of(words[:count]), np.where(whole, -1, folded - 1)[:count].astype(np.int32)
    bitmaps = Bitmaps(np.zeros(places[-1], np.uint64), places, folds)
    task = partial(fill_bitmaps, rare, folds, places, bitmaps.words)
    runner.run(task, weighted_cuts(lengths[:count], costs.LIST_PASS))
    return bitmaps


def _table(split: Split, all_rare: Csr, order: I64, most_work: int, runner: Runner) -> PairCounts | None:
    """Tabulate as many of these sets as the time allows."""
    rare = all_rare.select(order)
    seen, shared = np.zeros(split.lists.shared, np.int32), np.empty(len(order), np.int64)
    run_in_order(partial(count_repeats, rare, seen, shared), rare.cuts(costs.LIST_PASS))
    work = counting_work(np.arange(len(order)), split.rows.shape[1], rare.lengths, shared)
    count = int(np.cumsum(work).searchsorted(most_work, "right"))
    if count < 2:
        return None
    table = PairCounts(count, np.empty(count * (count - 1) // 2, np.int32))
    fill_triangle(split.take(order[:count]), table.counts, runner)
    return table
