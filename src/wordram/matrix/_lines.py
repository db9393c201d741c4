"""What a search for rectangles starts from: the matrix's `Lines`, and `Searchers` for the threads."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from wordram._data.csr import Csr
from wordram._data.mixed.remainder import Remainder, Search
from wordram._data.mixed.rows import MixedRows
from wordram._native import I32, I64
from wordram._runtime import Runner, ScratchPool, even_cuts, require_memory
from wordram.matrix._rearranging import submatrix
from wordram.matrix._storage import Storage, column_counts, from_lists, transposed

_SEARCH_BYTES = 48  # for each line and thread
_FIRST_SEED_WORK = 1e5
_WORTH_SORTING = 8  # columns for each one, above which no array has an entry for each column

_Search = TypeVar("_Search", bound=Search)


class Lines(NamedTuple):
    """Without the empty rows and columns, which may be nearly all."""

    by_row: MixedRows
    by_column: MixedRows
    rows: I64  # their positions in the whole matrix
    cols: I64

    @staticmethod
    def of(storage: Storage, runner: Runner) -> "Lines":
        """The matrix has a one."""
        rows = np.flatnonzero(storage.row_counts())
        if _WORTH_SORTING * storage.ones < storage.columns:
            lists = storage.to_lists(runner)
            used, places = np.unique(lists.entries, return_inverse=True)
            cols, storage = used.astype(np.int64), from_lists(Csr(lists.offsets, places), len(used), runner)
        else:
            cols = np.flatnonzero(column_counts(storage))
        if (len(rows), len(cols)) != storage.shape:
            storage = submatrix(storage, rows, cols if len(cols) < storage.columns else range(len(cols)))
        require_memory(_SEARCH_BYTES * runner.threads * sum(storage.shape), "the search for blocks")
        return Lines(storage.to_mixed(runner), transposed(storage, runner).to_mixed(runner), rows, cols)

    def places(self, rows: I64, cols: I64) -> tuple[I32, I32]:
        """Where these positions of the whole matrix are among the lines, if they are."""
        return _places(rows, self.rows), _places(cols, self.cols)

    def whole(self) -> Remainder:
        """For counting only: nothing may be removed from it."""
        return Remainder(self.by_row, self.by_column)

    def remainder(self, runner: Runner) -> Remainder:
        """A copy."""
        return Remainder(*(replace(side, is_shared=False).compacted(runner) for side in self[:2]))


def entries_of(search: Search, rows: I32, cols: I32, runner: Runner) -> Storage:
    """What is left in these ascending rows and columns. Its time follows them, and not the whole matrix."""
    ones = search.ones_within(rows, cols)
    require_memory(4 * ones, f"a block of {ones:,} ones")
    lists = Csr(np.zeros(len(rows) + 1, np.int64), np.empty(ones + 1, np.int32))
    search.list_entries(rows, cols, lists.offsets, lists.values)
    return from_lists(lists, len(cols), runner)


def _places(positions: I64, lines: I64) -> I32:
    places = lines.searchsorted(positions).clip(max=len(lines) - 1)
    return np.asarray(places[lines[places] == positions], np.int32)


class Searchers(Generic[_Search]):
    """A search for each thread. `main` is also the one that goes on alone, and removes rectangles."""

    def __init__(self, make: Callable[[], _Search], runner: Runner) -> None:
        self.main = make()
        self._pool, self._runner, self._seed_work = ScratchPool(make, self.main), runner, _FIRST_SEED_WORK

    @property
    def work(self) -> int:
        """What they have all done. It is the same for any number of threads."""
        return sum(search.work for search in self._pool.idle)

    def rate(self, method: Callable[..., None], seeds: I64, *arguments: object) -> None:
        """Call method(search, seeds, *arguments, start, stop), for ranges that cover the seeds."""

        def rate_range(start: int, stop: int) -> None:
            with self._pool.borrowed() as search:
                method(search, seeds, *arguments, start, stop)

        before = self.work
        self._runner.run(rate_range, even_cuts(len(seeds), self._seed_work))
        self._seed_work = 1 + (self.work - before) / max(len(seeds), 1)
