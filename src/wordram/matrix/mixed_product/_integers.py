"""Counts and witnesses for factors in any storage. No matrix is empty, and the inner size is under 2**31."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.csr import Csr
from wordram._data.mixed.rows import MixedRows
from wordram._native import I32
from wordram._runtime import Runner, ScratchPool, affordable, costs, require_memory
from wordram.matrix import product
from wordram.matrix._storage import DenseRows, Storage, dense_bytes, fits_mixed, settled
from wordram.matrix.mixed_product._by_rows import RowProduct
from wordram.matrix.mixed_product._routes import SPARE_BYTES, multiply
from wordram.matrix.mixed_product._wedges import Wedges

_WEDGE, _CHOICE = 1.0, 8  # nanoseconds
_WORTH_COUNTING = 200_000  # the cost of a dense route above which the factors' ones are counted
_BAND_BYTES = 16 << 20  # of dense counts, on their way to a sparse result


class _WedgePlan:
    def __init__(self, a: MixedRows, b: MixedRows) -> None:
        self.a, self.b = a, b
        listing = b.width / 4 if b.longest_list < 0 else 0
        self.cost = _WEDGE * RowProduct(a, b).wedges + (_CHOICE + listing) * a.ones

    def run(self, task: Callable[..., None], runner: Runner, row_work: float = 0) -> None:
        """Call task(wedges, start, stop)."""
        pool = ScratchPool(partial(Wedges, self.a, self.b))

        def run_range(start: int, stop: int) -> None:
            with pool.borrowed() as wedges:
                task(wedges, start, stop)

        runner.run(
            run_range, self.a.cuts(self.cost + row_work * len(self.a.counts), by_ones=True), report=True
        )


def _wedges_if_better(
    a: Storage, b: Storage, dense_cost: float, room: float, runner: Runner
) -> _WedgePlan | None:
    """The dense route also needs copies, which may take `room` bytes."""
    copies = sum(dense_bytes(each.shape) for each in (a, b) if isinstance(each, MixedRows))
    dense_cost += costs.BYTE * copies
    if not (fits_mixed(a.shape) and fits_mixed(b.shape)) or dense_cost < _WORTH_COUNTING:
        return None
    plan = _WedgePlan(a.to_mixed(runner), settled(b, runner, was_sparse=True).to_mixed(runner))
    has_room = copies <= SPARE_BYTES + max(a.nbytes, b.nbytes) + room and affordable(2 * copies) == 2 * copies
    return None if has_room and dense_cost < plan.cost else plan


def count_dense(a: Storage, b: Storage, runner: Runner) -> I32:
    shape = a.shape[0], b.columns
    plan = _wedges_if_better(a, b, product.count_cost(*a.shape, b.columns), 4 * shape[0] * shape[1], runner)
    if plan is None:
        return product.count(a.to_words(runner), b.to_words(runner), b.columns, runner)
    counts = np.zeros(shape, np.int32)
    plan.run(lambda wedges, start, stop: wedges.count(counts, start, stop), runner, b.columns / 2)
    return counts


def witnesses(a: Storage, b: Storage, runner: Runner) -> I32:
    shape = a.shape[0], b.columns
    plan = None
    if not (isinstance(a, DenseRows) and isinstance(b, DenseRows)):
        dense_cost = product.listed_cost(*a.shape, width_of(b.columns), a.ones) * 4 + shape[0] * shape[1] / 4
        plan = _wedges_if_better(a, b, dense_cost, 4 * shape[0] * shape[1], runner)
    if plan is None:
        return product.first_witnesses(a.to_words(runner), b.to_words(runner), b.columns, runner)
    found = np.empty(shape, np.int32)

    def find(wedges: Wedges, start: int, stop: int) -> None:
        found[start:stop] = -1
        wedges.find_witnesses(found, start, stop)

    plan.run(find, runner, b.columns / 2)
    return found


def count_sparse(a: Storage, b: Storage, runner: Runner) -> tuple[Csr, I32]:
    """The columns of each row's counts, and those counts.

    The Boolean product comes first. It is cheaper, and says exactly what the counts will take.
    """
    shape = a.shape[0], b.columns
    with runner.stages(1, 4) as (first, second):
        pattern = multiply(a, b, first)
        ones = pattern.ones
        advice = "count blocks of rows of the first factor, a[i:j]"
        require_memory((8 if ones < 2**31 else 16) * ones, f"{ones:,} counts", advice)
        lists = pattern.to_lists(runner)
        del pattern
        counts = np.empty(ones, np.int32)
        dense_cost = product.count_cost(*a.shape, b.columns) + shape[0] * shape[1] + 3 * ones
        if plan := _wedges_if_better(a, b, dense_cost, 8 * ones, runner):
            require_memory(4 * b.columns, f"counters for {b.columns:,} columns")
            counters = ScratchPool(lambda: np.zeros(b.columns, np.int32))

            def count_range(wedges: Wedges, start: int, stop: int) -> None:
                with counters.borrowed() as zeros:
                    wedges.count_listed(zeros, lists.offsets, lists.values, counts, start, stop)

            plan.run(count_range, second.within_memory(4 * b.columns))
        else:
            _count_in_bands(a, b, lists.offsets, counts, second)
    return lists, counts


def _count_in_bands(a: Storage, b: Storage, offsets: Any, counts: I32, runner: Runner) -> None:
    left, right = a.to_words(runner), b.to_words(runner)
    height = max(64, _BAND_BYTES // (4 * b.columns))
    tops = range(0, len(left), height)
    with runner.stages(*[1] * len(tops)) as stages:
        for top, stage in zip(tops, stages, strict=True):
            band = product.count(left[top : top + height], right, b.columns, stage)
            counts[offsets[top] : offsets[top + len(band)]] = band[band != 0]
