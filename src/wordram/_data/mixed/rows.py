"""`MixedRows`, and its conversions to bit rows, to lists, and to other choices between the two."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import Words, blank_words, counted_rows, empty_words, ones_of, width_of
from wordram._data.csr import Csr
from wordram._data.mixed import _rows_kernel as kernel
from wordram._data.numbering import by_hashing
from wordram._native import I32, I64, PADDING
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts, offset_cuts, require_memory, weighted_cuts

MAX_SIDE = 2**31 - 1
INDEX_BYTES = 12  # for each row
ALL_BITS, ALL_LISTS = -1, 2**31 - 1  # as `longest_list`
_WORTH_WEIGHING = 100  # nanoseconds a row, above which uneven rows get uneven ranges


class Totals(NamedTuple):
    ones: int
    longest: int  # the most ones in a row
    size: int  # the values that the rows take if none is shared, gaps aside


@dataclass(eq=False)
class MixedRows:
    """Row i has counts[i] ones, and begins at values[starts[i]].

    It is an ascending list of columns if it has at most `longest_list` ones, and otherwise a bit row at an
    even start. In the *smallest* form that limit is twice the width, where both take the same room. Rows lie
    in any order, and if `is_shared`, several may have one start. Neither side is above MAX_SIDE.
    """

    starts: I64
    counts: I32
    values: I32
    columns: int
    longest_list: int
    is_shared: bool = False

    @staticmethod
    def zeros(shape: tuple[int, int]) -> "MixedRows":
        starts, counts = empty_index(shape[0], np.zeros)
        return MixedRows(starts, counts, np.zeros(PADDING, np.int32), shape[1], 2 * width_of(shape[1]))

    @staticmethod
    def over(words: Words, columns: int, runner: Runner = ONE_THREAD) -> "MixedRows":
        """These bit rows, in place."""
        starts = np.arange(len(words), dtype=np.int64) * (2 * words.shape[1])
        counts = counted_rows(words, runner)[0].astype(np.int32)
        return MixedRows(starts, counts, words.reshape(-1).view(np.int32), columns, ALL_BITS)

    @staticmethod
    def laid_out(
        counts: I32, columns: int, longest_list: int | None = None, *, blank: bool = False
    ) -> "MixedRows":
        """Room for rows of these counts, one after another; by default in the smallest form."""
        longest_list = 2 * width_of(columns) if longest_list is None else longest_list
        starts, size = layout(counts, columns, longest_list)
        require_memory(4 * size, f"a {len(counts):,} x {columns:,} BitMatrix", "work on blocks of rows")
        words = (blank_words if blank else empty_words)(1, 32 * (size + PADDING))
        values = words[0].view(np.int32)[: size + PADDING]
        values[size:] = 0
        return MixedRows(starts[:-1], counts, values, columns, longest_list)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.counts), self.columns

    @property
    def width(self) -> int:
        return width_of(self.columns)

    @property
    def nbytes(self) -> int:
        return INDEX_BYTES * len(self.counts) + 4 * max(len(self.values) - PADDING, 0)

    @cached_property
    def totals(self) -> Totals:
        return Totals(*kernel.totals(self.counts, 2 * self.width))

    @property
    def ones(self) -> int:
        return self.totals.ones

    def row_counts(self) -> I64:
        return self.counts.astype(np.int64)

    def buffer(self) -> I32:
        """Room to list any row."""
        has_bits = self.totals.longest > self.longest_list
        return np.empty((self.totals.longest if has_bits else 0) + 2 * PADDING, np.int32)

    def cuts(self, work: float, *, by_ones: bool = False) -> list[int]:
        """Cut the rows into ranges, for work that follows their sizes, or else their ones."""
        rows = len(self.counts)
        even = even_cuts(rows, costs.LIST_PASS + work / max(rows, 1))
        if len(even) <= 2 or work < _WORTH_WEIGHING * rows or not self.ones:
            return even
        if by_ones:
            return weighted_cuts(self.counts, work / self.ones)
        return weighted_cuts(np.minimum(self.counts, 2 * self.width), work / self.totals.size)

    def select(self, rows: NDArray[Any] | slice, *, are_distinct: bool = False) -> "MixedRows":
        """These rows, over the same values. Row -1 is an empty one."""
        is_shared = self.is_shared or not (are_distinct or isinstance(rows, slice))
        if isinstance(rows, slice):
            starts, counts = np.ascontiguousarray(self.starts[rows]), np.ascontiguousarray(self.counts[rows])
        else:
            (starts, counts), flat = (
                empty_index(len(rows)),
                np.require(rows, np.int64 if rows.itemsize > 4 else np.int32, ["C", "A"]),
            )
            kernel.take_index(self, flat, starts, counts)
        return replace(self, starts=starts, counts=counts, is_shared=is_shared)

    def only(self, is_kept: NDArray[np.bool_]) -> "MixedRows":
        """With the other rows empty, over the same values. The rows must not be `over` words."""
        return replace(self, counts=self.counts * is_kept)

    def distinct(self) -> tuple["MixedRows", I32]:
        """One of the rows of each start, over the same values, and which of them each row is."""
        chosen, numbers = group_equal(np.where(self.counts > 0, self.starts, -1))
        return replace(self.select(chosen), is_shared=False), numbers

    def expanded(self, numbers: NDArray[Any]) -> "MixedRows":
        """Undo `distinct`."""
        return self.select(numbers, are_distinct=len(numbers) == len(self.counts))

    def compacted(self, runner: Runner = ONE_THREAD, longest_list: int | None = None) -> "MixedRows":
        """A copy with values of its own, by default in the smallest form. Shared rows stay shared."""
        if self.is_shared:
            distinct, numbers = self.distinct()
            return distinct.compacted(runner, longest_list).expanded(numbers)
        copy = MixedRows.laid_out(self.counts, self.columns, longest_list)
        self._write(copy, runner)
        return copy

    def to_mixed(self, runner: Runner = ONE_THREAD) -> "MixedRows":
        return self

    def to_words(self, runner: Runner = ONE_THREAD) -> Words:
        """New bit rows."""
        words = empty_words(*self.shape)
        if words.size:
            starts = np.arange(0, 2 * words.size, 2 * self.width, dtype=np.int64)
            self._write(
                MixedRows(starts, self.counts, words.reshape(-1).view(np.int32), self.columns, ALL_BITS),
                runner,
            )
        return words

    def to_lists(self, runner: Runner = ONE_THREAD, *, entry_bytes: int = 4) -> Csr:
        """New compact, padded lists. The caller needs this much memory for each entry."""
        what = f"the positions of {self.ones:,} entries"
        require_memory(entry_bytes * self.ones, what, "keep them packed, or convert blocks of rows")
        offsets, size = layout(self.counts, self.columns, ALL_LISTS)
        lists = Csr(offsets, np.empty(size + PADDING, np.int32))
        lists.values[size:] = 0
        self._write(MixedRows(offsets[:-1], self.counts, lists.values, self.columns, ALL_LISTS), runner)
        return lists

    def _write(self, target: "MixedRows", runner: Runner) -> None:
        """The target has the same counts, and its rows lie in order."""
        rows, size = len(self.counts), len(target.values)
        cuts = even_cuts(rows, costs.LIST_PASS + costs.READ * size / max(rows, 1) / 2)
        if len(cuts) > 2 and size > _WORTH_WEIGHING * rows:
            cuts = offset_cuts(np.append(target.starts, size), costs.READ / 2)
        runner.run(partial(kernel.convert, self, target), cuts)

    def columns_of(self, row: int) -> NDArray[Any]:
        """Those of one row, perhaps in place."""
        start, count = self.starts.item(row), self.counts.item(row)
        if count <= self.longest_list:
            return self.values[start : start + count]
        return ones_of(self.values[start : start + 2 * self.width].view(np.uint64))

    def has_entry(self, row: int, column: int) -> bool:
        if self.counts.item(row) > self.longest_list:
            return bool(self.values.item(self.starts.item(row) + (column >> 5)) >> (column & 31) & 1)
        columns = self.columns_of(row)
        place = columns.searchsorted(np.int32(column))
        return bool(place < len(columns) and columns.item(place) == column)

    def has_entries(
        self, rows: NDArray[Any], columns: NDArray[Any], runner: Runner = ONE_THREAD
    ) -> NDArray[np.bool_]:
        """Whether each is set, pairing positions as NumPy does. -1 is in no row or column."""
        sides = np.broadcast_arrays(rows, columns)
        found = np.empty(sides[0].size, np.uint8)
        rows, columns = (side.astype(np.int32, "C").ravel() for side in sides)
        runner.run(
            partial(kernel.find_entries, self, rows, columns, found), even_cuts(len(found), costs.HASH)
        )
        return found.view(bool).reshape(sides[0].shape)


def empty_index(rows: int, allocate: Any = np.empty) -> tuple[I64, I32]:
    require_memory(INDEX_BYTES * rows, f"a BitMatrix of {rows:,} rows", "work on blocks of rows")
    both = allocate(3 * rows, np.int32)
    return both[: 2 * rows].view(np.int64), both[2 * rows :]


def layout(counts: I32, columns: int, longest_list: int) -> tuple[I64, int]:
    """Where rows start if they lie in order, with their end as a last start; and that end."""
    starts = np.empty(len(counts) + 1, np.int64)
    kernel.lay_out(counts, width_of(columns), longest_list, starts)
    return starts, int(starts[-1])


def group_equal(keys: I64) -> tuple[NDArray[np.intp], I32]:
    """The first position of each distinct key, ascending, and for each key the number of its group."""
    numbers = by_hashing(keys)[0]
    highest = np.maximum.accumulate(numbers)
    return np.flatnonzero(np.diff(highest, prepend=np.int32(-1))), numbers
