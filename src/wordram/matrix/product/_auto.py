"""`method="auto"`: choosing the cheapest route to a product, and stopping early on rows that are full.

A row of the product is full when it has every column that B has.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import (
    Words,
    column_range,
    counted_rows,
    empty_words,
    full_row,
    row_counts,
    taken_rows,
)
from wordram._data.bit_rows_kernel import estimate_ones
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts
from wordram.matrix.product import _costs, _sparse, _sparse_kernel
from wordram.matrix.product._four_russians import four_russians
from wordram.matrix.product._subsets import masked

_WORTH_A_LOOK = 20  # a product is looked at more closely if it costs this many times the look
_PROBE = 20_000  # nanoseconds, at the least, to see whether rows fill
_CLEAR_GAIN = 0.85  # estimates are rough, so a roundabout route must cost no more than this share
_CLEAR_GAIN_OF_DOTS = 0.6  # on a mask they vary most, with the L2 cache and with how often they stop early
_COPY_BYTES = 3 << 20  # for each temporary, beyond a quarter of a factor
_SPREAD = np.arange(256) * 0.6180339887 % 1  # places of sampled rows; the golden ratio follows no pattern
_PROBED_ROWS = 8


class Plan(NamedTuple):
    cost: float
    route: str
    write: Callable[[Words, Runner], None]  # the product


def multiply(a: Words, b: Words, columns: int, runner: Runner, mask: Words | None = None) -> Words:
    product = empty_words(len(a), columns)
    if not (product.size and len(b)):
        product.fill(0)
        runner.report_done()
    elif mask is not None:
        plan_masked(a, b, columns, mask, runner).write(product, runner)
    elif work := _costs.plainly_in_place(len(a), len(b), b.shape[1], ones := estimate_ones(a)):
        _sparse.in_place(a, b, product, runner, work)
    else:
        plan(a, b, columns, runner, ones).write(product, runner)
    return product


def plan(
    a: Words,
    b: Words,
    columns: int,
    runner: Runner,
    ones: float | None = None,
    *,
    stop_early: bool = True,
    rival: float = math.inf,
) -> Plan:
    """`rival` is the cost of another way to the caller's answer; if it is low, no close look pays."""
    rows, (inner, width) = len(a), b.shape
    ones = estimate_ones(a) if ones is None else ones
    dense, sparse = _costs.four_russians(rows, inner, width), _costs.sparse(rows, inner, width, ones)
    if dense < sparse:
        best = Plan(dense, "four_russians", partial(four_russians, a, b))
    else:
        best = Plan(sparse, "sparse", partial(_sparse.sparse, a, b, ones=ones))
    if best.cost < _costs.SMALL:
        return best
    if _costs.dots(rows, inner, width, rows * columns) < _CLEAR_GAIN * best.cost:
        best = _by_dots(a, b, columns, np.broadcast_to(full_row(columns), (rows, width)), rows * columns)
    best = _for_sparse_right(a, b, _CLEAR_GAIN * best.cost) or best
    if stop_early and a.shape[1] > 3 and min(best.cost, rival) > _WORTH_A_LOOK / 2 * _PROBE:
        best = _stopping_early(a, b, columns, best.cost, min(best.cost, rival), runner) or best
    if min(best.cost, rival) > _WORTH_A_LOOK * (_PROBE + _costs.scan(*a.shape) + 6 * rows):
        best = _by_weight(a, b, columns, _CLEAR_GAIN * best.cost, runner) or best
    return best


def least_cost(
    rows: int, inner: int, width: int, left_ones: int, right_ones: int, wanted: int | None = None
) -> float:
    """About what `multiply` costs, before its factors exist as bit rows."""
    return min(
        _costs.four_russians(rows, inner, width),
        _costs.sparse(rows, inner, width, left_ones),
        _costs.sparse_right(rows, inner, width, right_ones),
        math.inf if wanted is None else _costs.dots(rows, inner, width, wanted),
    )


def plan_masked(a: Words, b: Words, columns: int, mask: Words, runner: Runner) -> Plan:
    counts, entries = counted_rows(mask, runner)
    dots = _by_dots(a, b, columns, mask, entries)
    if dots.cost < 2 * (_costs.scan(*a.shape) + _costs.scan(*mask.shape)):  # no whole product can do better
        return dots
    whole = plan(a, b, columns, runner, rival=dots.cost)
    wanted = np.flatnonzero(counts)
    # Fewer rows share the tables less well.
    some = 1.5 * whole.cost * len(wanted) / len(a) + _copying(len(wanted), a, b)

    def write(product: Words, runner: Runner) -> None:
        if some < whole.cost:
            _write_rows(a, b, columns, wanted, product, runner, stop_early=True)
        else:
            whole.write(product, runner)
        product &= mask

    cost = min(some, whole.cost)
    if dots.cost < _CLEAR_GAIN_OF_DOTS * cost:
        return dots
    return Plan(cost, "some_rows" if some < whole.cost else "whole", write)


def _by_dots(a: Words, b: Words, columns: int, mask: Words, entries: int) -> Plan:
    cost = _costs.dots(len(a), len(b), b.shape[1], entries)
    return Plan(cost, "dots", partial(masked, a, b, mask, columns, entries=entries))


def _for_sparse_right(a: Words, b: Words, to_beat: float) -> Plan | None:
    cost_with = partial(_costs.sparse_right, len(a), len(b), b.shape[1])
    if len(b) >= 2**31 or cost_with(0) >= to_beat or cost_with(ones := estimate_ones(b)) >= to_beat:
        return None
    if 32 * b.nbytes > _sparse.LIST_BYTES:  # the sample may have missed dense rows, whose lists would not fit
        ones = counted_rows(b)[1]
    if cost_with(ones) >= to_beat or 4 * ones > b.nbytes + _sparse.LIST_BYTES:
        return None
    return Plan(cost_with(ones), "sparse_right", partial(_sparse.sparse_right, a, b))


def _by_weight(a: Words, b: Words, columns: int, to_beat: float, runner: Runner) -> Plan | None:
    """Tables for the dense rows of A, and the sparse product for the others."""
    rows, (inner, width) = len(a), b.shape
    each_one = _costs.sparse(rows, inner, width, rows * inner) / (rows * inner)
    heavy = _costs.four_russians(rows, inner, width) / rows / each_one
    sample = row_counts(taken_rows(a, (_SPREAD[: rows // 8 + 1] * rows).astype(np.intp)))
    if not sample.min() <= heavy < sample.max():
        return None
    counts = counted_rows(a, runner)[0]
    is_heavy = counts > heavy
    heavy_rows = int(np.count_nonzero(is_heavy))
    counts[is_heavy] = 0
    ones = int(counts.sum())
    costs = _costs.sparse(rows, inner, width, ones), _costs.four_russians(heavy_rows, inner, width)

    def write(product: Words, runner: Runner) -> None:
        with runner.stages(*costs) as (first, second):
            _sparse.sparse(a, b, product, first, ones, counts)
            _write_rows(a, b, columns, np.flatnonzero(is_heavy), product, second, stop_early=True)

    cost = sum(costs) + _copying(heavy_rows, a, b)
    return Plan(cost, "by_weight", write) if cost < to_beat else None


def _stopping_early(
    a: Words, b: Words, columns: int, cost: float, at_stake: float, runner: Runner
) -> Plan | None:
    """If a few of the inner indices fill most rows, use those first, and all of them only for other rows."""
    filling = probe_filling(a, b, columns, at_stake / _WORTH_A_LOOK)
    if filling is None:
        return None
    prefix = plan(column_range(a, 0, filling.depth), b[: filling.depth], columns, runner, stop_early=False)
    rest = (cost + _copying(len(a), a, b)) * (1 - filling.share)

    def write(product: Words, runner: Runner) -> None:
        with runner.stages(prefix.cost, rest) as (first, second):
            prefix.write(product, first)
            _write_rows(
                a, b, columns, open_rows(product, filling.goal, runner), product, second, stop_early=False
            )

    total = prefix.cost + _costs.copying(len(a), b.shape[1]) / 2 + rest
    return Plan(total, "stopping_early", write) if total < _CLEAR_GAIN * cost else None


def _copying(rows: int, a: Words, b: Words) -> float:
    return _costs.copying(rows, a.shape[1] + b.shape[1])


def _write_rows(
    a: Words,
    b: Words,
    columns: int,
    rows: NDArray[np.intp],
    product: Words,
    runner: Runner,
    *,
    stop_early: bool,
) -> None:
    """Write just these rows of the product, from copies of a bounded size."""
    allowed = _COPY_BYTES + max(a.nbytes, b.nbytes) // 4
    bands = min(len(rows), -(-len(rows) * 8 * max(a.shape[1], b.shape[1]) // allowed))
    with runner.stages(*[1] * bands) as stages:
        for band, stage in zip(np.array_split(rows, bands) if bands else [], stages, strict=True):
            part = empty_words(len(band), columns)
            plan(taken_rows(a, band), b, columns, stage, stop_early=stop_early).write(part, stage)
            product[band] = part


class Filling(NamedTuple):
    goal: Words  # a full row
    depth: int  # inner indices, at most half of them
    share: float  # of the probed rows, which those fill


def probe_filling(a: Words, b: Words, columns: int, budget: float) -> Filling | None:
    """Start a few rows of the product, in about this many nanoseconds. None if most of them do not fill."""
    goal = _possible_columns(b, columns, budget)
    probed = a[len(a) // (2 * _PROBED_ROWS) :: len(a) // _PROBED_ROWS | 1][:_PROBED_ROWS]
    most_ones = int(budget / _costs.chosen_row(*b.shape) / 6)
    depths: list[int] = []
    for tried, row in enumerate(probed, 1):
        if words := _sparse_kernel.words_to_fill(row, b, goal, most_ones):
            depths.append(words)
        elif tried > 2 * len(depths) + 2:
            return None
    words = max(depths, default=0) * 3 // 2  # with a margin for the rows not probed
    if 2 * len(depths) < len(probed) or not 0 < 2 * words <= a.shape[1]:
        return None
    return Filling(goal, 64 * words, len(depths) / len(probed))


def _possible_columns(b: Words, columns: int, budget: float) -> Words:
    """The OR of B's rows, or all columns if that would take longer than the budget."""
    everything = full_row(columns)
    if _costs.scan(*b.shape) + len(b) > budget:
        return everything
    union = np.zeros_like(everything)
    task = partial(_sparse_kernel.unite_all, b, everything, union)
    ONE_THREAD.run(task, even_cuts(len(b), costs.row_pass(b.shape[1])), until=bool)
    return union


def open_rows(product: Words, goal: Words, runner: Runner) -> NDArray[np.intp]:
    """The rows of the product that are not full."""
    is_open = np.empty(len(product), np.uint8)
    cuts = even_cuts(len(product), costs.row_pass(product.shape[1]))
    runner.run(partial(_sparse_kernel.find_open_rows, product, goal, is_open), cuts)
    return np.flatnonzero(is_open)
