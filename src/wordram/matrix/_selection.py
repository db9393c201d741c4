"""Indexing a matrix by NumPy's rules."""

import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._runtime import require_memory
from wordram.matrix._packing import pack, unpack
from wordram.matrix._rearranging import Positions, submatrix
from wordram.matrix._storage import DenseRows, Storage, settled

Axis: TypeAlias = int | range | Positions
Selected: TypeAlias = bool | NDArray[np.bool_] | Storage


def select(storage: Storage, key: Any) -> Selected:
    shape = storage.shape
    if getattr(key, "ndim", None) == 2 and np.dtype(getattr(key, "dtype", bool)) == bool:
        return _entries(storage, *_masked_positions(key, shape))
    row_key, column_key = _two_keys(key)
    rows, columns = _axis(row_key, shape[0], "row"), _axis(column_key, shape[1], "column")
    if isinstance(rows, int):
        if isinstance(columns, int):
            return storage.has_entry(rows, columns)
        if isinstance(columns, range):
            return np.ascontiguousarray(_row(storage, rows)[column_key])
    elif isinstance(columns, int):
        if isinstance(rows, range) and isinstance(storage, DenseRows):
            return np.asarray(storage.words[row_key, columns >> 6] & np.uint64(1 << (columns & 63)) != 0)
        if isinstance(rows, range):
            rows = np.arange(shape[0])[row_key]
    elif isinstance(rows, range) or isinstance(columns, range):
        if any(isinstance(axis, np.ndarray) and axis.ndim > 1 for axis in (rows, columns)):
            raise IndexError("beside a slice, an array of positions must be one-dimensional")
        return submatrix(storage, rows, columns)
    rows, columns = np.asarray(rows), np.asarray(columns)
    if rows.ndim == 2 and rows.shape[1] == 1 and columns.ndim <= 2 and columns.shape[-1:] == (columns.size,):
        return submatrix(storage, rows.ravel(), columns.ravel())  # as from np.ix_
    entries = _entries(storage, rows, columns)
    return settled(pack(entries)) if entries.ndim == 2 else entries


def _row(storage: Storage, row: int) -> NDArray[np.bool_]:
    if isinstance(storage, DenseRows):
        return np.asarray(unpack(storage.words[row : row + 1], storage.columns)[0])
    require_memory(storage.columns, f"a row of {storage.columns:,} bools", "m[[i]] keeps it packed")
    entries = np.zeros(storage.columns, bool)
    entries[storage.columns_of(row)] = True
    return entries


def _two_keys(key: Any) -> list[Any]:
    keys = list(key) if isinstance(key, tuple) else [key]
    dots = [place for place, part in enumerate(keys) if part is Ellipsis]
    if len(dots) > 1 or len(keys) - len(dots) > 2:
        raise IndexError(f"a matrix takes at most two indices, not {len(keys)}")
    place = dots[0] if dots else len(keys)
    return [*keys[:place], *[slice(None)] * (2 + len(dots) - len(keys)), *keys[place + 1 :]]


def _axis(key: Any, size: int, name: str) -> Axis:
    """Check an index, and count all its positions from the start."""
    if isinstance(key, slice):
        return range(size)[key]
    if hasattr(key, "__index__") and not isinstance(key, bool | np.bool_) and not getattr(key, "ndim", 0):
        position = operator.index(key)
        if not -size <= position < size:
            raise IndexError(f"{name} {position} is out of range for {size:,} {name}s")
        return position % size
    if hasattr(key, "filled") and np.ma.is_masked(key):
        raise ValueError("the index has masked entries; fill them first")
    array = np.asarray(key)
    if array.dtype == bool and array.ndim:
        if array.shape != (size,):
            raise IndexError(f"a Boolean index of shape {array.shape} does not match {size:,} {name}s")
        return np.flatnonzero(array)
    if array.size and array.dtype.kind not in "iu":
        found = f"an array of {array.dtype}" if array.ndim else repr(key)
        raise TypeError(
            f"an index must be an integer, a slice, or an array of integers or bools, not {found}"
        )
    for extreme in (array.min(), array.max()) if array.size else ():
        _axis(extreme, size, name)
    return np.asarray(array.astype(np.intp) % max(size, 1))


def _masked_positions(mask: Any, shape: tuple[int, int]) -> tuple[Positions, Positions]:
    if mask.shape != shape:
        raise IndexError(f"a Boolean index of shape {mask.shape} does not match the shape {shape}")
    lists = (mask._storage if hasattr(mask, "_storage") else pack(mask)).to_lists(entry_bytes=20)
    return lists.owners(np.intp), lists.entries


def _entries(storage: Storage, rows: Positions, columns: Positions) -> NDArray[np.bool_]:
    try:
        paired = np.broadcast(rows, columns)
    except ValueError:
        raise IndexError(
            f"row and column indices of shapes {rows.shape} and {columns.shape} do not pair up; "
            "for a submatrix, use np.ix_(rows, columns)"
        ) from None
    require_memory(10 * paired.size, f"a selection of {paired.size:,} entries", "select rows, then columns")
    return storage.has_entries(rows, columns)
