"""`Residual`: what a partition leaves unexplained, and the cuts that refine the partition."""

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wordram._native import F64, I64
from wordram.regularity._blocks import Block, Flags, as_flags, part_count
from wordram.regularity._meter import STEP, Meter
from wordram.regularity._parameters import Random

_RANDOM_STARTS = 3
_MOST_ROUNDS = 6
_LEAST_GAIN = 1 / 8  # of the best split's; smaller gains are mostly noise


class Cut(NamedTuple):
    rows: Flags
    cols: Flags
    size: float  # the residual's sum there, without its sign


class Split(NamedTuple):
    """A way to cut each part of one side in two."""

    moved: Flags
    gains: F64  # for each part, how much more of the matrix's variance its halves explain


class Residual:
    """A matrix, less the density of the pair of parts that each entry lies in. No part is empty."""

    def __init__(self, block: Block, row_parts: I64, col_parts: I64, ones: I64) -> None:
        self.block, self.row_parts, self.col_parts, self.ones = block, row_parts, col_parts, ones
        self.row_sizes, self.col_sizes = np.bincount(row_parts), np.bincount(col_parts)
        self.densities: F64 = ones / np.outer(self.row_sizes, self.col_sizes)

    @classmethod
    def of(cls, block: Block, row_parts: I64, col_parts: I64, meter: Meter) -> "Residual":
        meter.spend(block.scan_work + block.ones + 10 * part_count(row_parts) * part_count(col_parts))
        return cls(block, row_parts, col_parts, block.ones_by_parts(row_parts, col_parts))

    @classmethod
    def undivided(cls, block: Block) -> "Residual":
        """The block is not empty."""
        return cls(
            block, np.zeros(block.height, np.int64), np.zeros(block.width, np.int64), np.array([[block.ones]])
        )

    @cached_property
    def T(self) -> "Residual":
        return Residual(self.block.T, self.col_parts, self.row_parts, self.ones.T)

    def slab(self, top: int, bottom: int) -> "Residual":
        """Some rows, with the densities of the whole. Only its entries and its columns' parts may be read."""
        slab = copy(self)
        slab.block = self.block.take(np.arange(top, min(bottom, self.block.height)))
        slab.row_parts = self.row_parts[top:bottom]
        return slab

    @cached_property
    def squares(self) -> F64:
        """For each pair of parts, the sum of its squared entries, which is also that of its positive ones."""
        areas = np.outer(self.row_sizes, self.col_sizes)
        squares: F64 = self.densities * (areas - self.ones)
        return squares

    @cached_property
    def row_totals(self) -> F64:
        totals: F64 = self.block.degrees - (self.densities @ self.col_sizes)[self.row_parts]
        return totals

    def row_sums(self, cols: Flags) -> F64:
        chosen = np.bincount(self.col_parts[cols], minlength=len(self.col_sizes))
        sums: F64 = self.block.degrees_in(cols) - (self.densities @ chosen)[self.row_parts]
        return sums

    def best_cut(self, rng: Random, meter: Meter) -> Cut:
        """A rectangle with a large sum, by local search. The residual is not zero, so neither is the sum."""
        block = self.block
        i, j = np.unravel_index(self.squares.argmax(), self.squares.shape)
        uneven = (block.degrees_in(self.col_parts == j) * (self.row_parts == i)).argmax()
        pivots = [uneven, *rng.integers(block.height, size=_RANDOM_STARTS)]
        starts = [np.ones(block.width, bool), *(as_flags(block.words[row], block.width) for row in pivots)]
        cuts = (self._climb(cols, sign, meter) for cols in starts for sign in (1, -1))
        return max(cuts, key=lambda cut: cut.size)

    def _climb(self, cols: Flags, sign: int, meter: Meter) -> Cut:
        cut = None
        for _ in range(_MOST_ROUNDS):
            meter.spend(2 * self.block.scan_work + 10 * self.block.width + self.ones.size + STEP)
            cols = cols if cut is None else sign * self.T.row_sums(cut.rows) > 0
            sums = sign * self.row_sums(cols)
            before, cut = cut, Cut(sums > 0, cols, float(sums.clip(0).sum()))
            if before is not None and cut.size <= 1.01 * before.size:
                break
        assert cut is not None
        return cut

    def splits(self, cut: Cut) -> tuple[Split, Split]:
        """Of the rows and of the columns. If the cut's size is not zero, neither are all the gains."""
        return self._row_split(cut.rows, cut.cols), self.T._row_split(cut.cols, cut.rows)

    def _row_split(self, rows: Flags, cols: Flags) -> Split:
        sums, parts, sizes = self.row_sums(cols), self.row_parts, self.row_sizes
        inside = np.bincount(parts, rows)
        apart = np.bincount(parts, sums * rows) - np.bincount(parts, sums) * inside / sizes
        spread = inside * (sizes - inside) / sizes * np.count_nonzero(cols)
        return Split(rows, np.divide(apart**2, spread, out=np.zeros(len(sizes)), where=spread > 0))


def refined(sides: list[I64], splits: list[Split], max_parts: int | None) -> list[I64] | None:
    """Split the parts that gain the most, on sides that have room. None if there is no such part.

    Parts are numbered in the order of their first members.
    """
    rooms = [min(len(split.gains), (max_parts or math.inf) - len(split.gains)) for split in splits]
    best = max((split.gains.max() for split, room in zip(splits, rooms, strict=True) if room > 0), default=0)
    if not best:
        return None
    result = []
    for parts, (moved, gains), room in zip(sides, splits, rooms, strict=True):
        chosen = np.argsort(-gains, kind="stable")[: int(room)]
        chosen = chosen[gains[chosen] >= _LEAST_GAIN * best]
        other_half = np.arange(len(gains))
        other_half[chosen] = len(gains) + np.arange(len(chosen))
        finer = np.where(moved, other_half[parts], parts)
        result.append(np.unique(finer, return_index=True)[1].argsort().argsort()[finer])
    return result
