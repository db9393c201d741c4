"""Combining, comparing and rearranging mixed rows. No matrix is empty, and shared rows are worked on once."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words
from wordram._data.mixed import _columns_kernel, _logic_kernel
from wordram._data.mixed._logic_kernel import AND as AND
from wordram._data.mixed._logic_kernel import AND_NOT as AND_NOT
from wordram._data.mixed._logic_kernel import OR as OR
from wordram._data.mixed._logic_kernel import XOR as XOR
from wordram._data.mixed.rows import MixedRows, group_equal
from wordram._data.mixed.writing import Draft, Purpose
from wordram._native import I32
from wordram._runtime import Runner, affordable, costs, require_memory, run_in_order

_RESULT = Purpose("the result")


def _distinct_pairs(left: MixedRows, right: MixedRows) -> tuple[MixedRows, MixedRows, I32]:
    """One of each pair of rows that recurs, and which of those each row is."""
    chosen, numbers = group_equal(left.distinct()[1].astype(np.int64) << 32 | right.distinct()[1])
    return (
        replace(left.select(chosen), is_shared=False),
        replace(right.select(chosen), is_shared=False),
        numbers,
    )


def combined(left: MixedRows, right: MixedRows, operation: int, runner: Runner) -> MixedRows:
    if left.is_shared or right.is_shared:
        left, right, numbers = _distinct_pairs(left, right)
        return combined(left, right, operation, runner).expanded(numbers)
    sizes = left.totals.size, right.totals.size
    most = min(sizes) if operation == AND else sizes[0] if operation == AND_NOT else sum(sizes)
    if operation != AND and affordable(4 * most) < 4 * most:
        require_memory(4 * _least_size(left, right, operation), _RESULT.noun, _RESULT.advice)
    draft = Draft(left.shape, min(most, len(left.counts) * 2 * left.width), _RESULT)
    cuts = max(left, right, key=lambda rows: rows.totals.size).cuts(costs.LOOKUP * sum(sizes))
    return draft.written(partial(_logic_kernel.Combining, left, right, operation), cuts, runner)


def _least_size(left: MixedRows, right: MixedRows, operation: int) -> int:
    """A row loses no more entries than the other has."""
    excess = left.counts - right.counts
    counts = {OR: np.maximum(left.counts, right.counts), XOR: abs(excess), AND_NOT: excess}[operation]
    return int(counts.clip(0, 2 * left.width).sum())


def _equal_rows(left: MixedRows, right: MixedRows, runner: Runner) -> NDArray[np.bool_]:
    found = np.empty(len(left.counts), np.uint8)
    runner.run(
        partial(_logic_kernel.compare_rows, left, right, found), left.cuts(costs.READ * left.totals.size)
    )
    return found.view(bool)


def are_equal(left: MixedRows, right: MixedRows, runner: Runner) -> bool:
    if not np.array_equal(left.counts, right.counts):
        return False
    if left.is_shared and right.is_shared:
        left, right, _ = _distinct_pairs(left, right)
    return bool(_equal_rows(left, right, runner).all())


def equal_rows_merged(rows: MixedRows, runner: Runner) -> tuple[MixedRows, I32]:
    """As `distinct`, but by content. A clash of hashes leaves the rows apart, so it costs only room."""
    hashes = np.empty(len(rows.counts), np.uint64)
    runner.run(partial(_logic_kernel.hash_rows, rows, hashes), rows.cuts(costs.LOOKUP * rows.totals.size))
    firsts, numbers = group_equal(hashes.view(np.int64))
    twins = firsts[numbers]
    is_same = _equal_rows(rows, rows.select(twins), runner)
    return rows.select(np.where(is_same, twins, np.arange(len(twins)))).distinct()


def meeting(rows: MixedRows, bits: Words, runner: Runner) -> NDArray[np.bool_]:
    """Whether each row shares a one with this bit row."""
    found = np.empty(len(rows.counts), np.uint8)
    runner.run(partial(_logic_kernel.meet_bits, rows, bits, found), rows.cuts(costs.READ * rows.totals.size))
    return found.view(bool)


def renumbered(rows: MixedRows, numbers: NDArray[Any] | int, columns: int, runner: Runner) -> MixedRows:
    """Move column j to numbers[j], or drop it if that is negative. No two go to one place.

    A single number is the first of the consecutive columns that are kept.
    """
    if rows.is_shared:
        distinct, row_numbers = rows.distinct()
        return renumbered(distinct, numbers, columns, runner).expanded(row_numbers)
    if isinstance(numbers, int):
        make = partial(_columns_kernel.Renumbering, rows, None, numbers, True)
    else:
        kept, table = numbers[numbers >= 0], np.ascontiguousarray(numbers, np.int32)
        make = partial(_columns_kernel.Renumbering, rows, table, 0, bool((kept[1:] > kept[:-1]).all()))
    draft = Draft((len(rows.counts), columns), rows.totals.size, _RESULT)
    return draft.written(make, rows.cuts(costs.LOOKUP * rows.ones, by_ones=True), runner)


def column_counts(rows: MixedRows) -> I32:
    require_memory(12 * rows.columns, f"the counts of {rows.columns:,} columns")
    counts, weights = np.zeros(rows.columns, np.int32), None
    if rows.is_shared:
        rows, numbers = rows.distinct()
        weights = np.bincount(numbers)
    task = partial(_columns_kernel.count_columns, rows, weights, rows.buffer(), counts)
    run_in_order(task, rows.cuts(costs.LOOKUP * rows.ones, by_ones=True))
    return counts


def transposed(rows: MixedRows) -> MixedRows:
    """Entry by entry, so it suits few ones."""
    result = MixedRows.laid_out(column_counts(rows), len(rows.counts), blank=True)
    cursors = np.where(result.counts > result.longest_list, ~result.starts, result.starts)
    task = partial(_columns_kernel.file_rows, rows, rows.buffer(), cursors, result.values)
    run_in_order(task, rows.cuts(costs.SCATTER * rows.ones, by_ones=True))
    return result
