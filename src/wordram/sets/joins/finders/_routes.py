"""Preparing each finder, and choosing the cheapest without preparing them all.

A plan is a generator. It yields ever better estimates of the nanoseconds that it has still to spend, and at
last its route. The plan with the lowest estimate goes on, so one that cannot win is dropped before it costs.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from wordram._data.bit_rows import popcount_product, width_of
from wordram._data.csr import Csr
from wordram._data.popcount_product import ROWS_PER_TILE
from wordram._native import F64
from wordram._runtime import (
    Runner,
    affordable,
    costs,
    offset_cuts,
    weighted_cuts,
    whole_blocks,
)
from wordram.sets._lists import SetLists
from wordram.sets._split import Split, smallest_first
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._overlaps import Overlaps
from wordram.sets.joins._sides import Side, Sides
from wordram.sets.joins.finders import _counting, _prefixes, _scan
from wordram.sets.joins.finders._counting import Counting, Searcher
from wordram.sets.joins.finders._finder import Finder, Scratch
from wordram.sets.joins.finders._prefix_index import MOST_POSTINGS, PrefixIndex
from wordram.sets.joins.finders._product import Product

_SMALLER = 3  # as in _finder.pxd
_READY_DISCOUNT = 0.7
_TRANSPOSING_WORK = 8  # nanoseconds for each entry of the posting lists
_POSTING_BYTES, _PROBE_BYTES = 12, 4  # in the index of prefixes
_WORTH_WEIGHING = 100e6  # nanoseconds, above which uneven rows get uneven ranges
_WORK_PER_SAMPLE, _FEWEST_SAMPLES, _MOST_SAMPLES = 500_000, 4, 48
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 16, 256  # of a scan
# Nanoseconds to count a scan's survivor in full, and more for each word and each rare id.
_SURVIVOR_WORK, _WORD_WORK, _RARE_WORK = 4, 0.4, 0.5
_RARE_ID_WORK = 10  # nanoseconds to start on a posting list
_CACHE_BYTES = 4 << 20
_MOST_ONES = 8  # a set; with more, and few rare ids, the frequent ids' posting lists are too long to help


class Job(NamedTuple):
    sides: Sides
    rule: Rule
    runner: Runner
    k: int = 0  # how many of the best partners are wanted, or 0 for all matches
    by_size: bool = False  # whether the sets of one family go from the largest down

    @property
    def takes_later(self) -> bool:
        """Whether each pair is found from its first set only."""
        return self.sides.within and self.rule.is_symmetric and not self.k

    @property
    def pairs(self) -> int:
        """Which are wanted, as in _finder.pxd."""
        return self.sides.within + self.takes_later * (1 + self.by_size)

    @property
    def share(self) -> float:
        """Of all ordered pairs."""
        return 0.5 if self.takes_later else 1

    @property
    def arguments(self) -> tuple[Rule, SetLists, SetLists, int]:
        """Those of a `Finder`."""
        return self.rule, self.sides.left.lists, self.sides.right.lists, self.pairs


class Route(NamedTuple):
    finder: Finder
    work: float
    scratch: Scratch
    block: int = 1  # the rows that it takes best together

    def cuts(self, job: Job) -> list[int]:
        lists = job.sides.left.lists
        if self.work < _WORTH_WEIGHING:
            return whole_blocks(offset_cuts(lists.offsets, self.work / (lists.offsets[-1] + 1)), self.block)
        guesses = _guesses(self.finder, lists, job.runner)
        return whole_blocks(weighted_cuts(guesses, self.work / guesses.sum()), self.block)


Plan: TypeAlias = Iterator[float | Route]


def cheapest_route(job: Job) -> Route:
    """Neither side may be empty."""
    if job.sides.are_queries:
        finder = Counting(*job.arguments, new_searcher(job.sides.right, job.runner))
        return Route(finder, _guesses(finder, job.sides.left.lists, job.runner).sum(), Scratch(finder))
    states: dict[Plan, float | Route] = dict.fromkeys([plan(job) for plan in PLANS], 0.0)
    while True:
        plan, state = min(states.items(), key=lambda item: _priority(item[1]))
        if isinstance(state, Route):
            return state
        states[plan] = next(plan, math.inf)


def _priority(state: float | Route) -> float:
    """Estimates are rough, so a route that is ready gives way only to one that promises much less."""
    return _READY_DISCOUNT * state.work if isinstance(state, Route) else state


def search_work(sides: Sides, rule: Rule, runner: Runner) -> float:
    """The most nanoseconds that these queries are likely to take."""
    finder = Counting(*Job(sides, rule, runner).arguments, new_searcher(sides.right, runner))
    return float(_guesses(finder, sides.left.lists, runner).sum())


def _guesses(finder: Finder, lists: SetLists, runner: Runner) -> F64:
    guesses = np.empty(lists.count)
    runner.run(partial(finder.write_guesses, guesses), lists.cuts(costs.READ))
    return guesses


def _spread(count: int, total: float) -> F64:
    return np.arange(0.5, count) * (total / count)


def _sampled(finder: Finder, job: Job, least_work: float) -> Route:
    """Run a few rows, drawn by their lengths. A small job gets few, since the longest may be much of it."""
    offsets, scratch = job.sides.left.lists.offsets, Scratch(finder)
    if not offsets[-1]:
        return Route(finder, 0, scratch)
    count = min(max(int(least_work / _WORK_PER_SAMPLE), _FEWEST_SAMPLES), _MOST_SAMPLES)
    drawn = Counter(
        (offsets.searchsorted(_spread(count, offsets[-1]).astype(np.int64), "right") - 1).tolist()
    )
    rows = np.fromiter(drawn, np.int64)
    by_entry = finder.sampled_work(scratch, rows, job.k) / (offsets[rows + 1] - offsets[rows])
    return Route(finder, float(by_entry @ list(drawn.values())) * int(offsets[-1]) / count, scratch)


def by_prefixes(job: Job) -> Plan:
    if job.k:
        return
    left, right, runner = job.sides.left.lists, job.sides.right.lists, job.runner
    index, entries = PrefixIndex(*job.arguments), int(right.offsets[-1])
    shards = max(1, min(runner.threads, entries // (4 * right.shared + 100_000)))
    cuts = [right.count - cut for cut in reversed(right.cuts(costs.LIST_PASS, shards))]
    counts = np.zeros((shards, right.shared), np.int32)
    runner.run_in_shards(index.count, cuts, list(counts))
    lengths, probes = sum(counts[1:], counts[0]), index.measure()
    postings = int(lengths.sum(dtype=np.int64))
    nbytes = _POSTING_BYTES * (postings + shards * right.shared) + _PROBE_BYTES * probes
    if affordable(nbytes) < nbytes or postings > MOST_POSTINGS:
        return
    if job.takes_later:
        meetings = float(np.einsum("i,i", lengths, lengths, dtype=float)) * job.share
    else:
        meetings = sum(runner.run(partial(index.meetings, lengths), left.cuts(costs.READ)))
    work = _prefixes.POSTING_WORK * meetings + _prefixes.LIST_WORK * probes
    yield work + _TRANSPOSING_WORK * postings

    runner.run_in_shards(index.fill, cuts, index.lay_out(counts))
    del counts, lengths  # With many distinct ids, these are as large as the index.
    if not job.takes_later:
        runner.run(index.locate, left.cuts(costs.READ))
    yield _sampled(_prefixes.Prefixes(*job.arguments, index), job, work)


def new_searcher(side: Side, runner: Runner, by_size: Csr | None = None) -> Searcher:
    return Searcher(side.split(runner), side.postings(runner), side.first_own, by_size)


def _rare_wedges(job: Job) -> float:
    """About how often a wanted pair shares a rare id."""
    left, right, within, _ = job.sides
    rare = right.lists.frequencies()[right.frequent :]
    wedges = float(np.einsum("i,i", rare, rare, dtype=float))
    if within:
        return wedges * job.share
    mine, theirs = int(left.lists.offsets[-1]), int(right.lists.offsets[-1])
    return wedges * mine * theirs / (mine + theirs + 1) ** 2  # The frequencies are of both sides.


def by_counting(job: Job) -> Plan:
    (left, right, *_), runner = job.sides, job.runner
    entries, columns = int(right.lists.offsets[-1]), right.lists.count
    building = 0 if right.has_postings else _TRANSPOSING_WORK * entries
    work = _RARE_ID_WORK * float(left.lists.offsets[-1])
    yield building + work

    work += _counting.POSTING_WORK * _rare_wedges(job)
    yield building + work

    split = right.split(runner)
    ones = int(split.ones.sum(dtype=np.int64))
    by_size = None
    if ones and (ones <= _MOST_ONES * columns or 4 * ones < 3 * entries):
        by_size = _frequent_by_size(split, right.frequent)
    yield _sampled(Counting(*job.arguments, new_searcher(right, runner, by_size)), job, work)


def _frequent_by_size(split: Split, frequent: int) -> Csr:
    """The posting lists of the frequent ids, each from its smallest set up."""
    holders = np.flatnonzero(split.ones)
    order = holders[smallest_first(split.lists.sizes[holders])]
    postings = Csr.scattered(split.lists.offsets[order], split.ones[order], split.lists.values).transposed(
        frequent
    )
    postings.entries[:] = order.astype(np.int32).take(postings.entries)
    return postings


def by_scan(job: Job) -> Plan:
    (rows, columns), runner, width = job.sides.shape, job.runner, width_of(job.sides.right.frequent)
    pairs = rows * columns * job.share
    if not width:
        return
    if job.pairs == _SMALLER:
        pairs /= 2  # about those that are of like size
    yield pairs * (_scan.PAIR_WORK + _scan.WORD_WORK) + costs.READ * int(job.sides.right.lists.offsets[-1])

    left, right = job.sides.left.split(runner), job.sides.right.split(runner)
    finder = _scan.Scan(job.rule, left, right, job.pairs)
    some_rows = _spread(min(rows, _SAMPLED_ROWS), rows).astype(np.int64)
    some_columns = _spread(min(columns, _SAMPLED_COLUMNS - 1), columns).astype(np.int64)
    # For most of a scan, the bar is about that of a few times k among all columns.
    rank = min(math.ceil(4 * job.k * len(some_columns) / columns), len(some_columns))
    pairs = _guesses(finder, left.lists, runner).sum()
    survivors, rare = finder.surviving(some_rows, some_columns, rank) / (len(some_rows) * len(some_columns))
    share = pairs / (rows * columns * job.share)  # Only pairs of like size survive.
    verifying = survivors * (_SURVIVOR_WORK + _WORD_WORK * width) + rare * _RARE_WORK
    by_words = _scan.PAIR_WORK + _scan.WORD_WORK * np.arange(1, width + 1) + verifying / min(share, 1)
    words = int(by_words.argmin()) + 1
    yield pairs * by_words[words - 1]

    firsts = np.ascontiguousarray(right.rows[:, :words])
    left_firsts = firsts if job.sides.within else np.ascontiguousarray(left.rows[:, :words])
    finder.use(left_firsts, popcount_product(firsts, runner))
    yield Route(finder, pairs * by_words[words - 1], Scratch(finder), _scan.BLOCK_ROWS)


def by_product(job: Job) -> Plan:
    (rows, columns), right, runner = job.sides.shape, job.sides.right, job.runner
    width = width_of(right.frequent)
    # Rows that do not fit the cache are read again for every few sets.
    words = width * (1 if 8 * width * columns <= _CACHE_BYTES else 2)
    work = rows * columns * job.share * (_scan.PAIR_WORK + _scan.WORD_WORK * words)
    yield work + costs.READ * int(right.lists.offsets[-1])

    rare = int(right.lists.offsets[-1]) - int(right.split(runner).ones.sum(dtype=np.int64))
    work += _rare_wedges(job) * costs.READ + _RARE_ID_WORK * rare * rows / columns
    yield work + (0 if right.has_postings else _TRANSPOSING_WORK * rare)

    kernel = Overlaps.of(job.sides, runner).kernel(upper=job.takes_later)
    finder = Product(*job.arguments, kernel)
    yield Route(finder, work, Scratch(finder), ROWS_PER_TILE)


PLANS: list[Callable[[Job], Plan]] = [by_prefixes, by_counting, by_scan, by_product]
