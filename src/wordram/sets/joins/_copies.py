"""Sets that no join can tell apart: those of one size that list the same ids."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import costs, even_cuts, run_in_order, seed_word
from wordram.sets._lists import SetLists
from wordram.sets.joins._copies_kernel import find_stand_ins, number_stand_ins


class Copies(NamedTuple):
    stand_ins: I32  # for each set, itself if it is kept, or else its last kept copy
    ranks: I32  # 0 unless a set is kept. The last kept copy has the number of all copies.
    spared: int  # pairs of copies in which the later is not kept


class Thinned(NamedTuple):
    kept: I64  # ascending
    stand_ins: I32  # for each set, its place among the kept or else that of its last kept copy


def find_copies(lists: SetLists, most: int, longest: int = 2**31) -> Copies:
    """Keep the first few of each set's copies, and every set that lists more than `longest` ids."""
    count, entries = lists.count, int(lists.offsets[-1])
    table = np.zeros(1 << (count + count // 4).bit_length(), np.int32)
    ranks, stand_ins = np.zeros(count, np.int32), np.empty(count, np.int32)
    task = partial(find_stand_ins, lists, min(most, count), longest, seed_word(None), table, ranks, stand_ins)
    cuts = even_cuts(count, costs.HASH + costs.READ * min(entries / count, longest))
    return Copies(stand_ins, ranks, sum(run_in_order(task, cuts)))


def without_copies(lists: SetLists, most: int) -> Thinned | None:
    """Keep the first few of each set's copies; or return None, if the others are too few to matter."""
    stand_ins, ranks, spared = find_copies(lists, most)
    if spared <= lists.offsets[-1] + lists.count:
        return None
    number_stand_ins(stand_ins)
    return Thinned(np.flatnonzero(ranks), stand_ins)
