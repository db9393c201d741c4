"""Collecting or streaming a similarity join, in bounded memory. Pairs come in ascending order."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import I64, U64
from wordram._kernels.scoring import write_matches
from wordram._kernels.set_store import SetStore
from wordram._runtime.batches import rebatch
from wordram._runtime.memory import require_memory
from wordram._runtime.ranges import offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.sets._measures import Rule, typed_scores
from wordram.sets._overlaps import Sides, whole_tiles
from wordram.sets._similar_routes import cheaper_route

Scored: TypeAlias = tuple[NDArray[np.int64], NDArray[Any]]

RANGE_MATCHES = 1 << 20  # the most that one range could find, give or take a few sets' worth
KEPT_MATCHES = 1 << 22  # from the counting pass; the rest are found again
_PAIR_BYTES = 24
_RANGES_PER_THREAD = 2


class _Found(NamedTuple):
    first: int
    counts: I64  # for each set from `first` on
    matches: U64


class _Join:
    def __init__(self, sides: Sides, store: SetStore, rule: Rule, runner: Runner) -> None:
        self._rule, self._sizes = rule, (sides.left.lists.sizes, sides.right.lists.sizes)
        self.cuts = [0]
        if min(sides.shape):
            route = cheaper_route(sides, store, rule, runner)
            self._write, self._room = route.write, offsets_of(route.most_matches)
            by_room = np.flatnonzero(np.diff(self._room // RANGE_MATCHES)).tolist()
            self.cuts = whole_tiles([*by_room, *weighted_cuts(route.work)])

    def find(self, start: int, stop: int) -> _Found:
        out = np.empty(self._room[stop] - self._room[start] + 1, np.uint64)
        counts = np.empty(stop - start, np.int64)
        return _Found(start, counts, out[: self._write(out, counts, start, stop)].copy())

    def spell_out(self, found: _Found, pairs: I64, scores: NDArray[np.float64]) -> Scored:
        write_matches(self._rule.kind, found.matches, found.counts, found.first, *self._sizes, pairs, scores)
        return pairs, typed_scores(self._rule.kind, scores)


def _blank(count: int) -> tuple[I64, NDArray[np.float64]]:
    return np.empty((count, 2), np.int64), np.empty(count, np.float64)


def similar_pairs(sides: Sides, store: SetStore, rule: Rule, runner: Runner) -> Scored:
    """Count first, so that a result too large is refused and no large one is ever held twice."""
    join = _Join(sides, store, rule, runner)
    kept: dict[int, _Found] = {}
    so_far, checked = 0, 0

    def require(total: int, amount: str) -> None:
        require_memory(_PAIR_BYTES * total, f"{amount} similar pairs", "iter_similar_pairs streams them")

    def count(start: int, stop: int) -> int:
        nonlocal so_far, checked
        found = join.find(start, stop)
        so_far += len(found.matches)
        if so_far <= KEPT_MATCHES:
            kept[start] = found
        elif so_far > 1.5 * checked:
            checked = so_far
            require(checked, f"the first {checked:,}")
        return len(found.matches)

    offsets = offsets_of(np.array(runner.run(count, join.cuts, report=True), np.int64))
    require(int(offsets[-1]), f"{offsets[-1]:,}")
    pairs, scores = _blank(offsets[-1])
    index_of = {cut: index for index, cut in enumerate(join.cuts)}

    def write(start: int, stop: int) -> None:
        part = slice(offsets[index_of[start]], offsets[index_of[stop]])
        if part.stop > part.start:
            found = kept.pop(start) if start in kept else join.find(start, stop)
            join.spell_out(found, pairs[part], scores[part])

    runner.run(write, join.cuts)
    return pairs, scores.view(typed_scores(rule.kind, scores[:0]).dtype)


def iter_similar_pairs(
    sides: Sides, store: SetStore, rule: Rule, batch_size: int, runner: Runner
) -> Iterator[Scored]:
    join = _Join(sides, store, rule, runner)

    def wave(first: int, last: int) -> Iterator[Scored]:
        """The threads take a few ranges each, and then wait for the consumer."""
        for found in runner.run(join.find, join.cuts[first : last + 1]):
            yield join.spell_out(found, *_blank(len(found.matches)))

    ranges = len(join.cuts) - 1
    pieces = runner.stream(wave, [*range(0, ranges, _RANGES_PER_THREAD * runner.threads), ranges])
    yield from ((pairs, scores) for pairs, scores in rebatch(pieces, batch_size))
