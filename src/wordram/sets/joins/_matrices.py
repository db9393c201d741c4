"""Counting every pair of a join: a matrix, a triangle of heavy pairs, or the first pair with nothing."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, require_memory, weighted_cuts
from wordram.sets._split import Split
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._measures_kernel import score_rows
from wordram.sets.joins._overlaps import Overlaps
from wordram.sets.joins._overlaps_kernel import mirror
from wordram.sets.joins._sides import Sides
from wordram.sets.joins.finders import new_searcher

_MIRROR_WORK = 3  # nanoseconds for each entry copied across the diagonal
_COUNT_TYPES = (np.dtype(np.int16), np.dtype(np.int32), np.dtype(np.int64))


def _overlaps_of_queries(sides: Sides, runner: Runner) -> Iterator[I64]:
    """A row for each of a few queries."""
    searcher, (rows, columns) = new_searcher(sides.right, runner), sides.shape
    with runner.stages(*[1] * rows) as stages:
        for row, stage in enumerate(stages):
            lists, counts = sides.left.lists, np.zeros(columns, np.int64)
            query = lists.values[lists.offsets[row] :], len(lists.of(row))
            cuts = even_cuts(columns, searcher.work_for(*query) / columns)
            stage.run(partial(searcher.add_overlaps, *query, counts), cuts, report=True)
            yield counts


def count_dtype(dtype: DTypeLike | None, largest: int) -> np.dtype[Any]:
    """The caller's dtype, checked."""
    chosen: np.dtype[Any] = np.dtype(np.int32 if dtype is None else dtype)
    if chosen not in _COUNT_TYPES:
        raise ValueError(f"dtype must be int16, int32 or int64, not {chosen}")
    if largest > np.iinfo(chosen).max:
        raise ValueError(f"dtype {chosen} is too narrow: an overlap could be {largest:,}")
    return chosen


def overlap_matrix(
    sides: Sides, dtype: DTypeLike | None, runner: Runner, *, flipped: bool = False
) -> NDArray[Any]:
    """With `flipped`, which only queries can be, there is a column for each left-hand set."""
    rows, columns = sides.shape[:: -1 if flipped else 1]
    dtype = count_dtype(
        dtype, min(int(side.lists.sizes.max(initial=0)) for side in (sides.left, sides.right))
    )
    require_memory(
        rows * columns * dtype.itemsize,
        f"a {rows:,} x {columns:,} matrix of overlaps",
        "iter_similar_pairs(1, measure='overlap') streams those that are not zero",
    )
    matrix = np.empty((rows, columns), dtype)
    if matrix.size and sides.are_queries:
        for counts, line in zip(
            _overlaps_of_queries(sides, runner), matrix.T if flipped else matrix, strict=True
        ):
            line[:] = counts
    elif matrix.size:
        pairs = Overlaps.of(sides, runner)
        upper = sides.within and bool(pairs.work(upper=False).mean() > _MIRROR_WORK * columns)
        runner.run(
            partial(pairs.kernel(upper=upper).write_matrix, matrix), pairs.cuts(upper=upper), report=True
        )
        if upper:
            runner.run(partial(mirror, matrix), weighted_cuts(np.arange(rows), _MIRROR_WORK))
        if sides.within:
            np.fill_diagonal(matrix, sides.left.lists.sizes)
    return matrix


def similarity_matrix(sides: Sides, rule: Rule, runner: Runner, *, flipped: bool = False) -> NDArray[Any]:
    """The scores take the place of the overlaps."""
    rows, columns = [side.lists.sizes for side in (sides.left, sides.right)][:: -1 if flipped else 1]
    what = f"a {len(rows):,} x {len(columns):,} matrix of scores"
    require_memory(8 * len(rows) * len(columns), what, "nearest and similar_pairs give the high ones")
    with runner.stages(1, 1) as (counting, scoring):
        matrix = overlap_matrix(sides, np.int64, counting, flipped=flipped)
        cuts = even_cuts(len(rows), costs.LOOKUP * len(columns))
        scoring.run(partial(score_rows, rule, rows, columns, matrix), cuts, report=True)
    return matrix.view(rule.dtype)


def fill_triangle(split: Split, counts: I32, runner: Runner, *, report: bool = False) -> None:
    """Write the overlap of each set with each later one, row by row."""
    pairs = Overlaps(split, split, split.postings(), runner)
    runner.run(
        partial(pairs.kernel(upper=True).write_triangle, counts), pairs.cuts(upper=True), report=report
    )


def first_disjoint_pair(sides: Sides, runner: Runner, *, flipped: bool = False) -> tuple[int, int] | None:
    if sides.are_queries:
        rows = enumerate(_overlaps_of_queries(sides, runner))
        firsts = [(row, int(counts.argmin())) for row, counts in rows if not counts.all()]
        return min(((column, row) if flipped else (row, column) for row, column in firsts), default=None)
    pairs = Overlaps.of(sides, runner)
    task = pairs.kernel(upper=sides.within).first_disjoint
    return next(filter(None, runner.run(task, pairs.cuts(upper=sides.within), report=True, until=bool)), None)


def triangle_side(nbytes: int) -> int:
    """The most sets whose pairs have room for a count each."""
    return (1 + math.isqrt(1 + 8 * (nbytes // 4))) // 2
