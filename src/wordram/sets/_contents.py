"""A family's contents as flat arrays: from the caller's sets, into a store, and out again."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.set_store import SetStore
from wordram._runtime.foreign import is_data_frame, is_series, is_sparse, sparse_entries
from wordram._runtime.labels import Labels, as_labels, is_array, join_labels
from wordram._runtime.memory import require_memory
from wordram._runtime.ranges import even_cuts, offsets_of
from wordram._runtime.tasks import run_in_order
from wordram.matrix import BitMatrix

_INSERT_WORK = 20
_BYTES_PER_SET = 128
_LEAST_BYTES_PER_ELEMENT = 15


class Contents(NamedTuple):
    """Set i is labels[offsets[i] : offsets[i + 1]], perhaps with repeats."""

    names: list[Hashable] | None
    offsets: NDArray[np.int64]
    labels: Labels


def contents_of(sets: Any) -> Contents:
    if isinstance(sets, BitMatrix) or is_sparse(sets):
        require_memory(_BYTES_PER_SET * sets.shape[0], f"a family of {sets.shape[0]:,} sets")
        rows, columns = sets.nonzero() if isinstance(sets, BitMatrix) else sparse_entries(sets)
        return Contents(None, offsets_of(np.bincount(rows, minlength=sets.shape[0])), columns)
    if isinstance(sets, Mapping):
        return Contents(list(sets), *_flatten(sets.values()))
    if is_series(sets):
        return Contents(sets.index.tolist(), *_flatten(sets))
    if isinstance(sets, str | bytes) or is_data_frame(sets) or not np.iterable(sets):
        raise TypeError(
            "sets must be an iterable of iterables, a mapping, a sparse matrix or a BitMatrix, "
            f"not {type(sets).__name__}"
        )
    return Contents(None, *_flatten(sets))


def _array_dtype(members: Any) -> str:
    """The dtype of a plain one-dimensional array, and "" for anything else."""
    return members.dtype.str if type(members) is np.ndarray and members.ndim == 1 else ""


def _flatten(sets: Iterable[Any]) -> tuple[NDArray[np.int64], Labels]:
    """Coercing costs microseconds a call, so each run of like sets is coerced as one."""
    lengths: list[int] = []
    parts: list[Labels] = []
    for dtype, run in groupby(sets, _array_dtype):
        if dtype:
            arrays = [members.copy() for members in run]  # a generator may reuse its array
            lengths.extend(map(len, arrays))
            parts.append(as_labels(np.concatenate(arrays), "a set"))
            continue
        elements: list[Any] = []
        for members in run:
            before = len(elements)
            if is_array(members):
                elements.extend(as_labels(members, f"set {len(lengths)}").tolist())
            elif np.iterable(members):
                elements.extend(members)
            else:
                raise TypeError(f"each set must be an iterable, but set {len(lengths)} is {members!r}")
            lengths.append(len(elements) - before)
        parts.append(as_labels(elements, "a set"))
    return offsets_of(np.array(lengths, np.int64)), join_labels(parts)


def fill_store(store: SetStore, offsets: NDArray[np.int64], codes: NDArray[np.uint64]) -> None:
    require_memory(_LEAST_BYTES_PER_ELEMENT * len(codes), f"a family of {len(codes):,} elements")

    def fill(start: int, stop: int) -> None:
        store.fill(offsets, codes, int(np.searchsorted(offsets, start, "right")) - 1, start, stop)

    run_in_order(fill, even_cuts(len(codes), _INSERT_WORK))


def read_store(store: SetStore, slots: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.uint64]]:
    offsets = offsets_of(store.sizes(slots))
    codes = np.empty(offsets[-1], np.uint64)
    store.write_sets(slots, offsets, codes)
    return offsets, codes
