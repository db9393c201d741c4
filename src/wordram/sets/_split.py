"""Lists split in two: a bit row of the frequent ids, and a tail of the rare ones."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._kernels import list_building as kernel
from wordram._kernels.arrays import I64, PADDING, U64
from wordram._runtime.memory import require_memory
from wordram._runtime.ranges import offset_cuts, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.matrix._rows import width_of
from wordram.sets._lists import PASS_WORK, Holders, SetLists, holder_offsets

# In one set of this many, an element takes as much memory as a column of bits as it does in lists. A product
# of bit rows overtakes inverted lists at about the same share.
FREQUENT_SHARE = 32


class Split(NamedTuple):
    lists: SetLists
    rows: U64
    tails: I64  # where each list's rare ids start

    @property
    def stops(self) -> I64:
        return self.lists.offsets[1:]

    def tail_lengths(self) -> I64:
        return self.stops - self.tails

    def part(self, start: int, stop: int) -> "Split":
        """A view of these consecutive sets."""
        lists = self.lists._replace(
            offsets=self.lists.offsets[start : stop + 1], sizes=self.lists.sizes[start:stop]
        )
        return Split(lists, self.rows[start:stop], self.tails[start:stop])

    def take(self, sets: I64) -> "Split":
        lists = self.lists.take(sets)
        return Split(lists, self.rows[sets], lists.offsets[1:] - (self.stops[sets] - self.tails[sets]))

    def holders(self) -> Holders:
        """The inverted lists of the tails."""
        offsets = holder_offsets(self.lists, self.tails, self.stops)
        sets = np.zeros(offsets[-1] + PADDING, np.int32)
        task = partial(kernel.post_holders, self.lists.members, self.tails, self.stops, offsets.copy(), sets)
        run_in_order(task, weighted_cuts(self.tail_lengths(), PASS_WORK))
        return Holders(offsets, sets)


def without_twins(holders: Holders) -> Holders:
    """Keep one list for each run of ids with the same holders, which is then counted once, with a weight.

    Elements that always come together, such as the genes of a complex, are common. Uses up `holders`.
    """
    offsets = np.zeros(len(holders.offsets), np.int64)
    run_in_order(partial(kernel.drop_twins, *holders, offsets), offset_cuts(holders.offsets))
    return Holders(offsets, holders.sets[: offsets[-1] + PADDING].copy())


def worthwhile_columns(lists: SetLists) -> int:
    """How many ids to hold as bits: the frequent ones, or all if that costs little more."""
    count = len(lists.sizes)
    words, all_words = width_of(lists.held_by(-(-count // FREQUENT_SHARE))), width_of(lists.shared)
    if all_words <= 2 * words + 1 and 64 * (all_words - 1) * count <= FREQUENT_SHARE * lists.offsets[-1]:
        return lists.shared
    return min(64 * words, lists.shared)


def split_lists(lists: SetLists, runner: Runner, frequent: int | None = None) -> Split:
    """Hold the first `frequent` ids as bits; by default, as many as pay."""
    frequent = worthwhile_columns(lists) if frequent is None else frequent
    count, words = len(lists.sizes), width_of(frequent)
    require_memory(8 * count * words, f"{count:,} rows of {frequent:,} frequent elements", "raise beta")
    rows, tails = np.zeros((count, words), np.uint64), np.empty(count, np.int64)
    task = partial(kernel.fill_rows, lists.offsets, lists.members, frequent, rows, tails)
    runner.run(task, offset_cuts(lists.offsets, 1))
    return Split(lists, rows, tails)
