"""Bit rows: making, counting, listing and rearranging them.

Bit rows are a C-contiguous uint64 array with column j at bit j % 64 of word j // 64. Bits past the last
column are zero.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data import bit_rows_kernel as kernel
from wordram._data.csr import Csr
from wordram._data.popcount_product import PANEL_COLUMNS, PopcountProduct
from wordram._native import I64, U64
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts, offsets_of, require_memory, run_in_order

Words: TypeAlias = U64

LINE_WORDS = 8
_LINE_TRANSPOSED = 16  # nanoseconds
_UNALIGNED_WORDS = 4096  # up to here, aligning costs more than the loads that straddle cache lines


def width_of(columns: int) -> int:
    return -(-columns // 64)


def _new_words(rows: int, columns: int, allocate: Callable[[Any, type], Words]) -> Words:
    width = -(-columns // 64)
    size = rows * width
    if size <= _UNALIGNED_WORDS:
        if rows + columns > sys.maxsize:
            raise ValueError(f"a matrix cannot be as large as {rows:,} x {columns:,}")
        return allocate((rows, width), np.uint64)
    require_memory(8 * size, f"a {rows:,} x {columns:,} BitMatrix", "work on blocks of rows")
    words = allocate(size + LINE_WORDS - 1, np.uint64)
    skip = -words.ctypes.data // 8 % LINE_WORDS
    return words[skip : skip + size].reshape(rows, width)


def empty_words(rows: int, columns: int) -> Words:
    return _new_words(rows, columns, np.empty)


def blank_words(rows: int, columns: int) -> Words:
    return _new_words(rows, columns, np.zeros)


def clear_padding(words: Words, columns: int) -> Words:
    if columns % 64:
        words[:, -1] &= np.uint64((1 << columns % 64) - 1)
    return words


def full_row(columns: int) -> Words:
    row = np.empty(width_of(columns), np.uint64)
    row.fill(2**64 - 1)
    if columns % 64:
        row[-1] = (1 << columns % 64) - 1
    return row


def set_diagonal(words: Words) -> Words:
    diagonal = np.arange(len(words))
    set_entries(words, diagonal, diagonal)
    return words


def set_entries(words: Words, rows: NDArray[Any], columns: NDArray[Any]) -> None:
    """The positions must lie inside the matrix."""
    rows, columns = np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(columns, np.int64)
    run_in_order(partial(kernel.set_bits, words, rows, columns), even_cuts(len(rows), costs.SCATTER))


def counted_rows(words: Words, runner: Runner = ONE_THREAD) -> tuple[I64, int]:
    """The ones of each row, and their sum."""
    if not words.size:
        return np.zeros(len(words), np.int64), 0
    counts = np.empty(len(words), np.int64)
    cuts = even_cuts(len(words), costs.row_pass(words.shape[1]))
    return counts, sum(runner.run(partial(kernel.count_rows, words, counts), cuts))


def row_counts(words: Words) -> I64:
    return counted_rows(words)[0]


def transpose_into(words: Words, out: Words, runner: Runner = ONE_THREAD) -> None:
    """Either may be a strip of a wider matrix."""
    if out.size:
        lines = -(-out.shape[1] // LINE_WORDS)
        runner.run(
            partial(kernel.transpose, words, out), even_cuts(lines, _LINE_TRANSPOSED * (len(out) + 64))
        )


def transposed(words: Words, columns: int, runner: Runner = ONE_THREAD) -> Words:
    result = empty_words(columns, len(words))
    transpose_into(words, result, runner)
    return result


def column_range(words: Words, start: int, stop: int) -> Words:
    """A copy of columns start to stop."""
    result = empty_words(len(words), stop - start)
    if result.size:
        cuts = even_cuts(len(words), costs.row_pass(result.shape[1]))
        run_in_order(partial(kernel.copy_columns, words, start, result), cuts)
    return clear_padding(result, stop - start)


def taken_rows(words: Words, rows: NDArray[np.intp]) -> Words:
    """A copy of these rows, which must exist."""
    return words.take(rows, 0, empty_words(len(rows), 64 * words.shape[1]), "wrap")


def _listed(words: Words, offsets: I64, dtype: type, runner: Runner) -> Csr:
    lists = Csr(offsets, np.empty(offsets[-1], dtype))
    if ones := len(lists.values):
        cuts = lists.cuts(costs.LIST_PASS + costs.row_pass(words.size) / ones)
        runner.run(partial(kernel.list_columns, words, offsets, lists.values), cuts)
    return lists


def narrow_lists(words: Words, counts: I64, runner: Runner = ONE_THREAD) -> Csr:
    """The int32 columns of each row's ones, unpadded. A row whose count is given as zero is left empty."""
    return _listed(words, offsets_of(counts), np.int32, runner)


def csr_of(words: Words) -> Csr:
    """The int64 columns of each row's ones, unpadded."""
    offsets = offsets_of(row_counts(words))
    require_memory(16 * int(offsets[-1]), f"the positions of {offsets[-1]:,} entries", "keep them packed")
    return _listed(words, offsets, np.int64, ONE_THREAD)


def ones_of(row: Words) -> NDArray[np.intp]:
    """The columns of one bit row."""
    return np.flatnonzero(np.unpackbits(row.view(np.uint8), bitorder="little").view(bool))


def rows_of(lists: Csr, columns: slice, runner: Runner) -> Words:
    """Bit rows of these lists, whose values must lie within the columns."""
    words = blank_words(lists.count, columns.stop - columns.start)
    runner.run(partial(kernel.set_listed, lists, columns.start, words), lists.cuts(costs.LOOKUP))
    return words


def popcount_product(right: Words, runner: Runner, *, skewed: bool = False) -> PopcountProduct:
    """Prepare to count the ones that any bit row shares with each of these. Skewed rows have many zeros."""
    panels = blank_words(-(-len(right) // PANEL_COLUMNS), 64 * right.shape[1] * PANEL_COLUMNS)
    product = PopcountProduct(panels, len(right), skewed)
    runner.run(partial(product.pack, right), even_cuts(len(panels), costs.LOOKUP * panels.shape[1]))
    return product
