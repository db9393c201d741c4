"""Conversions to and from packed rows.

Packed rows are a C-contiguous uint64 array with column j at bit j % 64 of word j // 64. Bits past the last
column are zero.
"""

from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import bit_rows
from wordram._runtime.foreign import is_sparse, matrix_shape, sparse_entries
from wordram._runtime.memory import require_memory
from wordram._runtime.options import one_of, whole_number
from wordram._runtime.ranges import even_cuts, offsets_of, weighted_cuts
from wordram._runtime.tasks import run_in_order

Words: TypeAlias = NDArray[np.uint64]

_REVERSED_BYTES = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def blank_words(rows: int, columns: int) -> Words:
    width = -(-columns // 64)
    require_memory(8 * rows * width, f"a {rows:,} x {columns:,} BitMatrix", "work on blocks of rows")
    return np.zeros((rows, width), np.uint64)


def clear_padding(words: Words, columns: int) -> Words:
    if columns % 64:
        words[:, -1] &= np.uint64((1 << columns % 64) - 1)
    return words


def _pack_sparse(matrix: Any) -> Words:
    words = blank_words(*matrix_shape(matrix))
    rows, columns = sparse_entries(matrix)
    run_in_order(partial(bit_rows.set_bits, words, rows, columns), even_cuts(len(rows), 5))
    return words


def pack(data: Any) -> tuple[Words, int]:
    """Pack a dense or sparse matrix; return its words and its number of columns."""
    if is_sparse(data):
        return _pack_sparse(data), data.shape[1]
    array = _numeric_matrix(data)
    rows, columns = matrix_shape(array)
    words = blank_words(rows, columns)
    row_bytes = words.view(np.uint8)[:, : -(-columns // 8)]

    def pack_rows(start: int, stop: int) -> None:
        row_bytes[start:stop] = np.packbits(array[start:stop].astype(bool, copy=False), 1, bitorder="little")

    run_in_order(pack_rows, even_cuts(rows, columns))
    return words, columns


def _numeric_matrix(data: Any) -> NDArray[Any]:
    if hasattr(data, "filled") and np.ma.is_masked(data):
        raise ValueError("the matrix has masked entries; fill them first")
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError("the rows of a matrix must all have the same length") from error
    if array.dtype == object and array.ndim:
        entries = array.ravel().tolist()
        if all(issubclass(kind, int | float | np.number | np.bool_) for kind in set(map(type, entries))):
            array = array != 0
    if array.dtype.kind not in "biufc":
        found = f"{array.dtype} entries" if array.ndim else type(data).__name__
        raise TypeError(f"a matrix must be a 2-D array of numbers or a SciPy sparse matrix, not {found}")
    return array


def words_from_bytes(packed: Any, columns: int, bitorder: str) -> Words:
    columns = whole_number("columns", columns, minimum=0)
    one_of("bitorder", bitorder, ("big", "little"))
    array = np.asarray(packed)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"packed rows must be bytes (uint8), not {array.dtype}")
    width = -(-columns // 8)
    if array.ndim != 2 or array.shape[1] < width:
        raise ValueError(f"{columns} columns need packed rows of shape (rows, {width}), not {array.shape}")
    if array.size and array.dtype != np.uint8 and (array.min() < 0 or array.max() > 255):
        raise ValueError("packed rows must be bytes, from 0 to 255")
    used = array[:, :width].astype(np.uint8, copy=False)
    words = blank_words(len(array), columns)
    words.view(np.uint8)[:, :width] = _REVERSED_BYTES[used] if bitorder == "big" else used
    return clear_padding(words, columns)


def unpack(words: Words, columns: int) -> NDArray[np.bool_]:
    require_memory(len(words) * columns, f"a {len(words):,} x {columns:,} bool array", "keep it packed")
    if not words.size:
        return np.zeros((len(words), columns), bool)
    return np.unpackbits(words.view(np.uint8), 1, count=columns, bitorder="little").view(bool)


def row_counts(words: Words) -> NDArray[np.int64]:
    counts = np.empty(len(words), np.int64)
    run_in_order(partial(bit_rows.count_rows, words, counts), even_cuts(len(words), 2 + words.shape[1]))
    return counts


def transposed(words: Words, columns: int) -> Words:
    result = blank_words(columns, len(words))
    run_in_order(partial(bit_rows.transpose, words, result), even_cuts(result.shape[1], 5 * columns))
    return result


def csr_of(words: Words) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each row's offset, and the columns of the ones, row by row."""
    counts = row_counts(words)
    offsets = offsets_of(counts)
    require_memory(16 * int(offsets[-1]), f"the positions of {offsets[-1]:,} entries", "keep them packed")
    columns = np.empty(offsets[-1], np.int64)
    task = partial(bit_rows.write_columns, words, offsets, columns)
    run_in_order(task, weighted_cuts(counts + words.shape[1], 3))
    return offsets, columns
