"""The search for dense rectangles, the heaviest first. Each one's ones are removed before the next."""

import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.mixed.remainder import Search
from wordram._native import I32, I64
from wordram.matrix.internal import Lines, Searchers, entries_of
from wordram.regularity._meter import STEP, Meter
from wordram.regularity._parameters import generator
from wordram.regularity.clusters._certificates import may_be_regular
from wordram.regularity.clusters._climbing import Climber, surprise, usual_hits

_FIXED_WORK, _WORK_PER_ONE = 3e9, 250  # nanoseconds, after which only small finds would be left
_WIDE_SHARE, _HEAVY_SHARE = 0.2, 0.5  # of that, at which the first two stages end
_FREE_CLIMB_WORK = 20  # for each one of the matrix, at worst
_FIND_WORK = 200_000  # for the Python around a find
_LEAST_WAVE, _USUAL_WAVE, _LARGEST_WAVE = 4, 32, 2048
_FREE_SWEEPS = 6
_IDLE_WAVES = 3
_STILL_GOOD = 0.8  # of a seed's fit, after the removals since it was rated
_CLEARLY_DENSER = 1.5
_INNER_SEEDS = 8
_LEAST_DIVIDED = 256  # entries
_LARGE_SHARE = 0.01  # of all ones
_THINNEST = 0.1  # of the mean degree


class Rectangle(NamedTuple):
    rows: I32  # ascending
    cols: I32
    ones: int

    @staticmethod
    def held_by(climber: Climber) -> "Rectangle":
        return Rectangle(*climber.rectangle(), climber.ones)

    @property
    def area(self) -> int:
        return len(self.rows) * len(self.cols)

    @property
    def density(self) -> float:
        return self.ones / self.area

    def fit(self, background: float) -> float:
        """The squared error that it removes."""
        return self.area * (self.density - background) ** 2


class RectangleSearch:
    """Its positions are those of `Lines`. What it finds does not depend on the number of threads."""

    def __init__(self, lines: Lines, eps: float, min_size: int, meter: Meter) -> None:
        self._eps, self._min_size, self._meter, self._rng = eps, min_size, meter, generator(None)
        self._rest, self._all = lines.remainder(meter.runner), lines.whole()
        self._shape, self._counter = lines.by_row.shape, Search(self._all)
        self._open_area = float(math.prod(self._shape))
        self._surroundings = np.zeros(sum(self._shape))  # the density of each line's thin community
        self._climbers = Searchers(partial(Climber, self._rest, eps), meter.runner)
        self._limit, self._paid, self._shown = _FIXED_WORK + _WORK_PER_ONE * self._all.ones, 0, 0.0

    def rectangles(self) -> Iterator[Rectangle]:
        """They may overlap. Their `ones` are those of the whole matrix."""
        yield from self._wide_stage()
        untried = yield from self._narrow_stage(self._seeds(), _HEAVY_SHARE, is_thrifty=False)
        # Hubs can use up all the work in a large matrix, while each of its small blocks costs very little.
        yield from self._narrow_stage(self._rng.permutation(untried), 1, is_thrifty=True)

    def _wide_stage(self) -> Iterator[Rectangle]:
        """Free sweeps from a few seeds, which reach large blocks however faint or noisy."""
        idle = 0
        while idle < _IDLE_WAVES and self._rest.ones and self._progress() < _WIDE_SHARE:
            idle += 1
            for found in self._climbed(self._seeds()[: self._first_wave], _FREE_SWEEPS, False, []):
                if self._is_balanced(found) and self._is_worth_a_look(found):
                    idle = 0
                    yield self._taken(found)

    def _narrow_stage(self, seeds: I64, share: float, *, is_thrifty: bool) -> Generator[Rectangle, None, I64]:
        """Cautious sweeps, which stay on a small block beside hubs. Returns the seeds that are left."""
        done, share = 0, max(share, self._progress() + share / 4)  # The stage before may have overrun.
        outdated: list[int] = []
        while (done < len(seeds) or outdated) and self._rest.ones and self._progress() < share:
            fresh = seeds[done : done + min(self._first_wave + done // 4, _LARGEST_WAVE)]
            wave, done, outdated = np.append(fresh, np.array(outdated, np.int64)), done + len(fresh), []
            for found in self._climbed(wave, 0, is_thrifty, outdated):
                if self._is_worth_a_look(found):
                    yield self._taken(found)
                else:  # It is left out, or every seed near it would climb to it again.
                    self._remove(found)
        return np.append(seeds[done:], np.array(outdated, np.int64))

    @property
    def _first_wave(self) -> int:
        affordable = int(_WIDE_SHARE * self._limit / (_FREE_CLIMB_WORK * max(self._rest.ones, 1)))
        return min(max(affordable, _LEAST_WAVE), _USUAL_WAVE)

    @property
    def _background(self) -> float:
        """The density outside what was removed."""
        return min(max(self._rest.ones, 1) / max(self._open_area, 1), 1 - 1e-9)

    def _progress(self) -> float:
        """The share of the work that is done. This also shows it, and charges the meter in its own units."""
        work = self._climbers.work + self._counter.work
        self._meter.spend(STEP + (work - self._paid) / 4)
        self._paid, self._shown = work, min(max(work / self._limit, self._shown), 1)
        self._meter.show(self._shown)
        return work / self._limit

    def _seeds(self) -> I64:
        """The lines that could be in a piece, each drawn in proportion to the ones that it has left."""
        degrees = np.concatenate(self._rest.degrees)
        seeds = np.flatnonzero(degrees >= max(self._min_size, 2))
        self._counter.work += 2 * len(degrees) + 20 * len(seeds)
        return seeds[np.argsort(self._rng.exponential(size=len(seeds)) / degrees[seeds])]

    def _climbed(
        self, seeds: I64, free_sweeps: int, is_thrifty: bool, outdated: list[int]
    ) -> Iterator[Rectangle]:
        """What these seeds lead to, the best first. Those that earlier finds have spoilt go to `outdated`."""
        fits, main = np.zeros(len(seeds)), self._climbers.main
        backgrounds = self._surroundings[seeds].clip(self._background)
        self._climbers.rate(Climber.rate, seeds, backgrounds, free_sweeps, is_thrifty, fits)
        tried = 0.0
        for place in np.argsort(-fits, kind="stable")[: np.count_nonzero(fits)].tolist():
            seed, rated, background = seeds.item(place), fits.item(place), backgrounds.item(place)
            if self._has_new_background(seed, background):
                outdated.append(seed)
                continue
            if free_sweeps and rated == tried:  # Equal fits are nearly always one large rectangle.
                continue
            fit, tried = main.climb(seed, background, free_sweeps, is_thrifty), rated
            if not fit:
                continue
            if fit < _STILL_GOOD * rated:
                outdated.append(seed)
            elif found := self._unless_thin(self._innermost(Rectangle.held_by(main))):
                yield found
            elif self._has_new_background(seed, background):
                outdated.append(seed)

    def _has_new_background(self, seed: int, rated_against: float) -> bool:
        return bool(self._surroundings[seed] > _CLEARLY_DENSER * rated_against)

    def _unless_thin(self, found: Rectangle) -> Rectangle | None:
        """A community too thin to be regular stays, as the background of the dense blocks inside it."""
        self._counter.work += _FIND_WORK
        if may_be_regular(len(found.rows), len(found.cols), found.ones, self._eps):
            return found
        lines: I64 = np.concatenate([found.rows, found.cols.astype(np.int64) + self._shape[0]])
        self._surroundings[lines] = self._surroundings[lines].clip(found.density)
        return None

    def _innermost(self, outer: Rectangle) -> Rectangle:
        """Two blocks fit as well together as one does alone, so look for a denser one inside."""
        runner, background = self._meter.runner, self._background
        while outer.area >= _LEAST_DIVIDED and (denser := (1 + self._eps / 2) * outer.density) < 1:
            lines = Lines.of(entries_of(self._climbers.main, outer.rows, outer.cols, runner), runner)
            climber, best, least_fit = Climber(lines.whole(), self._eps), None, outer.fit(background) / 2
            for seed in range(0, len(lines.rows), -(-len(lines.rows) // _INNER_SEEDS)):
                if climber.climb(seed, outer.density, _FREE_SWEEPS):
                    inner = Rectangle.held_by(climber)
                    if inner.density >= denser and inner.fit(background) >= least_fit:
                        best, least_fit = inner, inner.fit(background)
            self._counter.work += climber.work + _FIND_WORK
            if best is None:
                break
            outer = Rectangle(outer.rows[lines.rows[best.rows]], outer.cols[lines.cols[best.cols]], best.ones)
        return outer

    def _is_balanced(self, found: Rectangle) -> bool:
        """Free sweeps can slide off to a few hubs and all that they touch."""
        degrees = self._rest.degrees[0][found.rows].sum(), self._rest.degrees[1][found.cols].sum()
        return bool(found.ones >= _THINNEST * max(degrees))

    def _is_worth_a_look(self, found: Rectangle) -> bool:
        """Whether it is more than its lines' degrees would give by chance, or else too large to ignore."""
        height, width = len(found.rows), len(found.cols)
        if min(height, width) < self._min_size:
            return False
        row_ones, col_ones = self._all.degrees[0][found.rows].sum(), self._all.degrees[1][found.cols].sum()
        by_degrees = max(float(row_ones) * float(col_ones) / self._all.ones / found.area, self._background)
        if by_degrees < 1 and surprise(found.ones, height, width, by_degrees, *self._shape) > 0:
            return True
        is_sliver = width < _THINNEST * row_ones / height or height < _THINNEST * col_ones / width
        return found.ones >= _LARGE_SHARE * self._all.ones and not is_sliver

    def _taken(self, found: Rectangle) -> Rectangle:
        """Add the lines that it lost to earlier finds, and remove it."""
        rows, cols, _ = found
        rows, ones = self._completed(0, rows, cols, self._counter.ones_within(rows, cols))
        cols, ones = self._completed(1, cols, rows, ones)
        self._remove(whole := Rectangle(rows, cols, ones))
        self._limit += 3 * _FIND_WORK  # A find pays for itself, so that there may be any number of them.
        return whole

    def _remove(self, found: Rectangle) -> None:
        before = self._rest.ones
        self._climbers.main.remove(found.rows, found.cols)
        self._open_area -= (before - self._rest.ones) / found.density

    def _completed(self, side: int, held: I32, others: I32, ones: int) -> tuple[I32, int]:
        """With every line that, in the whole matrix, is more like those held than like the background."""
        width, p = len(others), self._background
        q = min(ones / (len(held) * width), 1 - 0.5 / (len(held) * width))
        if q <= p:
            return held, ones
        likely = (math.log(self._shape[side] / len(held)) + width * math.log((1 - p) / (1 - q))) / math.log(
            q * (1 - p) / (p * (1 - q))
        )
        least = max(likely, usual_hits(q, width, self._eps), (p + q) / 2 * width)
        lines, hits = self._counter.met_by(1 - side, others, min(math.ceil(least), width))
        is_new = ~np.isin(lines, held, kind="table")
        return np.sort(np.append(held, lines[is_new])), ones + int(hits[is_new].sum())
