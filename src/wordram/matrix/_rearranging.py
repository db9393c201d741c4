"""Picking, moving and transposing the rows and columns of a matrix in either storage."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows
from wordram._data.bit_rows import Words, column_range, empty_words, taken_rows
from wordram._data.mixed import building, operations
from wordram._data.mixed.rows import MixedRows
from wordram._runtime import ONE_THREAD, Runner, require_memory
from wordram.matrix import _storage
from wordram.matrix._packing import pack
from wordram.matrix._storage import DenseRows, Storage, settled
from wordram.matrix.mixed_product import multiply

Positions: TypeAlias = NDArray[np.intp]

_BLOCK_BYTES = 1 << 21  # of rows that are transposed at once, to select their columns
_WORTH_SHARING = 4  # Below this many times its size, a transpose is not searched for equal rows.


def submatrix(storage: Storage, rows: range | Positions, columns: range | Positions) -> Storage:
    """A copy. The positions must exist, and may repeat."""
    shape = len(rows), len(columns)
    if isinstance(storage, DenseRows):
        return settled(DenseRows(_dense_submatrix(storage.words, storage.columns, rows, columns), shape[1]))
    if 0 in shape:
        return _storage.zeros(shape)
    if not _storage.fits_mixed(shape):
        return submatrix(DenseRows(storage.to_words(), storage.columns), rows, columns)
    picked, runner = storage.select(_as_slice(rows) if isinstance(rows, range) else rows), Runner()
    if isinstance(columns, range) and len(columns) == storage.columns and columns.step == 1:
        return settled(picked.compacted(runner), runner)
    if isinstance(columns, range) and columns.step == 1 and _has_few_ones(picked):
        return settled(operations.renumbered(picked, columns.start, shape[1], runner), runner)
    if 4 * shape[0] * shape[1] <= storage.columns:
        return settled(pack(picked.has_entries(np.arange(shape[0])[:, None], _positions(columns))))
    require_memory(8 * storage.columns + 24 * shape[1], f"a choice among {storage.columns:,} columns")
    positions, numbers = _positions(columns), np.full(storage.columns, -1, np.int32)
    numbers[positions] = places = np.arange(shape[1], dtype=np.int32)
    if np.array_equal(numbers.take(positions), places):
        return _renumbered(picked, numbers, shape[1], runner)
    return multiply(picked, building.from_pairs(positions, places, (storage.columns, shape[1])), runner)


def _has_few_ones(rows: MixedRows) -> bool:
    """Among many, a product may move whole words where moving each one would be slow."""
    return 8 * rows.ones < _storage.dense_bytes(rows.shape)


def _renumbered(storage: Storage, numbers: NDArray[Any], columns: int, runner: Runner) -> Storage:
    if isinstance(storage, MixedRows) and _has_few_ones(storage):
        return settled(operations.renumbered(storage, numbers, columns, runner), runner)
    return multiply(storage, building.from_function(numbers, columns), runner)


def moved(
    storage: Storage,
    rows: NDArray[Any] | None,
    columns: NDArray[Any] | None,
    shape: tuple[int, int],
    runner: Runner,
) -> Storage:
    """Put row i at rows[i] and column j at columns[j]; -1 drops one, and None leaves all where they are.

    No two go to one place. The result may keep values that it no longer needs.
    """
    if 0 in (*shape, *storage.shape):
        return _storage.zeros(shape)
    if columns is not None:
        storage = _renumbered(storage, columns, shape[1], runner)
    if rows is None:
        return storage
    origins, is_kept = np.full(shape[0], -1), rows >= 0
    origins[rows[is_kept]] = np.flatnonzero(is_kept)
    mixed = storage if isinstance(storage, MixedRows) else storage.to_mixed(runner).compacted(runner)
    return mixed.select(origins, are_distinct=True)


def transposed(storage: Storage, runner: Runner = ONE_THREAD) -> Storage:
    """If rows are shared, as in a closure, then so are the transpose's."""
    if isinstance(storage, DenseRows) or 4 * storage.totals.size < _WORTH_SHARING * storage.nbytes:
        return _storage.transposed(storage, runner)
    distinct, numbers = storage.distinct()
    columns = _storage.transposed(distinct, runner).to_mixed(runner)
    classes, class_of_column = operations.equal_rows_merged(columns, runner)
    rows = len(numbers)
    spread = multiply(
        classes, building.from_pairs(numbers, np.arange(rows), (len(distinct.counts), rows)), runner
    )
    return _storage.expanded(spread, class_of_column, runner)


def _as_slice(rows: range) -> slice:
    return slice(rows.start, None if rows.stop < 0 else rows.stop, rows.step)


def _dense_submatrix(words: Words, width: int, rows: range | Positions, columns: range | Positions) -> Words:
    if isinstance(columns, range) and columns == range(width):
        return _rows(words, rows)
    result = empty_words(len(rows), len(columns))
    if not result.size:
        return result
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
            return bit_rows.transposed(
                taken_rows(bit_rows.transposed(block, 64 * len(used_words)), places), len(block)
            )

    height = max(64, _BLOCK_BYTES // (8 * max(words.shape[1], result.shape[1])))
    for top in range(0, len(rows), height):
        result[top : top + height] = take_columns(_rows(words, rows[top : top + height], copy=False))
    return result


def _rows(words: Words, rows: range | Positions, *, copy: bool = True) -> Words:
    if not copy and isinstance(rows, range) and rows.step == 1:
        return words[rows.start : rows.stop]
    return taken_rows(words, _positions(rows))


def _positions(axis: range | Positions) -> Positions:
    if not isinstance(axis, range):
        return axis
    return axis.start + (axis.step if len(axis) > 1 else 0) * np.arange(len(axis))
