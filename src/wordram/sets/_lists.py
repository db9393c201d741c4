"""Fixed sets as ascending lists of ids, which number the elements from the most frequent down.

An element's frequency is the number of sets that hold it. Only shared elements, those of two or more sets,
are listed: the others can be in no intersection. A `Split` then holds each set's frequent ids as a bit row
too, which leaves a list of its rare ones.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.csr import Csr
from wordram._data.numbering import MAX_DISTINCT, number_labels
from wordram._data.sorting import counting_sort, sort_segments
from wordram._native import I32, I64, PADDING, U64, padded
from wordram._runtime import Runner, costs, offset_cuts, require_memory, run_in_order
from wordram.sets import _lists_kernel as kernel
from wordram.sets._codes import ElementCodes
from wordram.sets._contents import Contents

_BUILDING_BYTES = 12
# In one set of this many, an element takes as much memory as a column of bits as it does in lists. A product
# of bit rows overtakes posting lists at about the same share.
FREQUENT_SHARE = 32


@dataclass(eq=False)
class SetLists(Csr):
    sizes: I32  # of the whole sets
    at_least: I32  # how many ids have this frequency or more

    def with_frequency(self, least: int) -> int:
        """How many shared ids have at least this frequency."""
        return int(self.at_least[max(least, 2)]) if max(least, 2) < len(self.at_least) else 0

    @property
    def shared(self) -> int:
        return self.with_frequency(2)

    @property
    def total(self) -> int:
        return int(self.sizes.sum(dtype=np.int64))

    def suffixes(self, starts: I64) -> Csr:
        """Each list from this place in `values` on."""
        return Csr.scattered(starts, self.offsets[1:] - starts, self.values)

    def take(self, sets: I64) -> "SetLists":
        """A copy of these sets, with their ids unchanged."""
        starts = self.offsets[sets]
        copy = Csr.scattered(starts, self.offsets[sets + 1] - starts, self.values).compacted()
        return SetLists(copy.offsets, copy.values, self.sizes[sets], self.at_least)


class Vocabulary(NamedTuple):
    first_own: I32  # set i's unshared elements have the ids from first_own[i] to first_own[i + 1]
    codes: U64  # of each id
    by_code: I32  # the ids in the order of their codes


class Split(NamedTuple):
    lists: SetLists
    rows: U64
    rare_starts: I64  # in lists.values

    @property
    def rare(self) -> Csr:
        return self.lists.suffixes(self.rare_starts)

    def part(self, start: int, stop: int) -> "Split":
        """A view of these consecutive sets."""
        offsets, sizes = self.lists.offsets[start : stop + 1], self.lists.sizes[start:stop]
        lists = replace(self.lists, offsets=offsets, sizes=sizes)
        return Split(lists, self.rows[start:stop], self.rare_starts[start:stop])

    def take(self, sets: I64) -> "Split":
        lists = self.lists.take(sets)
        frequent = self.rare_starts[sets] - self.lists.offsets[sets]
        return Split(lists, self.rows[sets], lists.offsets[:-1] + frequent)

    def postings(self) -> Csr:
        """The posting list of each rare id: the sets that hold it."""
        return self.rare.transposed(self.lists.shared)


Indexed: TypeAlias = tuple[SetLists, Vocabulary, ElementCodes]


def index_contents(contents: Contents, runner: Runner, *, report: bool) -> Indexed:
    if len(contents.offsets) > MAX_DISTINCT:
        raise ValueError(f"too many sets: the limit is about {MAX_DISTINCT:,}")
    require_memory(_BUILDING_BYTES * len(contents.values), f"a family of {len(contents.values):,} elements")
    ids, distinct = number_labels(contents.elements, runner)
    lists, first_own, new_ids = build_lists(contents.offsets, ids, len(distinct), runner, report=report)
    element_codes, codes = ElementCodes(distinct.dtype == object), np.empty(len(distinct), np.uint64)
    codes[new_ids] = cast(U64, element_codes.encode(distinct))
    return lists, Vocabulary(first_own, codes, new_ids), element_codes


def build_lists(
    offsets: I64, ids: I32, count: int, runner: Runner, *, report: bool = False
) -> tuple[SetLists, I32, I32]:
    """Return the lists, each set's first own id, and the new id of each of the `count` old ones.

    Uses up `ids`, in which a set may have repeats, and -1 for nothing.
    """
    cuts = offset_cuts(offsets, costs.LIST_PASS)
    tallies = np.zeros((count, 2), np.int32)
    run_in_order(partial(kernel.count_frequencies, offsets, ids, tallies), cuts)
    frequencies, new_ids = tallies[:, 0].copy(), np.empty(count, np.int32)
    at_least = counting_sort(frequencies, frequencies.max(initial=2), tallies.ravel()[:count], new_ids)
    del tallies, frequencies

    new_offsets, first_own = np.zeros(len(offsets), np.int64), np.full(len(offsets), at_least[2], np.int32)
    run_in_order(partial(kernel.renumber, offsets, ids, new_ids, new_offsets, first_own), cuts)
    members = padded(ids[: new_offsets[-1]])
    runner.run(
        partial(sort_segments, new_offsets, members), offset_cuts(new_offsets, costs.LIST_PASS), report=report
    )
    sizes = (np.diff(new_offsets) + np.diff(first_own)).astype(np.int32)
    return SetLists(new_offsets, members, sizes, at_least), first_own, new_ids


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


def worthwhile_columns(lists: SetLists) -> int:
    """How many ids to hold as bits: the frequent ones, or all if that costs little more."""
    count = len(lists.sizes)
    words, all_words = width_of(lists.with_frequency(-(-count // FREQUENT_SHARE))), width_of(lists.shared)
    if all_words <= 2 * words + 1 and 64 * (all_words - 1) * count <= FREQUENT_SHARE * lists.offsets[-1]:
        return lists.shared
    return min(64 * words, lists.shared)


def split_lists(lists: SetLists, runner: Runner, frequent: int | None = None) -> Split:
    """Hold the first `frequent` ids as bits; by default, as many as pay."""
    frequent = worthwhile_columns(lists) if frequent is None else frequent
    count, words = len(lists.sizes), width_of(frequent)
    require_memory(8 * count * words, f"{count:,} rows of {frequent:,} frequent elements", "raise beta")
    rows, rare_starts = np.zeros((count, words), np.uint64), np.empty(count, np.int64)
    task = partial(kernel.split_frequent, lists.offsets, lists.values, frequent, rows, rare_starts)
    runner.run(task, lists.cuts(costs.READ))
    return Split(lists, rows, rare_starts)


def largest_first(lengths: I64 | I32, least: int) -> tuple[I64, I32]:
    """The sets of at least this length, longest first; and every set's place there, or a place past all."""
    chosen = np.flatnonzero(lengths >= least)
    chosen = chosen[np.argsort(-lengths[chosen], kind="stable")]
    ranks = np.full(len(lengths), np.iinfo(np.int32).max, np.int32)
    ranks[chosen] = np.arange(len(chosen))
    return chosen, ranks
