"""Sets that no join can tell apart: those of one size that list the same ids."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import costs, even_cuts, run_in_order, seed_word
from wordram.sets._lists import SetLists
from wordram.sets.joins._copies_kernel import find_stand_ins, number_stand_ins


class Thinned(NamedTuple):
    kept: I64  # ascending
    stand_ins: I32  # for each set, its place among the kept or else that of its last kept copy


def without_copies(lists: SetLists, most: int) -> Thinned | None:
    """Keep the first few of each set's copies; or return None, if the others are too few to matter."""
    count, entries = lists.count, int(lists.offsets[-1])
    table = np.zeros(1 << (count + count // 4).bit_length(), np.int32)
    ranks, stand_ins = np.zeros(count, np.int32), np.empty(count, np.int32)
    task = partial(find_stand_ins, lists, min(most, count), seed_word(None), table, ranks, stand_ins)
    if (
        sum(run_in_order(task, even_cuts(count, costs.HASH + costs.READ * entries / count)))
        <= entries + count
    ):
        return None
    number_stand_ins(stand_ins)
    return Thinned(np.flatnonzero(ranks), stand_ins)
