"""From pairs of numbers to ascending lists without repeats."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.grouping_kernel import COUNTERS, FILINGS, SPARE_ENTRIES, Grouping, Sorter, count_numbers
from wordram._native import I32, I64, PADDING
from wordram._runtime import Runner, costs, even_cuts, offset_cuts, offsets_of, require_memory, write_in_order

# Which number of a pair goes into the list of which. Both drop a pair of equal numbers.
EACH_UNDER_OTHER, SMALLER_UNDER_LARGER = FILINGS

# Entries and lists together, up to which partitioning does not pay on one thread, and on several.
_CACHED, _CACHED_ON_THREADS = 1 << 21, 1 << 20
_BLOCK_ENTRIES = 1 << 13  # on average, so that most blocks are finished in a core's own cache
_MOST_BLOCKS = 1 << 10  # Each is a stream of writes, and too many of those miss the cache as well.
_LONGEST_SHIFT = 16


def times_named(pairs: I32 | I64, count: int, runner: Runner) -> I32:
    """How often the pairs name each number below the count. There must be under 2**30 of them."""
    counts = runner.at_most(1 + len(pairs) // count).run_with_scratch(
        partial(count_numbers, pairs), even_cuts(len(pairs), costs.READ), partial(np.zeros, count, np.int32)
    )
    total: I32 = sum(counts[1:], counts[0])
    return total


class Pairs(NamedTuple):
    numbers: I32 | I64  # of shape (m, 2)
    filing: int
    shape: tuple[int, int]  # the number of lists, and a bound on their values
    names: I32 | None = None  # a permutation, which first replaces the numbers
    degrees: I32 | None = None  # `times_named`, by name, if that is known

    @property
    def entries(self) -> int:
        return len(self.numbers) * (2 if self.filing == EACH_UNDER_OTHER else 1)

    def grouping(self, shift: int) -> Grouping:
        return Grouping(self.numbers, self.filing, self.names, self.shape[1], shift)


def sorted_lists(pairs: Pairs, runner: Runner, below: I32 | None = None) -> Csr:
    """Compact, padded lists that store their lengths. `below` gets how many values of list i are < i."""
    count, entries = pairs.shape[0], pairs.entries
    require_memory(8 * entries + 16 * count, f"sorting {len(pairs.numbers):,} pairs into {count:,} lists")
    lengths = np.zeros(count, np.int32)
    if not entries:
        values = np.empty(PADDING, np.int32)
        if below is not None:
            below.fill(0)
    elif entries + count <= (_CACHED if runner.threads == 1 else _CACHED_ON_THREADS):
        values = _directly(pairs, lengths, below, runner.at_most(1))
    else:
        values = _by_blocks(pairs, lengths, below, runner)
    offsets = offsets_of(lengths)
    values.resize(offsets[-1] + PADDING, refcheck=False)  # in place; nothing views it any more
    values[-PADDING:] = 0
    return Csr(offsets, values, stored_lengths=lengths)


def _directly(pairs: Pairs, lengths: I32, below: I32 | None, runner: Runner) -> I32:
    """Each list gets room for every pair that names its owner, which is quicker to count than its own."""
    degrees = pairs.degrees
    if degrees is None:
        degrees = times_named(pairs.numbers, len(lengths), runner)
        if pairs.names is not None:
            degrees[pairs.names] = degrees.copy()
    starts = offsets_of(degrees)
    cursors = np.roll(starts, 1)  # The dropped entries go past the lists.
    values = np.empty(starts[-1] + pairs.entries + SPARE_ENTRIES, np.int32)
    grouping = pairs.grouping(0)
    grouping.use(values, None)
    grouping.partition(cursors, 0, len(pairs.numbers))
    Sorter(degrees.max(), pairs.shape[1], lengths, below).sort_in_place(values, starts, cursors[1:])
    return values


def _by_blocks(pairs: Pairs, lengths: I32, below: I32 | None, runner: Runner) -> I32:
    count, entries = len(lengths), pairs.entries
    wanted = min(1 + entries // _BLOCK_ENTRIES, _MOST_BLOCKS)
    shift = min(max(((count - 1) // wanted).bit_length(), 1), _LONGEST_SHIFT)
    grouping, blocks = pairs.grouping(shift), -(-count >> shift)

    shards = min(runner.threads, len(even_cuts(len(pairs.numbers), costs.LIST_PASS)) - 1)
    cuts = even_cuts(len(pairs.numbers), costs.LIST_PASS, shards)
    counts = np.zeros((shards, blocks + PADDING, COUNTERS), np.int64)  # Padding keeps shards off one line.
    runner.run_in_shards(grouping.count, cuts, list(counts))
    # The dropped entries go last, where they leave no gap.
    starts = offsets_of(np.roll(counts.sum(axis=2), -1, axis=1).T.ravel())
    cursors = np.roll(starts[:-1].reshape(-1, shards).T, 1, axis=1).copy()
    values = np.empty(entries + PADDING, np.int32)
    grouping.use(values, np.empty(entries, np.uint16) if grouping.is_wide else None)
    runner.run_in_shards(grouping.partition, cuts, list(cursors))

    bounds, sizes = starts[: shards * blocks + 1 : shards].copy(), np.empty(blocks, np.int64)
    largest = int(np.diff(bounds).max())

    def scratch() -> tuple[Sorter, I32, I64]:
        room, ends = np.empty(largest + SPARE_ENTRIES, np.int32), np.zeros(1 + (COUNTERS << shift), np.int64)
        return Sorter(largest, pairs.shape[1], lengths, below), room, ends

    cuts = offset_cuts(bounds + (np.arange(blocks + 1) << shift), costs.LIST_PASS)
    runner = runner.within_memory(8 * largest + pairs.shape[1] // 4 + 1)
    runner.run_with_scratch(partial(grouping.finish, bounds, sizes), cuts, scratch)
    write_in_order(partial(grouping.close_gaps, bounds, sizes), cuts)
    return values
