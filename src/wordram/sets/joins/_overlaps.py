"""Counting every pair of a join: a matrix, a triangle of heavy pairs, or the first pair with nothing."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wordram._data.bit_rows import popcount_product
from wordram._data.csr import Csr
from wordram._data.popcount_product import ROWS_PER_TILE
from wordram._native import F64, I32, I64
from wordram._runtime import Runner, require_memory, weighted_cuts
from wordram.sets._lists import Split, posting_totals
from wordram.sets.joins._overlaps_kernel import OverlapRows, mirror

_MIRROR_WORK = 3  # nanoseconds for each entry copied across the diagonal
SET_WORK = 20  # nanoseconds to start on a set
_COUNT_TYPES = (np.dtype(np.int16), np.dtype(np.int32), np.dtype(np.int64))


def counting_work(partners: Any, words: int, rare: Any = 0, shared: Any = 0) -> Any:
    """Nanoseconds to count a set with its partners, given its rare ids and how often they hold those."""
    return partners * (0.15 + 0.08 * words) + 10.0 * rare + shared


class Sides(NamedTuple):
    """The sets before `first_right` against the rest or, if it is None, all sets among themselves."""

    split: Split
    first_right: int | None = None
    postings: Csr | None = None  # of the right side, if they are at hand

    @property
    def within(self) -> bool:
        return self.first_right is None

    @property
    def left(self) -> Split:
        return self.split if self.first_right is None else self.split.part(0, self.first_right)

    @property
    def right(self) -> Split:
        return self.split.part(self.first_right or 0, len(self.split.rows))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.left.rows), len(self.right.rows)

    def partners(self) -> I64:
        """How many pairs each left-hand set is in; within one family, with later sets only."""
        rows, columns = self.shape
        return np.arange(rows - 1, -1, -1) if self.within else np.full(rows, columns)


def whole_tiles(cuts: list[int]) -> list[int]:
    return sorted({cut - cut % ROWS_PER_TILE for cut in cuts} | {cuts[-1]})


class Overlaps:
    """The kernel for two sides, and what each left-hand set will cost it."""

    def __init__(self, sides: Sides, runner: Runner) -> None:
        self._sides, self._rare, self._runner = sides, sides.left.rare, runner
        self._postings = sides.postings or sides.right.postings()
        self._shared = posting_totals(self._rare, self._postings.offsets, runner)

    def kernel(self, *, upper: bool) -> OverlapRows:
        product = popcount_product(self._sides.right.rows, self._runner, skewed=True)
        return OverlapRows(self._sides.left.rows, self._rare, product, self._postings, upper)

    def work(self, *, upper: bool) -> F64:
        left, columns = self._sides.left, self._sides.shape[1]
        share = self._sides.partners() / max(columns, 1) if upper else 1.0
        work = counting_work(share * columns, left.rows.shape[1], self._rare.lengths, share * self._shared)
        return np.asarray(SET_WORK + work)

    def cuts(self, *, upper: bool) -> list[int]:
        return whole_tiles(weighted_cuts(self.work(upper=upper)))


def count_dtype(dtype: DTypeLike | None, largest: int) -> np.dtype[Any]:
    """The caller's dtype, checked."""
    chosen: np.dtype[Any] = np.dtype(np.int32 if dtype is None else dtype)
    if chosen not in _COUNT_TYPES:
        raise ValueError(f"dtype must be int16, int32 or int64, not {chosen}")
    if largest > np.iinfo(chosen).max:
        raise ValueError(f"dtype {chosen} is too narrow: an overlap could be {largest:,}")
    return chosen


def overlap_matrix(sides: Sides, dtype: DTypeLike | None, runner: Runner) -> NDArray[Any]:
    rows, columns = sides.shape
    dtype = count_dtype(
        dtype, min(int(side.lists.sizes.max(initial=0)) for side in (sides.left, sides.right))
    )
    require_memory(
        rows * columns * dtype.itemsize,
        f"a {rows:,} x {columns:,} matrix of overlaps",
        "iter_similar_pairs(1, measure='overlap') streams those that are not zero",
    )
    matrix = np.empty((rows, columns), dtype)
    if matrix.size:
        pairs = Overlaps(sides, runner)
        upper = sides.within and bool(pairs.work(upper=False).mean() > _MIRROR_WORK * columns)
        runner.run(
            partial(pairs.kernel(upper=upper).write_matrix, matrix), pairs.cuts(upper=upper), report=True
        )
        if upper:
            runner.run(partial(mirror, matrix), weighted_cuts(np.arange(rows), _MIRROR_WORK))
        if sides.within:
            np.fill_diagonal(matrix, sides.left.lists.sizes)
    return matrix


def fill_triangle(split: Split, counts: I32, runner: Runner, *, report: bool = False) -> None:
    """Write the overlap of each set with each later one, row by row."""
    pairs = Overlaps(Sides(split), runner)
    runner.run(
        partial(pairs.kernel(upper=True).write_triangle, counts), pairs.cuts(upper=True), report=report
    )


def first_disjoint_pair(sides: Sides, runner: Runner) -> tuple[int, int] | None:
    pairs = Overlaps(sides, runner)
    task = pairs.kernel(upper=sides.within).first_disjoint
    return next(filter(None, runner.run(task, pairs.cuts(upper=sides.within), report=True, until=bool)), None)


def triangle_side(nbytes: int) -> int:
    """The most sets whose pairs have room for a count each."""
    return (1 + math.isqrt(1 + 8 * (nbytes // 4))) // 2
