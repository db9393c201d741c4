"""Finding whether the rows of a product fill early. A row is full when it has every column that B has."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import row_unions
from wordram._runtime.ranges import even_cuts
from wordram._runtime.tasks import ONE_THREAD, Runner
from wordram.matrix import _costs
from wordram.matrix._rows import Words, full_row

_PROBED_ROWS = 8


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
        if words := row_unions.words_to_fill(row, b, goal, most_ones):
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
    task = partial(row_unions.unite_all, b, everything, union)
    ONE_THREAD.run(task, even_cuts(len(b), 1 + _costs.scan(1, b.shape[1])), until=bool)
    return union


def open_rows(product: Words, goal: Words, runner: Runner) -> NDArray[np.intp]:
    """Those that are not full."""
    is_open = np.empty(len(product), np.uint8)
    cuts = even_cuts(len(product), 2 + _costs.scan(1, product.shape[1]))
    runner.run(partial(row_unions.find_open_rows, product, goal, is_open), cuts)
    return np.flatnonzero(is_open)
