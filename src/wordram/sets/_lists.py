"""Fixed sets as ascending lists of ids, which number the elements from the most frequent down.

An element's frequency is the number of sets that hold it. Only shared elements, those of two or more sets,
are listed: the others can be in no intersection.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from wordram._data.csr import Csr
from wordram._data.labels import Labels
from wordram._data.numbering import MAX_DISTINCT, extremes_of, number_labels
from wordram._data.sorting import counting_sort
from wordram._native import I32, I64, PADDING, U64
from wordram._runtime import ONE_THREAD, Runner, costs, offset_cuts, offsets_of, require_memory
from wordram.sets import _lists_kernel as kernel
from wordram.sets._codes import ElementCodes
from wordram.sets._contents import Contents

_BUILDING_BYTES = 12
_USES_PER_TALLY = 4  # at the least, for a table of tallies to pay: one with gaps, or one for each thread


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

    def frequencies(self) -> I32:
        """Of the shared ids."""
        ends = self.at_least[:1:-1]
        return np.arange(len(ends) + 1, 1, -1, dtype=np.int32).repeat(np.diff(ends, prepend=0))

    def take(self, sets: I64, runner: Runner = ONE_THREAD) -> "SetLists":
        """A copy of these sets, with their ids unchanged."""
        starts = self.offsets.take(sets)
        copy = Csr.scattered(starts, self.offsets[1:].take(sets) - starts, self.values).compacted(runner)
        return SetLists(copy.offsets, copy.values, self.sizes.take(sets), self.at_least)


class Vocabulary(NamedTuple):
    first_own: I32  # set i's unshared elements have the ids from first_own[i] to first_own[i + 1]
    codes: U64  # of each id
    by_code: I32  # the ids in the order of their codes


class Numbered(NamedTuple):
    """Sets in any order, of values from `lowest` to under `lowest + span`. Some of those may be unused."""

    offsets: I64
    values: I32 | I64
    span: int
    lowest: int = 0
    has_repeats: bool = False


Indexed: TypeAlias = tuple[SetLists, Vocabulary, ElementCodes]


def index_contents(contents: Contents, runner: Runner, *, report: bool) -> Indexed:
    if len(contents.offsets) > MAX_DISTINCT:
        raise ValueError(f"too many sets: the limit is about {MAX_DISTINCT:,}")
    require_memory(_BUILDING_BYTES * len(contents.values), f"a family of {len(contents.values):,} elements")
    sets, distinct = _numbered(contents, runner)
    lists, first_own, new_ids = build_lists(sets, runner, report=report)
    if distinct is None:
        used = np.flatnonzero(new_ids < first_own[-1])
        distinct, new_ids = used + sets.lowest, new_ids.take(used)
    element_codes, codes = ElementCodes(distinct.dtype == object), np.empty(len(distinct), np.uint64)
    codes[new_ids] = cast(U64, element_codes.encode(distinct))
    return lists, Vocabulary(first_own, codes, new_ids), element_codes


def _numbered(contents: Contents, runner: Runner) -> tuple[Numbered, Labels | None]:
    """The sets, and the label of each value; or None, where labels are close enough to serve as they are."""
    offsets, values = contents.offsets, contents.values
    if contents.dictionary is None and values.dtype.kind == "i" and len(values):
        lowest, highest = extremes_of(values, runner)
        if highest - lowest < min(len(values) // _USES_PER_TALLY + 1024, MAX_DISTINCT):
            return Numbered(offsets, values, highest - lowest + 1, lowest, contents.has_repeats), None
    ids, distinct = number_labels(contents.elements, runner)
    return Numbered(offsets, ids, len(distinct), 0, contents.has_repeats), distinct


def build_lists(sets: Numbered, runner: Runner, *, report: bool = False) -> tuple[SetLists, I32, I32]:
    """Return the lists, each set's first own id, and each value's id. Those of unused values come last."""
    order, new_ids, at_least = by_frequency(_frequencies(sets, runner))
    shared, used = int(at_least[2]), int(at_least[1])
    at_least[0] = used
    owners, first_own = np.empty(used - shared, np.int32), np.zeros(len(sets.offsets), np.int32)
    lists = _sorted_lists(sets, new_ids, used, shared, owners, runner, report=report)
    kernel.number_own(owners, order[shared:used], shared, first_own, new_ids)
    sizes = np.subtract(first_own[1:], first_own[:-1])
    np.add(sizes, lists.lengths, out=sizes, casting="unsafe")
    return SetLists(lists.offsets, lists.values, sizes, at_least), first_own, new_ids


def by_frequency(frequencies: I32) -> tuple[I32, I32, I32]:
    """The values from the most frequent down, each one's place there, and `at_least`."""
    order, places = np.empty(len(frequencies), np.int32), np.empty(len(frequencies), np.int32)
    return order, places, counting_sort(frequencies, frequencies.max(initial=2), order, places)


def _frequencies(sets: Numbered, runner: Runner) -> I32:
    if not sets.offsets[-1]:
        return np.zeros(sets.span, np.int32)
    count, columns = (kernel.count_holders, 2) if sets.has_repeats else (kernel.count_values, 1)
    task = partial(count, sets.values, sets.lowest % 2**64, sets.offsets)
    cuts = offset_cuts(sets.offsets, costs.READ)
    runner = runner.at_most(1 + len(sets.values) // (_USES_PER_TALLY * sets.span))
    tallies = runner.run_with_scratch(task, cuts, partial(np.zeros, columns * sets.span, np.int32))
    return np.ascontiguousarray(sum(tallies[1:], tallies[0])[::columns])


def _sorted_lists(
    sets: Numbered, new_ids: I32, id_count: int, shared: int, owners: I32, runner: Runner, *, report: bool
) -> Csr:
    """Threads write each range apart, since what it will drop is not known, and the gaps are then closed."""
    cuts, offsets = offset_cuts(sets.offsets, costs.LIST_PASS), np.zeros(len(sets.offsets), np.int64)
    out = np.empty(sets.offsets[-1] + kernel.OVERRUN * len(cuts), np.int32)
    writer = kernel.ListWriter(
        sets.offsets, sets.values, sets.lowest % 2**64, new_ids, id_count, shared, owners, out, offsets[1:]
    )
    is_alone = runner.threads == 1 or len(cuts) <= 2
    places = {cut: int(sets.offsets[cut]) + kernel.OVERRUN * index for index, cut in enumerate(cuts)}

    def write(zeros: U64, start: int, stop: int) -> None:
        writer.write(zeros, offsets[start] if is_alone else places[start], start, stop)

    runner.run_with_scratch(write, cuts, lambda: np.zeros(writer.scratch_words, np.uint64), report=report)
    for start, stop in pairwise([] if is_alone else cuts):
        writer.move(places[start], offsets[start], start, stop)
    size = int(offsets[-1]) + PADDING
    out[size - PADDING : size] = 0
    return Csr(offsets, out[:size] if 64 * size > 63 * len(out) else out[:size].copy())


def translated(
    lists: SetLists, first_own: I32, new_ids: I32, count: int, at_least: I32, runner: Runner
) -> SetLists:
    """The sets under other ids. Elements whose new id is `count` are left out, but stay in the sizes."""
    offsets = offsets_of(lists.sizes)
    ids = np.empty(offsets[-1], np.int32)
    whole = Numbered(offsets, ids, len(new_ids))
    task = partial(kernel.write_whole_sets, lists, first_own, offsets, ids)
    runner.run(task, offset_cuts(offsets, costs.READ))
    found = _sorted_lists(whole, new_ids, count + 1, count, np.empty(0, np.int32), runner, report=False)
    return SetLists(found.offsets, found.values, lists.sizes, at_least)
