"""Indexing bit rows by NumPy's rules."""

import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, column_range, csr_of, empty_words, taken_rows, transposed
from wordram._native import U8
from wordram._runtime import require_memory
from wordram.matrix._packing import pack, unpack

Positions: TypeAlias = NDArray[np.intp]
Axis: TypeAlias = int | range | Positions
Selected: TypeAlias = bool | NDArray[np.bool_] | tuple[Words, int]  # a matrix comes with its columns

_BLOCK_BYTES = 1 << 21  # of rows that are transposed at once, to select their columns


def select(words: Words, width: int, key: Any) -> Selected:
    shape = len(words), width
    if getattr(key, "ndim", None) == 2 and np.dtype(getattr(key, "dtype", bool)) == bool:
        return _entries(words, *_masked_positions(key, shape))
    row_key, column_key = _two_keys(key)
    rows, columns = _axis(row_key, shape[0], "row"), _axis(column_key, shape[1], "column")
    if isinstance(rows, int):
        if isinstance(columns, int):
            return bool(words.item(rows, columns >> 6) >> (columns & 63) & 1)
        if isinstance(columns, range):
            return np.ascontiguousarray(unpack(words[rows : rows + 1], width)[0, column_key])
    elif isinstance(columns, int):
        if isinstance(rows, range):
            return np.asarray(words[row_key, columns >> 6] & np.uint64(1 << (columns & 63)) != 0)
    elif isinstance(rows, range) or isinstance(columns, range):
        if any(isinstance(axis, np.ndarray) and axis.ndim > 1 for axis in (rows, columns)):
            raise IndexError("beside a slice, an array of positions must be one-dimensional")
        return _submatrix(words, width, rows, columns)
    rows, columns = np.asarray(rows), np.asarray(columns)
    if rows.ndim == 2 and rows.shape[1] == 1 and columns.ndim <= 2 and columns.shape[-1:] == (columns.size,):
        return _submatrix(words, width, rows.ravel(), columns.ravel())  # as from np.ix_
    entries = _entries(words, rows, columns)
    return pack(entries) if entries.ndim == 2 else entries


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
    lists = csr_of(mask._words if hasattr(mask, "_words") else pack(mask)[0])
    return lists.owners(np.intp), lists.values


def _entries(words: Words, rows: Positions, columns: Positions) -> NDArray[np.bool_]:
    try:
        count = np.broadcast(rows, columns).size
    except ValueError:
        raise IndexError(
            f"row and column indices of shapes {rows.shape} and {columns.shape} do not pair up; "
            "for a submatrix, use np.ix_(rows, columns)"
        ) from None
    require_memory(2 * count, f"a selection of {count:,} entries", "select rows, then columns")
    entries: U8 = words.view(np.uint8)[rows, columns >> 3]
    entries >>= (columns & 7).astype(np.uint8)
    entries &= 1
    return entries.view(bool)


def _submatrix(
    words: Words, width: int, rows: range | Positions, columns: range | Positions
) -> tuple[Words, int]:
    if isinstance(columns, range) and columns == range(width):
        return _rows(words, rows), width
    result = empty_words(len(rows), len(columns))
    if not result.size:
        return result, len(columns)
    if isinstance(columns, range) and columns.step == 1:

        def take_columns(block: Words) -> Words:
            return column_range(block, int(columns[0]), int(columns[-1]) + 1)
    else:
        positions = _positions(columns)
        used_words, places = np.unique(positions >> 6, return_inverse=True)
        places = 64 * places + (positions & 63)

        def take_columns(block: Words) -> Words:
            if len(used_words) < block.shape[1]:
                block = block.take(used_words, 1)
            return transposed(taken_rows(transposed(block, 64 * len(used_words)), places), len(block))

    height = max(64, _BLOCK_BYTES // (8 * max(words.shape[1], result.shape[1])))
    for top in range(0, len(rows), height):
        result[top : top + height] = take_columns(_rows(words, rows[top : top + height], copy=False))
    return result, len(columns)


def _rows(words: Words, rows: range | Positions, *, copy: bool = True) -> Words:
    if not copy and isinstance(rows, range) and rows.step == 1:
        return words[rows.start : rows.stop]
    return taken_rows(words, _positions(rows))


def _positions(axis: range | Positions) -> Positions:
    if not isinstance(axis, range):
        return axis
    return axis.start + (axis.step if len(axis) > 1 else 0) * np.arange(len(axis))
