"""Stripping the bicliques that pivots lead to, those that save the most first."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import Runner
from wordram.matrix._lines import Lines, Searchers
from wordram.matrix._storage import Storage
from wordram.matrix.paper._pivots_kernel import BicliqueGrower

# In noise, ever smaller bicliques never run out, so the search gets this many nanoseconds of counted work.
_FIXED_WORK, _WORK_PER_ONE = 5e8, 500
_RATING_SHARE = 0.5
_FIRST_WAVE, _LARGEST_WAVE = 16, 1024  # seeds between two looks at the work
_FALL = 0.25  # of the best saving that is left. A stricter pass takes longer, and saves no more.


class Bicliques(NamedTuple):
    """Some bicliques, one after another."""

    heights: I32 | I64
    widths: I32 | I64
    rows: I32 | I64
    cols: I32 | I64


def pivot_bicliques(storage: Storage, least_area: float, runner: Runner) -> Iterator[Bicliques]:
    """Yield bicliques that share no entry. The matrix has a one."""
    with runner.gauge() as show:
        lines = Lines.of(storage, runner.quiet())
        rest = lines.remainder(runner.quiet())
        growers = Searchers(partial(BicliqueGrower, rest, least_area), runner.quiet())
        limit = _FIXED_WORK + _WORK_PER_ONE * rest.ones
        seeds = np.flatnonzero(np.concatenate(rest.degrees) >= least_area**0.5)
        # In a fixed, shuffled order, so that a search which is cut short has looked everywhere.
        np.random.default_rng(0).shuffle(seeds)
        savings, first = np.zeros(len(seeds), np.int64), 0
        while first < len(seeds) and growers.work < _RATING_SHARE * limit:
            wave = slice(first, first := first + min(_FIRST_WAVE + first, _LARGEST_WAVE))
            growers.rate(BicliqueGrower.rate, seeds[wave], savings[wave])
            show(_RATING_SHARE * min(max(first / len(seeds), growers.work / limit), 1))
        while growers.work < limit and savings.any():
            order = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings)]
            seeds, savings, start = seeds[order], savings[order], 0
            least = math.ceil(_FALL * savings[0])
            while start < len(seeds) and growers.work < limit:
                start, (heights, widths), rows, cols = growers.main.strip(seeds, savings, least, start)
                yield Bicliques(heights, widths, lines.rows[rows], lines.cols[cols])
                show(_RATING_SHARE + (1 - _RATING_SHARE) * growers.work / limit)
