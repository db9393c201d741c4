"""Sift and MinDegree (Theorem 3.2 and Lemma 5.1 of Abboud et al.): a property, or else a denser rectangle."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import Words, full_row, taken_rows
from wordram._native import I64
from wordram._runtime import Progress, Runner
from wordram.matrix.product import count
from wordram.regularity._blocks import Block, at_least, places_in
from wordram.regularity._inputs import MatrixOrLabelled
from wordram.regularity._meter import DEFAULT_BUDGET, STEP, Meter, metered
from wordram.regularity._parameters import generator, grid_shape, proper_fraction
from wordram.regularity._row_intersections import keep_rows
from wordram.regularity.grid._norms import SMALLER_GRID, grid_power, regular

_SCORED_PIVOTS = 32
_BEST_PIVOTS = 3
_SCORE_EXPONENT = 4
_MOST_ROUNDS = 6
_SAMPLED_ROWS = 256


def min_degree(a: MatrixOrLabelled, eps: float, gamma: float) -> I64:
    """Drop the rows of a matrix that have far fewer ones than the others.

    The sparsest row is dropped for as long as it has under ``1 - eps`` times the mean number of ones of the
    rows that are left (Abboud et al., Lemma 5.1).

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float
        How far below the mean a row may be, between 0 and 1.
    gamma : float
        Stop early once this share of the rows is gone, between 0 and 1. The density has then grown by a
        factor of at least ``1 + gamma * eps``.

    Returns
    -------
    ndarray of int64
        The positions of the rows that remain, ascending.

    Examples
    --------
    >>> wr.regularity.min_degree([[1, 1, 1], [0, 0, 1], [1, 1, 1]], 0.25, 0.5)
    array([0, 2])
    """
    slack, share = proper_fraction("eps", eps), proper_fraction("gamma", gamma)
    meter = Meter.unwatched(Runner())
    return without_low_rows(Block.of(a, meter.runner), slack, share, meter).rows


def sift(
    a: MatrixOrLabelled,
    eps: float,
    k: int,
    l: int,
    *,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[I64, I64] | None:
    """Find a submatrix that is denser than the whole, unless the matrix is (eps, k, l)-regular.

    If the matrix has density p, the submatrix has a density of at least ``(1 + eps / 2) * p``, and covers a
    share of at least ``eps / 16 * p ** (k * l)`` of the area (Abboud et al., Theorem 3.2). A large matrix is
    judged by a sample of its rows, with a chance of under ``2**-64`` of a wrong judgement. `is_regular` is
    exact.

    Parameters
    ----------
    a : matrix, graph, set family or Relation
        The matrix, in any form that `decompose` takes.
    eps : float
        The tolerance of `is_regular`, between 0 and 1.
    k, l : int
        The numbers of rows and of columns in a grid. Each is at least 1.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    tuple of two ndarrays of int64, or None
        The positions of the submatrix's rows and of its columns, ascending. It is None if the matrix is
        regular.

    Examples
    --------
    >>> wr.regularity.sift(np.kron(np.eye(2), np.ones((2, 2))), 0.1, 2, 2)
    (array([0, 1]), array([0, 1]))
    """
    slack, (k, l) = proper_fraction("eps", eps), grid_shape(k, l)
    with metered(budget, threads, progress, SMALLER_GRID) as meter:
        denser = sifted(Block.of(a, meter.runner), slack, k, l, meter)
    return None if denser is None else (denser.rows, denser.cols)


def has_min_degree(block: Block, eps: Fraction) -> bool:
    return not block.area or int(block.degrees.min()) * block.height >= at_least(1 - eps, block.ones)


def without_low_rows(block: Block, eps: Fraction, gamma: Fraction, meter: Meter) -> Block:
    """Algorithm 5.1. Returns the block itself if it has no low row."""
    meter.spend(2 * block.scan_work)
    if has_min_degree(block, eps):
        return block
    meter.spend(4 * STEP + 30 * block.height)
    order = np.argsort(block.degrees, kind="stable")
    degrees = block.degrees[order]
    # After i removals, the lowest degree times the rows left, and the ones left.
    lowest, left = degrees * np.arange(block.height, 0, -1), degrees[::-1].cumsum()[::-1]
    likely = (lowest >= left * (float(1 - eps) - 1e-12)).nonzero()[0]
    removed = next(i for i in likely if int(lowest[i]) >= at_least(1 - eps, int(left[i])))
    return block.take(np.sort(order[min(removed, at_least(gamma, block.height)) :]))


def sifted(block: Block, eps: Fraction, k: int, l: int, meter: Meter) -> Block | None:
    """Theorem 3.2. Regularity is tested first, or one lucky row would pass for a denser rectangle."""
    if regular(block, eps, k, l, meter, may_sample=True):
        return None
    delta = (1 + eps / 2) * block.density
    least_area = math.ceil(eps / 16 * block.density ** (k * l) * block.area)
    for spot in dense_spots(block, delta, meter):
        if spot.area >= least_area:
            meter.spend(3 * block.scan_work)
            return block.take(places_in(spot.rows), places_in(spot.cols))
    if k > l:
        return sifted_by_pivots(block.T, delta, eps / 4, l, k, meter.quiet()).T
    return sifted_by_pivots(block, delta, eps / 4, k, l, meter.quiet())


def sifted_by_pivots(block: Block, delta: Fraction, eps: Fraction, k: int, l: int, meter: Meter) -> Block:
    """Algorithm 4.1, for k <= l and a norm of at least (1 + eps) delta.

    The chosen pivot's norm is exact, so eps need not shrink, and Lemma 4.2 promises a pivot or, at k = 1,
    enough high rows.
    """
    while True:
        high = (block.degrees >= at_least(delta, block.width)).nonzero()[0]
        if len(high) >= eps / 2 * delta ** (k * l) * block.height:
            return block.take(high)
        pivots = (block.degrees >= at_least(delta**k, block.width)).nonzero()[0]
        k -= 1
        best = Fraction(-1), block
        for pivot in _likeliest_first(block, pivots, l, meter):
            around = block.take(cols=places_in(block.words[pivot]))
            if (power := grid_power(around, k, l, meter)) > best[0]:
                best = power, around
            if len(pivots) > _SAMPLED_ROWS and power >= ((1 + eps) * delta) ** (k * l):
                break
        block = best[1]


def _likeliest_first(block: Block, pivots: I64, l: int, meter: Meter) -> I64:
    """If they are many, by the norm that a sample of rows has in each one's columns (Lemma 4.6)."""
    if len(pivots) <= _SAMPLED_ROWS:
        return pivots
    meter.spend(8 * STEP + _SAMPLED_ROWS * (block.words.size // 4 + 8 * block.height))
    sample = block.take(np.sort(generator(None).choice(block.height, _SAMPLED_ROWS, replace=False)))
    common = count(taken_rows(block.words, pivots), sample.T.words, sample.height, meter.runner)
    estimates = ((common / block.degrees[pivots, None]) ** l).sum(axis=1)
    return pivots[np.argsort(-estimates, kind="stable")]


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
