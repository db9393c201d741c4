"""`Csr`, the one list-of-lists type: adjacency lists, sets, posting lists and rows of sparse matrices."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr_kernel import append_to_values, copy_lists, count_values
from wordram._native import I32, I64, PADDING, padded
from wordram._runtime import ONE_THREAD, Runner, costs, offset_cuts, offsets_of, run_in_order


@dataclass(eq=False)
class Csr:
    """Compressed sparse rows: list i is values[offsets[i] : offsets[i] + lengths[i]].

    In a compact one, each list ends where the next starts, and a last offset ends them all; `stored_lengths`
    is then optional. In a scattered one, lists lie anywhere, so that a selection can share its source's
    values. Most kernels need int32 values that end in PADDING valid spare entries.
    """

    offsets: I64
    values: NDArray[Any]
    stored_lengths: I32 | None = field(default=None, kw_only=True)

    @staticmethod
    def scattered(starts: I64, lengths: NDArray[Any], values: I32) -> "Csr":
        return Csr(starts[: len(lengths)], values, stored_lengths=lengths.astype(np.int32, copy=False))

    @staticmethod
    def of_sorted_pairs(pairs: I32, count: int) -> "Csr":
        """From (list, value) rows in the order of their lists."""
        lengths = np.bincount(pairs[:, 0], minlength=count).astype(np.int32)
        return Csr(offsets_of(lengths), padded(pairs[:, 1]), stored_lengths=lengths)

    @property
    def count(self) -> int:
        return len(self.offsets) - 1 if self.stored_lengths is None else len(self.stored_lengths)

    @property
    def lengths(self) -> NDArray[Any]:
        return self.offsets[1:] - self.offsets[:-1] if self.stored_lengths is None else self.stored_lengths

    @property
    def entries(self) -> NDArray[Any]:
        """The values of a compact one, without the padding."""
        return self.values[: self.offsets[-1]]

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in vars(self).values() if array is not None)

    def of(self, number: int) -> NDArray[Any]:
        """One list of a compact one."""
        return self.values[self.offsets[number] : self.offsets[number + 1]]

    def cuts(self, entry_work: float, shards: int = 1) -> list[int]:
        """Cut the lists into ranges for the task runner."""
        is_compact = len(self.offsets) > self.count
        return offset_cuts(self.offsets if is_compact else offsets_of(self.lengths), entry_work, shards)

    def select(self, chosen: I64 | slice) -> "Csr":
        """These lists, over the same values."""
        return Csr.scattered(self.offsets[: self.count][chosen], self.lengths[chosen], self.values)

    def compacted(self, runner: Runner = ONE_THREAD) -> "Csr":
        offsets = offsets_of(self.lengths)
        copy = Csr(offsets, np.empty(offsets[-1] + PADDING, np.int32))
        copy.values[-PADDING:] = 0
        runner.run(partial(copy_lists, self, offsets, copy.values), copy.cuts(costs.READ))
        return copy

    def owners(self, dtype: type = np.int32) -> NDArray[Any]:
        """The number of each entry's list, list by list."""
        return np.arange(self.count, dtype=dtype).repeat(self.lengths)

    def pairs(self, runner: Runner) -> I32:
        """A (list, value) row for each entry."""
        return np.stack([self.owners(), self.compacted(runner).entries], axis=1)

    def transposed_offsets(self, columns: int) -> I64:
        offsets = np.zeros(columns + 1, np.int64)
        run_in_order(partial(count_values, self, offsets[1:]), self.cuts(costs.LIST_PASS))
        return np.cumsum(offsets, out=offsets)

    def transposed(self, columns: int) -> "Csr":
        """For each value below `columns`, the ascending numbers of the lists that have it."""
        offsets = self.transposed_offsets(columns)
        values = np.zeros(offsets[-1] + PADDING, np.int32)
        run_in_order(partial(append_to_values, self, values, offsets.copy()), self.cuts(costs.LIST_PASS))
        return Csr(offsets, values)
