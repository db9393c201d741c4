"""Proven bounds on a residual R. A search finds only lower bounds, so exact answers never rest on one.

The spectral norm is at most the Frobenius norm, and the same holds for R R', for its square, and so on, ever
more tightly. Each step allows for the worst rounding. Squaring is cubic, so a tall R is first taken in
slabs of rows: its squared norm is at most the sum of theirs.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np

from wordram._native import F64
from wordram._runtime import require_memory
from wordram.matrix.product import count
from wordram.regularity._blocks import Block, at_least
from wordram.regularity._meter import STEP, Meter
from wordram.regularity.partitions._residuals import Residual

SAFETY = 1 + 1e-6  # on what we claim, so that a check on another machine, rounding otherwise, still passes

_ROUNDING = 2.0**-50  # for each term of a sum, several times what one operation can lose
_SUMMING = 1 + 1e-8
_BAND_ENTRIES = 1 << 22
_SHORT_SIDE, _LONGEST_SQUARED_SIDE = 1024, 4096
_MOST_SQUARINGS = 4
_ITERATIONS = 12


def spectral_bound(residual: Residual, enough: float, meter: Meter) -> float:
    """An upper bound on the spectral norm, tightened until it is `enough` or plainly never will be."""
    best = math.inf
    for lower, upper in _brackets(residual, enough, meter):
        best = min(best, upper * _SUMMING)
        if best <= enough or lower > enough:
            break
    return best


def _brackets(residual: Residual, enough: float, meter: Meter) -> Iterator[tuple[float, float]]:
    """Lower and upper bounds, the cheapest first. `enough` only rules out steps that could not reach it."""
    frobenius = math.sqrt(residual.squares.sum())
    yield 0, frobenius
    if not frobenius:
        return
    residual = residual if residual.block.height <= residual.block.width else residual.T
    side = residual.block.height
    if side > _SHORT_SIDE:
        lowers, uppers = _by_slabs(residual, _SHORT_SIDE, 2, meter.between(0, 0.3))
        yield max(lowers), math.hypot(*uppers)
        meter = meter.between(0.3, 1)
    if side <= _LONGEST_SQUARED_SIDE:
        yield from _by_squaring(residual, meter)
        return
    # Slabs get shorter as the side grows, so that squaring them all never takes longer.
    height = math.isqrt(_LONGEST_SQUARED_SIDE**3 // side)
    for step, squarings in enumerate((0, 1, 3) if height > _SHORT_SIDE else ()):
        lowers, uppers = _by_slabs(residual, height, squarings, meter.step(step, 4))
        yield max(lowers), math.hypot(*uppers)
        if math.hypot(*lowers) > enough:
            break
    norm = math.sqrt(sum(float(np.vdot(band, band)) for band in _gram_bands(residual, meter.step(3, 4))))
    yield 0, math.sqrt(norm + _gram_error(residual))


def _by_slabs(
    residual: Residual, height: int, squarings: int, meter: Meter
) -> tuple[list[float], list[float]]:
    """Each slab's lower and upper bound."""
    tops, lowers, uppers = range(0, residual.block.height, height), [], []
    for number, top in enumerate(tops):
        slab = residual.slab(top, top + height)
        *_, (lower, upper) = islice(_by_squaring(slab, meter.step(number, len(tops))), squarings + 1)
        lowers.append(lower)
        uppers.append(upper)
    return lowers, uppers


def _gram_error(residual: Residual) -> float:
    return 4 * _ROUNDING * residual.block.area * (4 + len(residual.col_sizes))


def _by_squaring(residual: Residual, meter: Meter) -> Iterator[tuple[float, float]]:
    side, gram_error = residual.block.height, _gram_error(residual)
    require_memory(24 * side**2, "the bound on a partition's error")
    power, norms = np.concatenate(list(_gram_bands(residual, meter))), []
    lower = math.sqrt(max(_stretch(power) - gram_error, 0)) / SAFETY
    while True:
        norms.append(float(np.linalg.norm(power)))
        yield lower, math.sqrt(_unsquared(norms, side * _ROUNDING) + gram_error)
        if len(norms) > _MOST_SQUARINGS or not norms[-1]:
            return
        meter.spend(4 * STEP + side**3 // 40)
        power /= norms[-1]
        power = np.concatenate([power[rows] @ power.T for rows in _bands(side, _BAND_ENTRIES // 4)])


def _stretch(gram: F64) -> float:
    """A lower bound on the spectral norm, by power iteration."""
    vector, length = gram[gram.diagonal().argmax()], 0.0
    for _ in range(_ITERATIONS):
        vector = gram @ (vector / (np.linalg.norm(vector) or 1))
        length = float(np.linalg.norm(vector))
    return length


def _unsquared(norms: list[float], error: float) -> float:
    """A bound on the spectral norm of R R', from the Frobenius norms that its powers were divided by."""
    bound = 1.0
    for norm in reversed(norms[1:]):
        bound = math.sqrt(norm * bound * _SUMMING + error)
    return norms[0] * bound


def _bands(side: int, entries: int) -> Iterator[slice]:
    height = 1 + entries // side
    return (slice(top, top + height) for top in range(0, side, height))


def _gram_bands(residual: Residual, meter: Meter) -> Iterator[F64]:
    """R R', as the bit rows' Gram matrix less a correction whose rank is twice the number of parts."""
    block = residual.block
    meter.spend(10 * STEP + block.height**2 * (3 + block.words.shape[1] // 8 + len(residual.col_sizes) // 16))
    expected = residual.densities[residual.row_parts]
    ones = block.ones_by_parts(np.arange(block.height), residual.col_parts)
    halfway = ones - expected * residual.col_sizes / 2
    for rows in _bands(block.height, _BAND_ENTRIES):
        meter.show(rows.start / block.height)
        gram = count(block.words[rows], block.T.words, block.height, meter.runner)
        yield gram - halfway[rows] @ expected.T - expected[rows] @ halfway.T


def cut_bounds(
    residual: Residual, enough: float, meter: Meter, spectral: float = math.inf
) -> tuple[float, float]:
    """Bounds on any rectangle's sum, as a share of the area, and on the spectral norm.

    Both are tightened until they are at most `enough` and `spectral`, where that can be done.
    """
    area = residual.block.area
    if not area:
        return 0, 0
    positive = float(residual.squares.sum()) * _SUMMING / area
    # Write each set as (1 + s) / 2, with s of signs. Of the four terms, one is 0 and two are at most these.
    totals = float(np.abs(residual.row_totals).sum() + np.abs(residual.T.row_totals).sum()) / area
    totals = totals * _SUMMING + _ROUNDING * sum(residual.ones.shape)
    if positive > enough:
        spectral = min(spectral, max(enough, 4 * enough - totals) * math.sqrt(area))
    sigma = spectral_bound(residual, spectral, meter)
    share = sigma / math.sqrt(area)
    return min(positive, share, (totals + share) / 4), sigma


def regular_by_counts(pair: Block, eps: Fraction) -> bool:
    """Whether a pair has too few ones, or too few zeros, for any large rectangle's density to stray."""
    smallest = at_least(eps, pair.height) * at_least(eps, pair.width)
    most, least = min(pair.ones, smallest), max(smallest - (pair.area - pair.ones), 0)
    return max(Fraction(most, smallest) - pair.density, pair.density - Fraction(least, smallest)) <= eps


def regular_by_spectrum(residual: Residual, eps: Fraction, meter: Meter, safety: float = 1) -> bool:
    """Whether the spectral norm proves an undivided pair eps-regular."""
    height, width = residual.block.height, residual.block.width
    rows, cols, allowed = at_least(eps, height), at_least(eps, width), float(eps) / safety
    enough = allowed * math.sqrt(rows * cols)
    # Or take a set as a constant plus a rest: the constants meet only the degrees, and the rests are shorter.
    degrees = (
        _extreme_mean(residual.row_totals, rows) / width + _extreme_mean(residual.T.row_totals, cols) / height
    )
    shorter = math.sqrt((1 - rows / height) * (1 - cols / width))
    if degrees * _SUMMING < allowed:
        if not shorter:
            return True
        enough = max(enough, (allowed - degrees * _SUMMING) * math.sqrt(rows * cols) / shorter)
    return spectral_bound(residual, enough, meter) <= enough


def _extreme_mean(values: F64, count: int) -> float:
    ordered = np.sort(values)
    return float(max(ordered[-count:].mean(), -ordered[:count].mean()))
