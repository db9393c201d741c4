"""Frieze and Kannan's partition (Theorem 2.2 of Bansal and Williams)."""

from typing import NamedTuple

import numpy as np

from wordram.regularity._blocks import Block
from wordram.regularity._bounds import SAFETY, cut_bounds
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Random
from wordram.regularity._residuals import Residual, refined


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
