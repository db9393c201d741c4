"""`method="auto"`: spending memory and building time where they shorten queries most."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import width_of
from wordram._data.csr import Csr
from wordram._native import I32, I64, U64
from wordram._runtime import Runner, affordable, costs, offsets_of, run_in_order, weighted_cuts
from wordram.sets._lists import Vocabulary
from wordram.sets._split import Split, largest_first
from wordram.sets._split_kernel import count_repeats, fill_bitmaps
from wordram.sets.joins import counting_work, fill_triangle, triangle_side
from wordram.sets.static._adaptive_store import AdaptiveStore

SHORTEST_FOR_BITMAP = 24  # of rare lists
SHORTEST_FOR_TABLE = 12  # of rare lists; or of bit rows, in words
_FOLDED_BITS = 16  # for each id, at least; so at most one absent id in 16 passes
_UNFOLDED_BITS = 64  # for each id, at most
# Nanoseconds that the table may take: for each byte allowed or, if that is more, for each element.
_TABLE_WORK_PER_BYTE, _TABLE_WORK_PER_ELEMENT = 4, 64
_PLANNING_WORK = 6  # nanoseconds for each listed id, to rank the sets and price their table
_SAMPLED_PAIRS = 1000


class Bitmaps(NamedTuple):
    """The rare list of rank r sets bit x & folds[r] for each id x, counting from words[places[r]]."""

    words: U64
    places: I64
    folds: I32


class PairCounts(NamedTuple):
    ranks: int
    counts: I32


class Savings(NamedTuple):
    """A sample of the pairs to be counted, and the nanoseconds that each stands for without a table."""

    pairs: NDArray[Any]
    work: NDArray[Any]

    def by_rank(self, ranks: I32) -> "Savings":
        return Savings(ranks[self.pairs], self.work)


def adaptive_store(
    split: Split, vocabulary: Vocabulary, memory: int, runner: Runner, counted: I64 | None = None
) -> AdaptiveStore:
    """Build with bitmaps and a table that take at most `memory` bytes together.

    Given the only pairs that it will count, build no more than pays for those.
    """
    savings = None
    if counted is not None:
        plain = AdaptiveStore(split, vocabulary)
        sample = np.ascontiguousarray(counted[:: len(counted) // _SAMPLED_PAIRS + 1])
        savings = Savings(sample, plain.works(sample) * (len(counted) / max(len(sample), 1)))
        if savings.work.sum() < _PLANNING_WORK * split.lists.offsets[-1]:
            return plain
    memory, rare = affordable(memory), split.rare
    # Intersecting bit rows costs a step a word, unless a set has fewer frequent ids than that.
    order, ranks = largest_first(
        rare.lengths + np.minimum(split.ones, split.rows.shape[1]), SHORTEST_FOR_TABLE
    )
    # The papers' methods tabulate the sets of more than sqrt(N) elements, so bitmaps leave room for those.
    heavy = int(np.count_nonzero(split.lists.sizes[order] > math.isqrt(split.lists.total)))
    left = max(memory - 2 * heavy * heavy, 0)
    long_ranks = np.flatnonzero(rare.lengths[order] >= SHORTEST_FOR_BITMAP)
    longest = rare.select(order[: long_ranks.max(initial=-1) + 1])
    bitmaps = _bitmaps(longest, split.lists.shared, min(memory // 2, left), runner)
    left = memory - sum(array.nbytes for array in bitmaps or ())
    most_work = max(_TABLE_WORK_PER_BYTE * memory, _TABLE_WORK_PER_ELEMENT * split.lists.total)
    table = _table(
        split, rare, order[: triangle_side(left)], most_work, savings and savings.by_rank(ranks), runner
    )
    return AdaptiveStore(split, vocabulary, ranks, bitmaps, table)


def _bitmaps(rare: Csr, shared: int, memory: int, runner: Runner) -> Bitmaps | None:
    lengths = np.maximum(rare.lengths, 64 // _FOLDED_BITS, dtype=np.int64)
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


def _table(
    split: Split, all_rare: Csr, order: I64, most_work: int, savings: Savings | None, runner: Runner
) -> PairCounts | None:
    """Tabulate as many of these sets as the time allows or, if the pairs are known, as gains the most."""
    rare = all_rare.select(order)
    seen, shared = np.zeros(split.lists.shared, np.int32), np.empty(len(order), np.int64)
    run_in_order(partial(count_repeats, rare, seen, shared), rare.cuts(costs.LIST_PASS))
    work = np.cumsum(counting_work(np.arange(len(order)), split.rows.shape[1], rare.lengths, shared))
    count = int(work.searchsorted(most_work, "right"))
    if savings is not None and count:
        saved = np.bincount(savings.pairs.max(axis=1).clip(max=count), savings.work, count + 1)[:count]
        gains = np.cumsum(saved) - work[:count]
        count = int(gains.argmax()) + 1 if gains.max() > 0 else 0
    if count < 2:
        return None
    table = PairCounts(count, np.empty(count * (count - 1) // 2, np.int32))
    fill_triangle(split.take(order[:count]), table.counts, runner)
    return table
