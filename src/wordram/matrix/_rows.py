"""Packed rows: making, counting, listing and rearranging them.

Packed rows are a C-contiguous uint64 array with column j at bit j % 64 of word j // 64. Bits past the last
column are zero.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import bit_rows
from wordram._kernels.arrays import I32, I64
from wordram._runtime.memory import require_memory
from wordram._runtime.ranges import even_cuts, offset_cuts, offsets_of
from wordram._runtime.tasks import ONE_THREAD, Runner, run_in_order

Words: TypeAlias = NDArray[np.uint64]

LINE_WORDS = 8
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
    run_in_order(partial(bit_rows.set_bits, words, rows, columns), even_cuts(len(rows), 5))


def counted_rows(words: Words, runner: Runner = ONE_THREAD) -> tuple[I64, int]:
    """The ones of each row, and their sum."""
    if not words.size:
        return np.zeros(len(words), np.int64), 0
    counts = np.empty(len(words), np.int64)
    cuts = even_cuts(len(words), 2 + words.shape[1] / 2)
    return counts, sum(runner.run(partial(bit_rows.count_rows, words, counts), cuts))


def row_counts(words: Words) -> I64:
    return counted_rows(words)[0]


def transpose_into(words: Words, out: Words, runner: Runner = ONE_THREAD) -> None:
    """Either may be a strip of a wider matrix."""
    if out.size:
        lines = -(-out.shape[1] // LINE_WORDS)
        runner.run(partial(bit_rows.transpose, words, out), even_cuts(lines, 16 * len(out) + 1000))


def transposed(words: Words, columns: int, runner: Runner = ONE_THREAD) -> Words:
    result = empty_words(columns, len(words))
    transpose_into(words, result, runner)
    return result


def column_range(words: Words, start: int, stop: int) -> Words:
    """A copy of columns start to stop."""
    result = empty_words(len(words), stop - start)
    if result.size:
        run_in_order(
            partial(bit_rows.copy_columns, words, start, result), even_cuts(len(words), result.shape[1])
        )
    return clear_padding(result, stop - start)


def taken_rows(words: Words, rows: NDArray[np.intp]) -> Words:
    """A copy of these rows, which must exist."""
    return words.take(rows, 0, empty_words(len(rows), 64 * words.shape[1]), "wrap")


def _list_ones(words: Words, offsets: I64, columns: I32 | I64, runner: Runner) -> None:
    if len(columns):
        work = 3 + words.size / 2 / len(columns)
        runner.run(partial(bit_rows.list_columns, words, offsets, columns), offset_cuts(offsets, work))


def narrow_lists(words: Words, counts: I64, runner: Runner = ONE_THREAD) -> tuple[I64, I32]:
    """`csr_of` for under 2**31 columns, without the rows whose count is given as zero."""
    offsets = offsets_of(counts)
    columns = np.empty(offsets[-1], np.int32)
    _list_ones(words, offsets, columns, runner)
    return offsets, columns


def csr_of(words: Words) -> tuple[I64, I64]:
    """Each row's offset, and the columns of the ones, row by row."""
    offsets = offsets_of(row_counts(words))
    require_memory(16 * int(offsets[-1]), f"the positions of {offsets[-1]:,} entries", "keep them packed")
    columns = np.empty(offsets[-1], np.int64)
    _list_ones(words, offsets, columns, ONE_THREAD)
    return offsets, columns
