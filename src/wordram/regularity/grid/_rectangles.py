"""GoodRect and the A-decomposition (Lemma 5.2 and Theorem 3.3 of Abboud et al.)."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from wordram._native import I64
from wordram.regularity._blocks import Block, Flags, at_least
from wordram.regularity._meter import Meter
from wordram.regularity._parameters import Goal
from wordram.regularity.grid._increments import has_min_degree, sifted, without_low_rows
from wordram.regularity.grid._norms import regular

Kind: TypeAlias = Literal["regular", "sparse"]

HALF = Fraction(1, 2)
_REGROWING_ROUNDS = 3


def is_sparse(block: Block, goal: Goal) -> bool:
    return block.ones <= goal.most_sparse_ones(block.area)


def is_good(block: Block, goal: Goal, meter: Meter) -> bool:
    return has_min_degree(block, goal.eps) and regular(block, goal.eps, 2, goal.d, meter, may_sample=True)


def rectangles(block: Block, goal: Goal, meter: Meter) -> Iterator[tuple[Block, Kind]]:
    """Algorithm 5.3. A remainder without ones is left out, unless it is all there is."""
    if is_sparse(block, goal):
        yield block, "sparse"
        return
    rest, surplus = block.copy(), block.ones - goal.most_sparse_ones(block.area)
    while not is_sparse(rest, goal):
        piece = good_block(rest, goal, meter.quiet())
        piece = piece.copy() if piece is rest else piece
        yield piece, "regular"
        meter.spend(4 * piece.scan_work)
        rest = rest.toggled(piece)
        meter.show(min((block.ones - rest.ones) / surplus, 1))
    if rest.ones:
        yield rest, "sparse"


def good_block(whole: Block, goal: Goal, meter: Meter) -> Block:
    """Algorithm 5.2, for a block that has a one."""
    block = whole
    while True:
        block = without_low_rows(block, goal.eps, HALF, meter)
        if has_min_degree(block, goal.eps):
            denser = sifted(block, goal.eps, 2, goal.d, meter)
            if denser is None:
                return _regrown(block, whole, goal, meter)
            block = denser


def _regrown(good: Block, whole: Block, goal: Goal, meter: Meter) -> Block:
    """Increments discard more than they must. Take back rows and columns while the rectangle stays good."""
    for _ in range(_REGROWING_ROUNDS):
        before = good
        for grow in (_with_more_rows, _with_more_columns):
            for floor in ((1 - goal.eps) * good.density, good.density):
                wider = grow(good, whole, floor, meter)
                if wider is None:
                    break
                wider = without_low_rows(wider, goal.eps, HALF, meter)
                if wider.ones > good.ones and wider.density >= whole.density and is_good(wider, goal, meter):
                    good = wider
                    break
        if good is before:
            break
    return good


def _with_more_rows(good: Block, whole: Block, floor: Fraction, meter: Meter) -> Block | None:
    if good.height == whole.height:
        return None
    meter.spend(4 * whole.scan_work)
    inside = np.zeros(whole.width, bool)
    inside[whole.cols.searchsorted(good.cols)] = True
    rows = _joined(good.rows, whole.rows, whole.degrees_in(inside) >= at_least(floor, good.width))
    return None if rows is None else whole.at(rows, good.cols)


def _with_more_columns(good: Block, whole: Block, floor: Fraction, meter: Meter) -> Block | None:
    if good.width == whole.width:
        return None
    band = whole.at(good.rows)
    meter.spend(6 * band.scan_work + 10 * band.width)
    cols = _joined(good.cols, whole.cols, band.T.degrees >= at_least(floor, good.height))
    return None if cols is None else band.at(cols=cols)


def _joined(held: I64, positions: I64, wanted: Flags) -> I64 | None:
    """The held positions and the wanted ones, if that adds any."""
    wanted[positions.searchsorted(held)] = True
    joined = positions[wanted]
    return joined if len(joined) > len(held) else None
