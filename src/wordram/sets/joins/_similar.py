"""Similarity joins: two routes with equal results, the choice between them, and collecting or streaming.

Memory is bounded, and pairs come in ascending order.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._native import F64, I32, I64, PADDING, U8, U64
from wordram._runtime import (
    Runner,
    ScratchPool,
    offsets_of,
    rebatch,
    require_memory,
    run_in_order,
    weighted_cuts,
)
from wordram.sets._lists import SetLists, posting_totals
from wordram.sets.joins._measures import Rule, typed_scores
from wordram.sets.joins._measures_kernel import write_matches
from wordram.sets.joins._overlaps import SET_WORK, Overlaps, Sides, counting_work, whole_tiles
from wordram.sets.joins._prefix_kernel import PrefixJoin
from wordram.sets.store import SetStore

Scored: TypeAlias = tuple[I64, NDArray[Any]]

RANGE_MATCHES = 1 << 20  # the most that one range could find, give or take a few sets' worth
KEPT_MATCHES = 1 << 22  # from the counting pass; the rest are found again
_PAIR_BYTES = 24
_RANGES_PER_THREAD = 2

# Nanoseconds to index an id of a prefix and look it up, and to filter one entry of the index.
_PREFIX_WORK, _ENTRY_WORK = 30.0, 0.15
_SAMPLE_SETS = 128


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

    def spell_out(self, found: _Found, pairs: I64, scores: F64) -> Scored:
        write_matches(self._rule.kind, found.matches, found.counts, found.first, *self._sizes, pairs, scores)
        return pairs, typed_scores(self._rule.kind, scores)


def _blank(count: int) -> tuple[I64, F64]:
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


class Route(NamedTuple):
    """write(out, counts, start, stop) gives the matches of these left-hand sets, and returns their number."""

    write: Callable[[U64, I64, int, int], int]
    work: F64  # of each left-hand set
    most_matches: I64


def by_product(sides: Sides, rule: Rule, runner: Runner) -> Route:
    pairs = Overlaps(sides, runner)
    left = rule.needs(sides.left.lists.sizes)
    right = left if sides.within else rule.needs(sides.right.lists.sizes)
    write = partial(pairs.kernel(upper=sides.within).write_similar, rule, left, right)
    return Route(write, pairs.work(upper=sides.within), sides.partners())


def prefixes_of(lists: SetLists, rule: Rule) -> Csr:
    """Lists end in their rarest ids, so the prefixes of the literature are their last ids."""
    return lists.suffixes(np.minimum(lists.offsets[:-1] + rule.least(lists.sizes) - 1, lists.offsets[1:]))


def by_prefixes(sides: Sides, store: SetStore, rule: Rule, runner: Runner, prefixes: Csr) -> Route:
    lists, first_right, (rows, columns) = sides.split.lists, sides.first_right or 0, sides.shape
    left, right = prefixes.select(slice(rows)), prefixes.select(slice(first_right, None))
    offsets = right.transposed_offsets(lists.shared)
    join = PrefixJoin(store, rule, lists, prefixes.offsets, first_right, offsets)
    run_in_order(partial(join.index, offsets.copy()), right.cuts(_PREFIX_WORK))

    def new_scratch() -> tuple[U8, I32, U64]:
        seen = np.zeros(lists.count, np.uint8)
        return seen, np.empty(2 * columns + PADDING, np.int32), np.empty(columns + 1, np.uint64)

    pool = ScratchPool(new_scratch)

    def write(out: U64, counts: I64, start: int, stop: int) -> int:
        with pool.borrowed() as scratch:
            return join.write_similar(*scratch, out, counts, start, stop)

    entries = posting_totals(left, offsets, runner)
    most = np.minimum(entries, sides.partners())
    # A sample, drawn by weight, shows what part of the worst case the filters leave to verify.
    worst = most * (10.0 + lists.sizes[:rows])
    totals = np.cumsum(worst)
    sample = np.unique(totals.searchsorted((np.arange(_SAMPLE_SETS) + 0.5) * totals[-1] / _SAMPLE_SETS))
    with pool.borrowed() as (seen, candidates, _):
        share = np.mean(join.verifying_work(sample, seen, candidates) / np.maximum(worst[sample], 1))
    return Route(write, SET_WORK + _PREFIX_WORK * left.lengths + _ENTRY_WORK * entries + share * worst, most)


def cheaper_route(sides: Sides, store: SetStore, rule: Rule, runner: Runner) -> Route:
    """Preparing a route costs time too, so the second is prepared only if its least work could win."""
    lists, words = sides.split.lists, sides.split.rows.shape[1]
    prefixes = prefixes_of(lists, rule)
    options: list[tuple[float, Callable[[], Route]]] = [
        (_PREFIX_WORK * prefixes.lengths.sum(), partial(by_prefixes, sides, store, rule, runner, prefixes)),
        (
            counting_work(sides.partners().sum(), words, sides.left.rare.lengths.sum()),
            partial(by_product, sides, rule, runner),
        ),
    ]
    (_, first), (least_work, second) = sorted(options, key=lambda option: option[0])
    route = first()
    return route if route.work.sum() <= least_work else min(route, second(), key=lambda each: each.work.sum())
