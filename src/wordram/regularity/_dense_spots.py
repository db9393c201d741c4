"""A local search for the rectangle with the most ones beyond a given density."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wordram._kernels.row_meetings import keep_rows
from wordram.matrix._counts import count
from wordram.matrix._rows import Words, full_row, taken_rows
from wordram.regularity._blocks import Block, at_least
from wordram.regularity._meter import STEP, Meter

_SCORED_PIVOTS = 32
_BEST_PIVOTS = 3
_SCORE_EXPONENT = 4
_MOST_ROUNDS = 6


class Spot(NamedTuple):
    rows: Words  # masks of places
    cols: Words
    area: int
    excess: int  # its ones less the density times its area, over the density's denominator


def dense_spots(block: Block, density: Fraction, meter: Meter) -> list[Spot]:
    """Rectangles of at least this density, the largest excess first. The block has a one."""
    starts = [*_best_pivots(block, meter), full_row(block.width)]
    spots = filter(None, (_climb(block, columns, density, meter) for columns in starts))
    return sorted(spots, key=lambda spot: -spot.excess)


def _best_pivots(block: Block, meter: Meter) -> Words:
    """Among some rows of high degree, those whose columns hold the most of the grid norm."""
    meter.spend(8 * STEP + _SCORED_PIVOTS * (block.words.size // 4 + 4 * block.height))
    high = (block.degrees * block.height >= block.ones).nonzero()[0]
    pivots = taken_rows(block.words, high[:: 1 + (len(high) - 1) // _SCORED_PIVOTS])
    common = count(pivots, block.T.words, block.height, meter.runner)
    scores = (np.arange(block.width + 1.0) ** _SCORE_EXPONENT)[common].sum(axis=1)
    return pivots[np.argsort(-scores, kind="stable")[:_BEST_PIVOTS]]


def _climb(block: Block, start: Words, density: Fraction, meter: Meter) -> Spot | None:
    """Keep in turn the rows and the columns that reach the density. Neither step lowers the excess."""
    rows, cols = np.empty(block.T.words.shape[1], np.uint64), start.copy()
    width, excess = int(np.bitwise_count(cols).sum()), -1
    for _ in range(_MOST_ROUNDS):
        meter.spend(block.scan_work + 2 * block.width)
        height, _ = keep_rows(block.words, cols, at_least(density, width), rows)
        if not height:
            return None
        width, ones = keep_rows(block.T.words, rows, at_least(density, height), cols)
        before, excess = excess, ones * density.denominator - density.numerator * height * width
        if excess == before:
            break
    return Spot(rows, cols, height * width, excess)
