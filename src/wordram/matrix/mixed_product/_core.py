"""Multiplying the dense core of sparse factors as bit rows.

The core is some rows of A, inner indices and columns of B, wherever they lie. Its part of the product is
found on compact copies, and Gustavson's product adds the wedges that leave it.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, width_of
from wordram._data.mixed.operations import column_counts, renumbered
from wordram._data.mixed.rows import MixedRows
from wordram._runtime import Runner
from wordram.matrix import product
from wordram.matrix._storage import dense_bytes
from wordram.matrix.mixed_product._by_rows import RowProduct

Flags: TypeAlias = NDArray[np.bool_]

_LEAST_DEGREES = 64, 512  # of the members of the cores that are tried
_PASS = 8  # nanoseconds for each one of the factors, to find a core and to copy it
_WORTH_A_LOOK = 12  # times that


class Core(NamedTuple):
    cost: float
    rows: Flags
    inner: Flags
    columns: Flags


def find_core(whole: RowProduct, to_beat: float, room: float) -> Core | None:
    """The best core whose copies take at most `room` bytes."""
    a, b = whole.a, whole.b
    passes = _PASS * (a.ones + b.ones + len(a.counts) + len(b.counts) + b.columns)
    if to_beat < _WORTH_A_LOOK * passes or min(a.longest_list, b.longest_list) < 0:
        return None
    best = None
    for degree in _LEAST_DEGREES:
        rows = a.counts >= degree
        uses = column_counts(a.only(rows))
        inner = (uses >= degree) & (b.counts >= degree)
        if not inner.any():
            break
        reached = column_counts(b.only(inner))
        columns = reached >= degree // 4
        height, depth, width = (int(np.count_nonzero(side)) for side in (rows, inner, columns))
        if not width or sum(map(dense_bytes, [(height, depth), (depth, width), (height, width)])) > room:
            continue
        ones, saved = int(uses[inner].sum()), float(uses[inner] @ whole.union_costs(b.counts[inner]))
        leaving = ones * float(reached[~columns].sum()) / depth
        dense = product.least_cost(height, depth, width_of(width), ones, int(reached[columns].sum()))
        cost = max(whole.work - saved, 0) + leaving + dense + passes + 2 * height * width
        if cost < (best.cost if best else to_beat):
            best = Core(cost, rows, inner, columns)
    return best


def _numbers(chosen: Flags) -> NDArray[np.int32]:
    """The place of each chosen index among the chosen, and -1 for the others."""
    return np.where(chosen, np.cumsum(chosen, dtype=np.int32) - 1, -1)


def _block(matrix: MixedRows, rows: Flags, columns: Flags, runner: Runner) -> Words:
    picked = matrix.select(np.flatnonzero(rows), are_distinct=True)
    return renumbered(picked, _numbers(columns), int(np.count_nonzero(columns)), runner).to_words(runner)


def multiply_by_core(a: MixedRows, b: MixedRows, core: Core, runner: Runner) -> MixedRows:
    quiet, places = runner.quiet(), np.flatnonzero(core.columns)
    with runner.stages(2, 1, 1, 1) as stages:
        blocks = _block(a, core.rows, core.inner, quiet), _block(b, core.inner, core.columns, quiet)
        dense = MixedRows.over(product.multiply(*blocks, len(places), stages[0]), len(places), quiet)
        del blocks
        found = renumbered(dense, places, b.columns, quiet)
        found = found.select(_numbers(core.rows), are_distinct=True)
        # The wedges that leave the core by their column, by their inner index, and by their row.
        outside = np.where(core.columns, -1, np.arange(b.columns))
        outer_columns = renumbered(b.only(core.inner), outside, b.columns, quiet)
        found = RowProduct(a.only(core.rows), outer_columns).run(stages[1], found)
        found = RowProduct(a.only(core.rows), b.only(~core.inner)).run(stages[2], found)
        return RowProduct(a.only(~core.rows), b).run(stages[3], found)
