"""From dense rectangles to pieces that are proven regular."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from wordram._data.mixed.remainder import Search
from wordram.matrix.internal import Lines
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid import good_block, regular, without_low_rows

LEAST_D = 2
_LEAST_NEW = 1 / 4  # of a piece's ones


def trimmed(block: Block, eps: Fraction, min_size: int, meter: Meter) -> Block | None:
    """A regular submatrix that is not too small: the block without its low rows, if that will do."""
    block = without_low_rows(block, eps, Fraction(1), meter)
    if not regular(block, eps, 2, LEAST_D, meter):
        # Rows are drawn with repeats, which alone makes a few rows of low density irregular.
        if min(block.height, block.width) * block.density**2 * (1 + eps) ** 4 < 1:
            return None
        block = good_block(block, Goal(eps, LEAST_D), meter)
    return block if min(block.height, block.width) >= min_size else None


def without_repeats(blocks: Iterable[Block], lines: Lines, meter: Meter) -> list[Block]:
    """The largest first, but for those that lie mostly within larger ones."""
    rest = lines.remainder(meter.runner)
    search, kept = Search(rest), []
    for block in sorted(blocks, key=lambda block: (-block.area, -block.ones)):
        rows, cols = block.rows.astype(np.int32), block.cols.astype(np.int32)
        if search.ones_within(rows, cols) >= _LEAST_NEW * block.ones:
            search.remove(rows, cols)
            kept.append(block)
    return kept


def largest_d(blocks: list[Block], eps: Fraction, most: int, meter: Meter) -> int:
    """Up to `most`, the largest d at which all are regular. A norm grows with d."""
    for block in reversed(blocks):  # The small ones cost little, and fail first.
        while most > LEAST_D and not regular(block, eps, 2, most, meter):
            most -= 1
    return max(most, LEAST_D)
