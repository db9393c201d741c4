"""Lists in a saved file: one array of all members, cut by an array of offsets."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import as_strided

from wordram._data.numbering import MAX_DISTINCT
from wordram._native import I32, I64, PADDING, padded
from wordram._runtime import costs, offset_cuts
from wordram.io.binary._container import Parcel, require


def checked_offsets(parcel: Parcel, name: str, first: int, last: int) -> I64:
    offsets = parcel.array(name, np.int64)
    require(0 < len(offsets) <= MAX_DISTINCT + 1, f"the {name} are too few or too many")
    rising = offsets[0] == first and offsets[-1] == last and (offsets[1:] >= offsets[:-1]).all()
    require(rising, f"the {name} do not rise from {first:,} to {last:,}")
    return offsets


def padded_lists(parcel: Parcel, name: str) -> tuple[I64, I32]:
    """The offsets, and the members with the padding that kernels read into."""
    members = parcel.array(name, np.int32)
    return checked_offsets(parcel, "offsets", 0, len(members)), with_padding(members)


def with_padding(members: I32) -> I32:
    if members.flags.owndata or not len(members):  # no longer in the file, where zeros follow every array
        return padded(members)
    return as_strided(members, (len(members) + PADDING,), (4,), writeable=False)


def check_lists(check: Callable[[int, int], int], offsets: I64, problem: str) -> None:
    """Run a kernel of `_lists_kernel.pyx`."""
    for start, stop in pairwise(offset_cuts(offsets, costs.SCATTER)):
        bad = check(start, stop)
        require(bad < 0, f"list {bad:,} {problem}")
