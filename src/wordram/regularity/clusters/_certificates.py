"""From dense rectangles to pieces that are proven regular."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from wordram._data.mixed.remainder import Search
from wordram._native import I32
from wordram.matrix.internal import Lines, entries_of
from wordram.regularity._blocks import Block
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid import good_block, regular, without_low_rows

LEAST_D = 2
_LEAST_NEW = 1 / 4  # of a piece's ones


def may_be_regular(height: int, width: int, ones: int, eps: float) -> bool:
    """Whether a random block like it would be. Noise alone raises the norm of a small, sparse one."""
    return (1 / height + 1 / width) * (height * width / ones - 1) ** 2 <= (1 + eps) ** 4 - 1


def regular_part(
    whole: Search, eps: Fraction, min_size: int, meter: Meter, rows: I32, cols: I32
) -> Block | None:
    """A regular submatrix of a rectangle: the rectangle without its low rows, if that will do."""
    entries = entries_of(whole, rows, cols, meter.runner)
    if not may_be_regular(len(rows), len(cols), entries.ones, float(eps)):
        return None
    block = Block(entries.to_words(meter.runner), rows.astype(np.int64), cols.astype(np.int64))
    block = without_low_rows(block, eps, Fraction(1), meter)
    if not regular(block, eps, 2, LEAST_D, meter):
        block = good_block(block, Goal(eps, LEAST_D), meter)
        if not regular(block, eps, 2, LEAST_D, meter):  # That search may have sampled.
            return None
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
