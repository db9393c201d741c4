"""Mixed rows in their smallest form, from lists or pairs in any order and with any repeats."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.labels import fits_int32
from wordram._data.mixed import _building_kernel as kernel
from wordram._data.mixed.rows import ALL_LISTS, MixedRows, empty_index
from wordram._data.mixed.writing import Draft, Purpose
from wordram._native import I32, PADDING
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts, require_memory, run_in_order


def from_lists(
    offsets: NDArray[Any], values: NDArray[Any], columns: int, runner: Runner = ONE_THREAD
) -> MixedRows:
    """From compact lists, which are checked and copied."""
    size = int(offsets[-1])
    if not 0 <= size <= len(values):
        raise _malformed(len(offsets) - 1, columns)
    if values.itemsize > 4 and size and not fits_int32(values[:size].min(), values[:size].max()):
        raise _malformed(len(offsets) - 1, columns)
    require_memory(8 * size, f"a matrix of {size:,} entries")
    copy = np.empty(size + PADDING, np.int32)
    copy[:size], copy[size:] = values[:size], 0
    index = np.int32 if offsets.dtype == np.int32 else np.int64
    return _adopted(Csr(np.require(offsets, index, ["C", "A"]), copy), columns, runner)


def _malformed(rows: int, columns: int) -> ValueError:
    return ValueError(
        f"the sparse matrix has indices outside its shape, {(rows, columns)}, or row pointers that fall"
    )


def _adopted(lists: Csr, columns: int, runner: Runner) -> MixedRows:
    rows = MixedRows(*empty_index(lists.count), lists.values, columns, ALL_LISTS)
    is_valid, ascends = kernel.index_lists(lists.offsets, lists.values, columns, rows.starts, rows.counts)
    if not is_valid:
        raise _malformed(*rows.shape)
    if not ascends:
        draft = Draft(rows.shape, rows.totals.size, Purpose("the matrix"))
        return draft.written(
            partial(kernel.Sorting, rows), rows.cuts(costs.SCATTER * rows.ones, by_ones=True), runner
        )
    if 2 * (rows.ones - rows.totals.size) > len(rows.counts):
        return rows.compacted(runner)
    if rows.totals.longest > 2 * rows.width:  # The gaps that this leaves are too few to be worth a copy.
        long_rows = np.flatnonzero(rows.counts > 2 * rows.width).astype(np.int64)
        kernel.pack_long_lists(rows, long_rows, rows.starts, rows.values, np.empty(rows.width, np.uint64))
    rows.longest_list = 2 * rows.width
    return rows


def grouped(rows: I32, columns: I32, count: int) -> Csr:
    """For each of `count` rows, the columns that it is paired with, in the order of the pairs."""
    require_memory(28 * count + 8 * len(rows), f"a matrix of {count:,} rows and {len(rows):,} entries")
    cuts, offsets = even_cuts(len(rows), costs.SCATTER), np.zeros(count + 2, np.int64)
    run_in_order(partial(kernel.count_rows, rows, offsets[2:]), cuts)
    values = np.zeros(len(rows) + PADDING, np.int32)
    # Each row's cursor starts at its offset, and ends at the next row's.
    np.cumsum(offsets, out=offsets)
    run_in_order(partial(kernel.file_under_rows, rows, columns, offsets[1:], values), cuts)
    return Csr(offsets[:-1], values)


def from_pairs(
    rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int], runner: Runner = ONE_THREAD
) -> MixedRows:
    """The positions must lie inside the matrix."""
    rows, columns = (np.require(side, np.int32, "A") for side in (rows, columns))
    return _adopted(grouped(rows, columns, shape[0]), shape[1], runner)


def from_function(columns_of_rows: NDArray[Any], columns: int) -> MixedRows:
    """With one entry in each row, or none where its column is negative."""
    is_set = columns_of_rows >= 0
    rows = MixedRows.laid_out(is_set.astype(np.int32), columns)
    rows.values[: len(rows.values) - PADDING] = columns_of_rows[is_set]
    return rows
