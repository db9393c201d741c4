"""A family's contents as flat arrays: from the caller's sets, into a store, and out again."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from wordram._data.bit_rows import csr_of
from wordram._data.csr import Csr
from wordram._data.foreign import is_data_frame, is_series, is_sparse, sparse_rows
from wordram._data.label_objects import all_integers
from wordram._data.labels import Labels, as_labels, is_array, join_labels
from wordram._native import I64, U64
from wordram._runtime import costs, even_cuts, offsets_of, require_memory, run_in_order
from wordram.matrix import BitMatrix
from wordram.sets._family import Family
from wordram.sets.store import SetStore

_BYTES_PER_SET = 128
_LEAST_BYTES_PER_ELEMENT = 15


@dataclass(eq=False)
class Contents(Csr):
    """The labels of each set, perhaps with repeats, unpadded."""

    names: list[Hashable] | None = None

    def state(self) -> tuple[Any, ...]:
        """What a pickle holds."""
        return self.names, self.offsets, self.values

    @staticmethod
    def of_state(state: tuple[Any, ...]) -> "Contents":
        names, offsets, labels = state
        return Contents(offsets, labels, names)


def contents_of(sets: Any) -> Contents:
    if isinstance(sets, Contents):
        return replace(sets, values=as_labels(sets.values, "elements"))
    if isinstance(sets, Family):
        with sets._gate:
            offsets, codes = read_store(sets._store, sets._keys.all_slots())
            return contents_of(Contents(offsets, sets._codes.decode(codes), sets._keys.names()))
    if isinstance(sets, BitMatrix) or is_sparse(sets):
        _require_sets(sets.shape[0])
        rows = csr_of(sets._words) if isinstance(sets, BitMatrix) else sparse_rows(sets)
        return Contents(rows.offsets, rows.values)
    if type(sets) is np.ndarray and sets.ndim == 2:
        _require_sets(len(sets))
        return Contents(np.arange(len(sets) + 1) * sets.shape[1], as_labels(sets.ravel(), "a set"))
    if isinstance(sets, Mapping):
        return Contents(*_flatten(sets.values()), list(sets))
    if is_series(sets):
        return Contents(*_flatten(sets), sets.index.tolist())
    if isinstance(sets, str | bytes) or is_data_frame(sets) or not np.iterable(sets):
        raise TypeError(
            "sets must be an iterable of iterables, a mapping, a sparse matrix or a BitMatrix, "
            f"not {type(sets).__name__}"
        )
    return Contents(*_flatten(sets))


def contents_of_csr(offsets: Any, values: Any) -> Contents:
    cuts, labels = as_labels(offsets, "offsets"), as_labels(values, "values")
    if cuts.dtype == object and not all_integers(cuts):
        raise TypeError("offsets must be integers")
    if not len(cuts) or cuts[0] != 0 or cuts[-1] != len(labels):
        found = f"from {cuts[0]} to {cuts[-1]}" if len(cuts) else "be empty"
        raise ValueError(f"offsets must run from 0 to len(values) = {len(labels)}, not {found}")
    if (falls := cuts[1:] < cuts[:-1]).any():
        raise ValueError(f"offsets must never fall, but offsets[{falls.argmax() + 1}] does")
    return Contents(cuts.astype(np.int64), labels)


def _require_sets(count: int) -> None:
    require_memory(_BYTES_PER_SET * count, f"a family of {count:,} sets")


def _array_dtype(members: Any) -> str:
    """The dtype of a plain one-dimensional array, and "" for anything else."""
    return members.dtype.str if type(members) is np.ndarray and members.ndim == 1 else ""


def _flatten(sets: Iterable[Any]) -> tuple[I64, Labels]:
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


def fill_store(store: SetStore, offsets: I64, codes: U64) -> None:
    require_memory(_LEAST_BYTES_PER_ELEMENT * len(codes), f"a family of {len(codes):,} elements")

    def fill(start: int, stop: int) -> None:
        store.fill(offsets, codes, int(np.searchsorted(offsets, start, "right")) - 1, start, stop)

    run_in_order(fill, even_cuts(len(codes), costs.INSERT))


def read_store(store: SetStore, slots: I64) -> tuple[I64, U64]:
    offsets = offsets_of(store.sizes(slots))
    codes = np.empty(offsets[-1], np.uint64)
    store.write_sets(slots, offsets, codes)
    return offsets, codes
