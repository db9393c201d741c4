"""The structures of Kopelowitz and Vassilevska Williams: Lemma 11 and Theorem 1.

With N elements in all, a set is heavy if it has more than N ** alpha. The two differ in how the answers for
heavy pairs are found beforehand.
"""

import math
from bisect import bisect_right

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, offsets_of, require_memory
from wordram.sets._contents import fill_store
from wordram.sets._lists import Numbered, SetLists, Vocabulary, build_lists
from wordram.sets._split import FREQUENT_SHARE, Split, largest_first, split_lists
from wordram.sets.joins import fill_triangle, triangle_side
from wordram.sets.packed.store import PackedStore
from wordram.sets.paper._heavy_store import HeavyStore

_ADVICE = "raise alpha, or cap the tables with memory="


def power_of_total(lists: SetLists, exponent: float) -> int:
    """N ** exponent, rounded down; but 1000 ** (1 / 3) is 10."""
    return math.floor(math.pow(lists.total, exponent) * (1 + 1e-12))


def _unfilled_store(
    lists: SetLists, vocabulary: Vocabulary, alpha: float, memory: int | None, seed: int
) -> tuple[HeavyStore, I64, I32]:
    """Return the store, its heavy sets, and their table. Sets that the cap leaves no room for are light."""
    heavy, ranks = largest_first(lists.sizes, power_of_total(lists, alpha) + 1)
    if memory is not None:
        heavy = heavy[: triangle_side(memory)]
    pairs = len(heavy) * (len(heavy) - 1) // 2
    require_memory(4 * pairs, f"the table for {len(heavy):,} heavy sets", _ADVICE)
    counts, lookup = np.empty(pairs, np.int32), PackedStore(len(lists.sizes), seed)
    fill_store(lookup, lists.offsets, lists.entries.astype(np.uint64))
    return HeavyStore(lists, vocabulary, lookup, ranks, heavy, counts), heavy, counts


def heavy_light_store(
    lists: SetLists, vocabulary: Vocabulary, alpha: float, memory: int | None, seed: int, runner: Runner
) -> HeavyStore:
    """Look up each heavy set in each larger one: once to count, and once more to keep what they share."""
    store, heavy, counts = _unfilled_store(lists, vocabulary, alpha, memory, seed)
    row_starts = offsets_of(np.arange(len(heavy) - 1, 0, -1))

    def scan(out: I32, offsets: I64 | None, pairs: int) -> None:
        def task(start: int, stop: int) -> int:
            return store.scan_pairs(
                out, offsets, int(row_starts.searchsorted(start, "right")) - 1, start, stop
            )

        runner.run(task, _pair_cuts(lists.sizes[heavy], row_starts, pairs), report=offsets is not None)

    scan(counts, None, len(counts))
    room = None if memory is None else memory - counts.nbytes
    answered = len(counts) if room is None else min(len(counts), max(room // 8 - 1, 0))
    require_memory(8 * answered, f"the offsets of {answered:,} heavy pairs", _ADVICE)
    offsets = offsets_of(counts[:answered])
    if room is not None:
        answered = bisect_right(range(1, answered + 1), room, key=lambda n: 8 * (n + 1) + 4 * int(offsets[n]))
        offsets = offsets[: answered + 1].copy()
    require_memory(4 * int(offsets[-1]), f"the intersections of {answered:,} heavy pairs", _ADVICE)
    answers = np.empty(offsets[-1], np.int32)
    scan(answers, offsets, answered)
    store.use_answers(offsets, answers)
    return store


def _pair_cuts(sizes: I32, row_starts: I64, pairs: int) -> list[int]:
    """Cut the triangle's first pairs by their lookups, taking the pairs of one row as alike."""
    row_lookups = np.cumsum(sizes[:0:-1], dtype=np.int64)[::-1]
    lookups = offsets_of(row_lookups)
    cuts = np.interp(even_cuts(int(lookups[-1]), costs.SCATTER), lookups, row_starts).astype(np.int64)
    return sorted({0, pairs, *cuts[cuts < pairs].tolist()})


def frequent_rare_store(
    lists: SetLists,
    vocabulary: Vocabulary,
    alpha: float,
    beta: float | None,
    memory: int | None,
    seed: int,
    runner: Runner,
) -> HeavyStore:
    store, heavy, counts = _unfilled_store(lists, vocabulary, alpha, memory, seed)
    most_for_rare = len(heavy) // FREQUENT_SHARE if beta is None else power_of_total(lists, beta)
    fill_triangle(split_heavy_sets(lists, heavy, most_for_rare, runner), counts, runner, report=True)
    return store


def split_heavy_sets(lists: SetLists, heavy: I64, most_for_rare: int, runner: Runner) -> Split:
    """Split by how many of the heavy sets hold each element."""
    taken = lists.take(heavy)
    among_heavy = build_lists(Numbered(taken.offsets, taken.entries, lists.shared), runner)[0]
    return split_lists(among_heavy, among_heavy.with_frequency(most_for_rare + 1), runner)
