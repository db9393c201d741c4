"""Sets that no join can tell apart: those of one size that list the same ids."""

from typing import NamedTuple

import numpy as np

from wordram._data.mixed.operations import equal_rows_merged
from wordram._data.mixed.rows import ALL_LISTS, MixedRows, group_equal
from wordram._native import I64
from wordram._runtime import Runner, offsets_of
from wordram.sets._lists import SetLists


class Thinned(NamedTuple):
    kept: I64  # ascending
    stand_ins: I64  # for each set, its place among the kept or else that of its last kept copy


def without_copies(lists: SetLists, most: int, runner: Runner) -> Thinned | None:
    """Keep the first few of each set's copies; or return None, if the others are too few to matter."""
    rows = MixedRows(
        lists.offsets[:-1], lists.lengths.astype(np.int32), lists.values, lists.shared + 1, ALL_LISTS
    )
    groups = group_equal(equal_rows_merged(rows, runner)[1].astype(np.int64) << 32 | lists.sizes)[1]
    counts = np.bincount(groups)
    extra = np.maximum(counts - most, 0)
    if float(np.einsum("i,i", extra, counts, dtype=float)) <= lists.offsets[-1] + lists.count:
        return None
    crowded = np.flatnonzero(extra[groups])
    crowded = crowded[np.argsort(groups[crowded], kind="stable")]
    lengths = counts[extra > 0]
    last_kept = (offsets_of(lengths)[:-1] + most - 1).repeat(lengths)
    stand_ins = np.arange(lists.count)
    stand_ins[crowded] = crowded[np.minimum(np.arange(len(crowded)), last_kept)]
    is_kept = stand_ins == np.arange(lists.count)
    return Thinned(np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[stand_ins])
