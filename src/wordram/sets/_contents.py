"""A family's contents as flat arrays: from the caller's sets, into a store, and out again."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.set_store import SetStore
from wordram._runtime.foreign import is_data_frame, is_series, is_sparse, sparse_entries
from wordram._runtime.labels import Labels, as_labels, is_array, join_labels
from wordram._runtime.memory import require_memory
from wordram._runtime.tasks import even_cuts, offsets_of, run_in_order
from wordram.matrix import BitMatrix

_INSERT_WORK = 20
_BYTES_PER_SET = 128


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


def _flatten(sets: Iterable[Any]) -> tuple[NDArray[np.int64], Labels]:
    lengths: list[int] = []
    parts: list[Labels] = []
    loose: list[Any] = []  # the elements of consecutive sets that are not arrays, coerced together
    for position, members in enumerate(sets):
        if is_array(members):
            if loose:
                parts.append(as_labels(loose, "elements"))
                loose = []
            parts.append(as_labels(members, f"set {position}").copy())  # a generator may reuse its array
            lengths.append(len(parts[-1]))
        elif np.iterable(members):
            before = len(loose)
            loose.extend(members)
            lengths.append(len(loose) - before)
        else:
            raise TypeError(f"each set must be an iterable, but set {position} is {members!r}")
    return offsets_of(np.array(lengths, np.int64)), join_labels([*parts, as_labels(loose, "elements")])


def fill_store(store: SetStore, offsets: NDArray[np.int64], codes: NDArray[np.uint64]) -> None:
    def fill(start: int, stop: int) -> None:
        store.fill(offsets, codes, int(np.searchsorted(offsets, start, "right")) - 1, start, stop)

    run_in_order(fill, even_cuts(len(codes), _INSERT_WORK))


def read_store(store: SetStore, slots: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.uint64]]:
    offsets = offsets_of(store.sizes(slots))
    codes = np.empty(offsets[-1], np.uint64)
    store.write_sets(slots, offsets, codes)
    return offsets, codes
