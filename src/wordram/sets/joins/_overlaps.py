"""Preparing the kernel that counts every pair, and pricing its rows."""

from typing import Any

import numpy as np

from wordram._data.bit_rows import popcount_product
from wordram._data.csr import Csr
from wordram._data.popcount_product import ROWS_PER_TILE
from wordram._native import F64
from wordram._runtime import Runner, weighted_cuts, whole_blocks
from wordram.sets._split import Split, posting_totals
from wordram.sets.joins._overlaps_kernel import OverlapRows
from wordram.sets.joins._sides import Sides

_SET_WORK = 20  # nanoseconds to start on a set


def counting_work(partners: Any, words: int, rare: Any = 0, shared: Any = 0) -> Any:
    """Nanoseconds to count a set with its partners, given its rare ids and how often they hold those."""
    return partners * (0.15 + 0.08 * words) + 10.0 * rare + shared


class Overlaps:
    """The kernel for two sides, and what each left-hand set will cost it."""

    def __init__(self, left: Split, right: Split, postings: Csr, runner: Runner) -> None:
        self._left, self._right, self._rare, self._runner = left, right, left.rare, runner
        self._postings = Csr(postings.offsets.astype(np.int64, copy=False), postings.values)
        self._shared = posting_totals(self._rare, self._postings.offsets, runner)

    @staticmethod
    def of(sides: Sides, runner: Runner) -> "Overlaps":
        """Twins can be counted as one only within a family, where a set that has one has them all."""
        right = sides.right.split(runner)
        postings = sides.right.postings(runner) if sides.within else right.postings()
        return Overlaps(sides.left.split(runner), right, postings, runner)

    def kernel(self, *, upper: bool) -> OverlapRows:
        product = popcount_product(self._right.rows, self._runner, skewed=True)
        return OverlapRows(self._left.rows, self._rare, product, self._postings, upper)

    def work(self, *, upper: bool) -> F64:
        columns, words = self._right.rows.shape
        share = np.arange(columns - 1, -1, -1) / max(columns, 1) if upper else 1.0
        work = counting_work(share * columns, words, self._rare.lengths, share * self._shared)
        return np.asarray(_SET_WORK + work)

    def cuts(self, *, upper: bool) -> list[int]:
        return whole_blocks(weighted_cuts(self.work(upper=upper)), ROWS_PER_TILE)
