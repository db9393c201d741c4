"""Fixed sets as ascending lists of ids, which number the elements from the most frequent down.

Only shared elements, those of two or more sets, are listed. The others can be in no intersection.
"""

from functools import partial
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from wordram._kernels import list_building as kernel
from wordram._kernels.arrays import I32, I64, PADDING, U64, padded
from wordram._kernels.ordering import sort_by_degree
from wordram._kernels.segments import sort_segments
from wordram._runtime.memory import require_memory
from wordram._runtime.numbering import MAX_DISTINCT, number_labels
from wordram._runtime.ranges import offset_cuts, offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.sets._codes import ElementCodes
from wordram.sets._contents import Contents

PASS_WORK = 3  # nanoseconds for each id, in a pass over lists
_BUILDING_BYTES = 12


class SetLists(NamedTuple):
    """List i is members[offsets[i] : offsets[i + 1]]; `members` ends in PADDING zeros."""

    offsets: I64
    members: I32
    sizes: I32  # of the whole sets
    at_least: I32  # how many ids have this many holders or more

    def held_by(self, holders: int) -> int:
        """How many ids have at least this many holders, and two."""
        return int(self.at_least[max(holders, 2)]) if max(holders, 2) < len(self.at_least) else 0

    @property
    def shared(self) -> int:
        return self.held_by(2)

    @property
    def total(self) -> int:
        return int(self.sizes.sum(dtype=np.int64))

    def take(self, sets: I64) -> "SetLists":
        """These sets, with their ids unchanged."""
        starts = self.offsets[sets]
        offsets = offsets_of(self.offsets[sets + 1] - starts)
        members = np.zeros(offsets[-1] + PADDING, np.int32)
        run_in_order(partial(kernel.copy_lists, self.members, starts, offsets, members), offset_cuts(offsets))
        return SetLists(offsets, members, self.sizes[sets], self.at_least)


class Vocabulary(NamedTuple):
    first_own: I32  # set i's unshared elements have the ids from first_own[i] to first_own[i + 1]
    codes: U64  # of each id
    by_code: I32  # the ids in the order of their codes


class Holders(NamedTuple):
    """Inverted lists: id x is in the sets sets[offsets[x] : offsets[x + 1]], which ascend."""

    offsets: I64
    sets: I32


Indexed: TypeAlias = tuple[SetLists, Vocabulary, ElementCodes]


def index_contents(contents: Contents, runner: Runner, *, report: bool) -> Indexed:
    if len(contents.offsets) > MAX_DISTINCT:
        raise ValueError(f"too many sets: the limit is about {MAX_DISTINCT:,}")
    require_memory(_BUILDING_BYTES * len(contents.labels), f"a family of {len(contents.labels):,} elements")
    ids, distinct = number_labels(contents.labels, runner)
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
    cuts = offset_cuts(offsets, PASS_WORK)
    tallies = np.zeros((count, 2), np.int32)
    run_in_order(partial(kernel.count_holders, offsets, ids, tallies), cuts)
    holders, new_ids = tallies[:, 0].copy(), np.empty(count, np.int32)
    at_least = sort_by_degree(holders, holders.max(initial=2), tallies.ravel()[:count], new_ids)
    del tallies, holders

    new_offsets, first_own = np.zeros(len(offsets), np.int64), np.full(len(offsets), at_least[2], np.int32)
    run_in_order(partial(kernel.renumber, offsets, ids, new_ids, new_offsets, first_own), cuts)
    members = padded(ids[: new_offsets[-1]])
    runner.run(
        partial(sort_segments, new_offsets, members), offset_cuts(new_offsets, PASS_WORK), report=report
    )
    sizes = (np.diff(new_offsets) + np.diff(first_own)).astype(np.int32)
    return SetLists(new_offsets, members, sizes, at_least), first_own, new_ids


def holder_offsets(lists: SetLists, starts: I64, stops: I64) -> I64:
    """The offsets of the inverted lists of these parts of the lists."""
    offsets = np.zeros(lists.shared + 1, np.int64)
    task = partial(kernel.count_members, lists.members, starts, stops, offsets[1:])
    run_in_order(task, weighted_cuts(stops - starts, PASS_WORK))
    return np.cumsum(offsets, out=offsets)


def sum_over_lists(lists: SetLists, starts: I64, stops: I64, offsets: I64, runner: Runner) -> I64:
    """For each of these parts of the lists, the total length of its ids' inverted lists."""
    totals = np.empty(len(starts), np.int64)
    task = partial(kernel.sum_over_lists, lists.members, starts, stops, offsets, totals)
    runner.run(task, weighted_cuts(stops - starts, PASS_WORK))
    return totals
