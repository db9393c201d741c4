"""`Draft`: mixed rows that are being written."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import width_of
from wordram._data.mixed.rows import MixedRows, empty_index
from wordram._data.mixed.writer import Pool, RowWriter, margin_for
from wordram._native import I32, I64
from wordram._runtime import Runner, ScratchPool, affordable, offsets_of, require_memory

_LONG_STEP = 1 << 25  # values; a pool that is past this grows by an eighth, where a smaller one doubles


class Purpose(NamedTuple):
    """What to say if the rows do not fit."""

    noun: str
    advice: str = "work on blocks of rows"


def _granted(purpose: Purpose, used: int, needed: int) -> int:
    more = max(needed, min(used, _LONG_STEP), used // 8)
    require_memory(
        4 * more, f"after {4 * used / 1e9:,.2f} GB, the next rows of {purpose.noun}", purpose.advice
    )
    return more


def drawn_by_size(bounds: I32, count: int) -> I64:
    """Rows, in proportion to bounds on their sizes. The shares of those that they fill estimate the whole."""
    before = offsets_of(bounds)
    marks = ((np.arange(count) + 0.5) * (before[-1] / count)).astype(np.int64)
    return np.asarray(before.searchsorted(marks, "right") - 1)


@cache
def _keep_freed_pages() -> None:
    """Until a large block has been freed, glibc hands back even a megabyte, and faulting it in again takes
    longer than a sparse product does.
    """
    np.empty(8 << 20, np.uint8)


class Draft:
    """`expected` guesses the number of values. A wrong guess costs only time."""

    def __init__(self, shape: tuple[int, int], expected: float, purpose: Purpose) -> None:
        _keep_freed_pages()
        rows, self.columns = shape
        self.width = width_of(self.columns)
        self.starts, self.counts = empty_index(rows)
        self.pool = Pool(
            affordable(4 * int(expected)) // 4 + margin_for(self.width), partial(_granted, purpose)
        )

    def write(
        self, writers: ScratchPool[RowWriter], cuts: Sequence[int], runner: Runner, *, report: bool = True
    ) -> None:
        is_alone = runner.threads == 1 or len(cuts) <= 2

        def write_range(start: int, stop: int) -> None:
            with writers.borrowed() as writer:
                writer.write(is_alone, start, stop)

        runner.run(write_range, cuts, report=report)

    def finished(self) -> MixedRows:
        return MixedRows(self.starts, self.counts, self.pool.finished(), self.columns, 2 * self.width)

    def written(
        self,
        make: Callable[["Draft"], RowWriter],
        cuts: Sequence[int],
        runner: Runner,
        *,
        report: bool = False,
    ) -> MixedRows:
        """Write all rows, which do not depend on one another."""
        self.write(ScratchPool(partial(make, self)), cuts, runner, report=report)
        return self.finished()
