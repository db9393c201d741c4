"""Conversions between our storages and NumPy's and SciPy's matrices."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows_kernel as bit_rows
from wordram._data.bit_rows import Words, blank_words, clear_padding, empty_words, transposed, width_of
from wordram._data.csr import Csr
from wordram._data.door.foreign import is_sparse, matrix_shape, sparse_rows, stores_only_ones
from wordram._data.door.matrices import doubt_nan, doubt_sparse_nan, has_nan, numeric_array
from wordram._data.doubts import doubt
from wordram._native import U8
from wordram._runtime import (
    ONE_THREAD,
    Runner,
    costs,
    even_cuts,
    one_of,
    require_memory,
    run_in_order,
    whole_number,
)
from wordram.matrix import _storage
from wordram.matrix._storage import DenseRows, Storage, can_be_mixed

EXPECTED = "a matrix must be a 2-D array of numbers or a SciPy sparse matrix"


def pack(data: Any, runner: Runner = ONE_THREAD) -> Storage:
    """A dense matrix becomes dense rows however few its ones, since it may be used only once."""
    if is_sparse(data):
        return _pack_sparse(data, runner)
    array = numeric_array(data, EXPECTED)
    rows, columns = matrix_shape(array)
    if rows >= 8 and 0 < abs(array.strides[0]) < abs(array.strides[1]):  # it lies column by column
        return DenseRows(transposed(_pack_dense(array.T, runner), rows, runner), columns)
    return DenseRows(_pack_dense(array, runner), columns)


def pack_vector(array: NDArray[Any]) -> Words:
    """A 1-D array of numbers as one bit row."""
    if has_nan(array):
        doubt_nan()
    words = np.empty((1, width_of(len(array))), np.uint64)
    if len(array):
        bit_rows.pack_bytes(as_bytes(array)[None], words)
    return words


def _pack_sparse(matrix: Any, runner: Runner) -> Storage:
    rows, columns = shape = matrix_shape(matrix)
    if can_be_mixed(shape) and stores_only_ones(matrix):
        if matrix.format == "coo":
            return _storage.from_pairs(matrix.row, matrix.col, shape, runner)
        if matrix.format == "csr":
            return _storage.from_lists(Csr(matrix.indptr, matrix.indices), columns, runner)
        return _storage.transposed(
            _storage.from_lists(Csr(matrix.indptr, matrix.indices), rows, runner), runner
        )
    doubt_sparse_nan(matrix)
    return _storage.from_lists(sparse_rows(matrix), columns, runner)


def _pack_dense(array: NDArray[Any], runner: Runner) -> Words:
    words = empty_words(*array.shape)

    is_plain = array.dtype in (np.float32, np.float64) and array.flags.c_contiguous and array.flags.aligned

    def pack_rows(start: int, stop: int) -> bool:
        """Return whether any entry is NaN."""
        if is_plain:
            return bit_rows.pack_floats(array[start:stop], words[start:stop])
        bit_rows.pack_bytes(as_bytes(array[start:stop]), words[start:stop])
        return has_nan(array[start:stop])

    row_work = costs.SCATTER + costs.BYTE * array.itemsize * array.shape[1]
    if words.size and any(runner.run(pack_rows, even_cuts(len(array), row_work))):
        doubt_nan()
    return words


def as_bytes(array: NDArray[Any]) -> U8:
    """Adjacent bytes that are zero where the entries are."""
    if array.itemsize > 1 or array.strides[-1] != 1:
        array = np.not_equal(array, 0, order="C")
    return array.view(np.uint8)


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
    if array.size and array.shape[1] >= columns > 1 and array.max() == 1:
        doubt(
            f"rows of {array.shape[1]:,} zeros and ones are read as packed bytes, of which {columns:,} "
            f"columns need only {width:,}; BitMatrix(rows) reads unpacked rows, and rows[:, :{width}] are "
            "the packed ones"
        )
    words = blank_words(len(array), columns)
    words.view(np.uint8)[:, :width] = array[:, :width]
    return clear_padding(_in_bit_order(words, bitorder), columns)


def bytes_from_words(words: Words, columns: int, bitorder: str) -> U8:
    one_of("bitorder", bitorder, ("big", "little"))
    copy = empty_words(len(words), columns)
    copy[:] = words
    return np.ascontiguousarray(_in_bit_order(copy, bitorder).view(np.uint8)[:, : -(-columns // 8)])


def _in_bit_order(words: Words, bitorder: str) -> Words:
    if bitorder == "big" and words.size:
        run_in_order(
            partial(bit_rows.mirror_bytes, words), even_cuts(len(words), costs.READ * words.shape[1])
        )
    return words


def require_bools(rows: int, columns: int) -> None:
    require_memory(rows * columns, f"a {rows:,} x {columns:,} bool array", "keep it packed, or use to_scipy")


def unpack(words: Words, columns: int, runner: Runner = ONE_THREAD) -> NDArray[np.bool_]:
    rows = len(words)
    require_bools(rows, columns)
    entries = np.empty((rows, columns), np.uint8)
    if entries.size:
        runner.run(
            partial(bit_rows.unpack_bytes, words, entries),
            even_cuts(rows, costs.SCATTER + costs.BYTE * columns),
        )
    return entries.view(bool)
