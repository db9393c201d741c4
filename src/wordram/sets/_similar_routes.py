"""Two ways to find the pairs that reach a threshold, and the choice between them. Their results are equal."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import I32, I64, PADDING, U8, U64
from wordram._kernels.prefix_join import PrefixJoin
from wordram._kernels.set_store import SetStore
from wordram._runtime.ranges import weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.sets._lists import SetLists, holder_offsets, sum_over_lists
from wordram.sets._measures import Rule
from wordram.sets._overlaps import AllPairs, Sides, counting_work

# Nanoseconds to index an id of a prefix and look it up, and to filter one entry of the index.
_PREFIX_WORK, _ENTRY_WORK = 30, 0.15
_SAMPLE_SETS = 128


class Route(NamedTuple):
    """write(out, counts, start, stop) gives the matches of these left-hand sets, and returns their number."""

    write: Callable[[U64, I64, int, int], int]
    work: NDArray[np.float64]  # of each left-hand set
    most_matches: I64


def by_product(sides: Sides, rule: Rule, runner: Runner) -> Route:
    pairs = AllPairs(sides, runner)
    left = rule.needs(sides.left.lists.sizes)
    right = left if sides.within else rule.needs(sides.right.lists.sizes)
    write = partial(pairs.kernel(upper=sides.within).write_similar, *rule, left, right)
    return Route(write, pairs.work(upper=sides.within), sides.partners())


def prefix_starts(lists: SetLists, rule: Rule) -> I64:
    return np.minimum(lists.offsets[:-1] + rule.least(lists.sizes) - 1, lists.offsets[1:])


def by_prefixes(sides: Sides, store: SetStore, rule: Rule, runner: Runner, prefixes: I64) -> Route:
    lists, first_right, (rows, columns) = sides.split.lists, sides.first_right or 0, sides.shape
    stops = lists.offsets[1:]
    lengths = stops - prefixes
    offsets = holder_offsets(lists, prefixes[first_right:], stops[first_right:])
    join = PrefixJoin(store, *rule, lists, prefixes, first_right, offsets)
    run_in_order(partial(join.index, offsets.copy()), weighted_cuts(lengths[first_right:], _PREFIX_WORK))
    idle: list[tuple[U8, I32, U64]] = []

    def new_scratch() -> tuple[U8, I32, U64]:
        seen = np.zeros(len(stops), np.uint8)
        return seen, np.empty(2 * columns + PADDING, np.int32), np.empty(columns + 1, np.uint64)

    def write(out: U64, counts: I64, start: int, stop: int) -> int:
        try:
            scratch = idle.pop()
        except IndexError:
            scratch = new_scratch()
        written = join.write_similar(*scratch, out, counts, start, stop)
        idle.append(scratch)
        return written

    entries = sum_over_lists(lists, prefixes[:rows], stops[:rows], offsets, runner)
    most = np.minimum(entries, sides.partners())
    # A sample, drawn by weight, shows what part of the worst case the filters leave to verify.
    worst = most * (10.0 + lists.sizes[:rows])
    totals = np.cumsum(worst)
    sample = np.unique(totals.searchsorted((np.arange(_SAMPLE_SETS) + 0.5) * totals[-1] / _SAMPLE_SETS))
    idle.append(new_scratch())
    share = np.mean(join.verifying_work(sample, *idle[0][:2]) / np.maximum(worst[sample], 1))
    return Route(write, 20 + _PREFIX_WORK * lengths[:rows] + _ENTRY_WORK * entries + share * worst, most)


def cheaper_route(sides: Sides, store: SetStore, rule: Rule, runner: Runner) -> Route:
    """Preparing a route costs time too, so the second is prepared only if its least work could win."""
    lists, words = sides.split.lists, sides.split.rows.shape[1]
    prefixes = prefix_starts(lists, rule)
    options: list[tuple[float, Callable[[], Route]]] = [
        (
            _PREFIX_WORK * (lists.offsets[1:] - prefixes).sum(),
            partial(by_prefixes, sides, store, rule, runner, prefixes),
        ),
        (
            counting_work(sides.partners().sum(), words, sides.left.tail_lengths().sum()),
            partial(by_product, sides, rule, runner),
        ),
    ]
    (_, first), (least_work, second) = sorted(options, key=lambda option: option[0])
    route = first()
    return route if route.work.sum() <= least_work else min(route, second(), key=lambda each: each.work.sum())
