"""Frieze and Kannan's partition, and its dense pairs (Theorems 2.2, 4.2 and 5.1 of Bansal and Williams)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import Words, blank_words
from wordram._runtime import Runner, affordable, costs, even_cuts
from wordram.matrix.product import best_shape, build_tables
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Random
from wordram.regularity.partitions._bounds import SAFETY, cut_bounds
from wordram.regularity.partitions._residuals import Residual, refined

_MAX_PARTS = 64  # no answer depends on reaching eps
_TABLE_BYTES = 64 << 20


class Certified(NamedTuple):
    residual: Residual
    error_bound: float
    spectral_bound: float


def certified(residual: Residual, eps: float, meter: Meter) -> Certified:
    error, spectral = cut_bounds(residual, eps / SAFETY**2, meter)
    return Certified(residual, error * SAFETY, spectral * SAFETY)


def weakly_regular(block: Block, eps: float, max_parts: int | None, rng: Random, meter: Meter) -> Certified:
    """Split the parts along a cut, until it is proven that no cut is larger than eps times the area."""
    sides = [np.zeros(count, np.int64) for count in (block.height, block.width)]
    done = 0.0
    while True:
        stage = meter.between(done, done := done + (1 - done) / 4)  # the rounds cannot be foreseen
        stage.show(0)
        residual = Residual.of(block, sides[0], sides[1], meter)
        if float(residual.squares.sum()) * SAFETY**2 <= eps * block.area:
            return certified(residual, eps, stage)
        cut = residual.best_cut(rng, meter)
        finer = refined(sides, list(residual.splits(cut)), max_parts)
        if finer is None or cut.size <= eps * block.area:
            result = certified(residual, eps, stage)
            if finer is None or result.error_bound <= eps:
                return result
        sides = finer


def split_by_density(block: Block, eps: float, rng: Random, meter: Meter) -> tuple[Certified, Block, Block]:
    """A weak partition, and the ones in its dense pairs and in its sparse ones."""
    partition = weakly_regular(block, eps, _MAX_PARTS, rng, meter)
    residual = partition.residual
    dense = block.within(residual.row_parts, residual.col_parts, residual.densities > eps ** (1 / 3))
    return partition, dense, block.holding((block.matrix ^ dense.matrix)._words)


class DensePairs:
    """Theorem 4.1. A table entry spans whole rows, so one set of tables serves all the pairs."""

    def __init__(self, block: Block, queries: int, meter: Meter) -> None:
        """No more entries are built than that many queries would read."""
        self._height, self._words, self._tables, self.nbytes = block.height, block.words.shape[1], None, 0
        if block.ones:
            most = min(affordable(_TABLE_BYTES) // (8 * self._words), queries * block.height // 8)
            shape = best_shape(block.height, most, 0.5)
            self._tables = build_tables(block.words, shape, meter.runner)
            self.nbytes = 8 * self._words * (block.height + shape.entries(block.height))

    def intersecting_rows(self, us: Words, vs: Words, runner: Runner) -> Words:
        """For each query, those of its rows u that have a one in its columns v."""
        kept = blank_words(len(us), self._height)
        if self._tables is not None:
            task = partial(self._tables.intersecting_rows, us, vs, kept)
            runner.run(task, even_cuts(len(us), self._height * costs.row_intersection(self._words) / 4))
        return kept
