"""Lists of ids split in two: a bit row of each set's frequent ids, and a list of its rare ones."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.csr import Csr
from wordram._native import I32, I64, PADDING, U64
from wordram._runtime import Runner, costs, require_memory, run_in_order
from wordram.sets import _split_kernel as kernel
from wordram.sets._lists import SetLists

# In one set of this many, an element takes as much memory as a column of bits as it does in lists. A product
# of bit rows overtakes posting lists at about the same share.
FREQUENT_SHARE = 32


class Split(NamedTuple):
    lists: SetLists
    rows: U64
    ones: I32  # in each row: how many frequent ids its set has

    @property
    def rare(self) -> Csr:
        starts = self.lists.offsets[:-1] + self.ones
        return Csr.scattered(starts, self.lists.offsets[1:] - starts, self.lists.values)

    def take(self, sets: I64) -> "Split":
        return Split(self.lists.take(sets), self.rows[sets], self.ones[sets])

    def postings(self) -> Csr:
        """The posting list of each rare id: the sets that hold it."""
        return self.rare.transposed(self.lists.shared)


def posting_totals(lists: Csr, posting_offsets: I64, runner: Runner) -> I64:
    """For each list, the total length of its ids' posting lists."""
    totals = np.empty(lists.count, np.int64)
    runner.run(partial(kernel.sum_postings, lists, posting_offsets, totals), lists.cuts(costs.LIST_PASS))
    return totals


def without_twins(postings: Csr) -> Csr:
    """Keep one of each run of equal posting lists, which is then counted once, with a weight.

    Elements that always come together, such as the genes of a complex, are common. Uses up `postings`.
    """
    offsets = np.zeros(len(postings.offsets), np.int64)
    task = partial(kernel.drop_twins, postings.offsets, postings.values, offsets)
    run_in_order(task, postings.cuts(costs.READ))
    return Csr(offsets, postings.values[: offsets[-1] + PADDING].copy())


def worthwhile_columns(*sides: SetLists) -> int:
    """How many ids to hold as bits: the frequent ones, or all if that costs little more."""
    lists, count = sides[0], sum(side.count for side in sides)
    entries = sum(int(side.offsets[-1]) for side in sides)
    words, all_words = width_of(lists.with_frequency(-(-count // FREQUENT_SHARE))), width_of(lists.shared)
    if all_words <= 2 * words + 1 and 64 * (all_words - 1) * count <= FREQUENT_SHARE * entries:
        return lists.shared
    return min(64 * words, lists.shared)


def split_lists(lists: SetLists, frequent: int, runner: Runner) -> Split:
    """Hold the first `frequent` ids as bits."""
    count, words = len(lists.sizes), width_of(frequent)
    require_memory(8 * count * words, f"{count:,} rows of {frequent:,} frequent elements", "raise beta")
    rows, ones = np.zeros((count, words), np.uint64), np.zeros(count, np.int32)
    task = partial(kernel.split_frequent, lists.offsets, lists.values, frequent, rows, ones)
    if frequent:
        runner.run(task, lists.cuts(costs.READ))
    return Split(lists, rows, ones)


def largest_first(lengths: I64 | I32, least: int) -> tuple[I64, I32]:
    """The sets of at least this length, longest first; and every set's place there, or a place past all."""
    chosen = np.flatnonzero(lengths >= least)
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    ranks = np.full(len(lengths), np.iinfo(np.int32).max, np.int32)
    ranks[chosen] = np.arange(len(chosen))
    return chosen, ranks


def smallest_first(sizes: I32) -> I64:
    """A stable order. On 16 bits NumPy uses a radix sort."""
    return np.argsort(sizes.astype(np.uint16) if sizes.max(initial=0) < 2**16 else sizes, kind="stable")
