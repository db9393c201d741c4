"""Mapping labels to the numbers 0, 1, 2, ... that kernels index by."""

from collections.abc import Callable, Hashable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import csr_of, width_of
from wordram._data.label_objects import all_integers, number_objects
from wordram._data.labels import Labels, fits_int32, narrowed
from wordram._data.numbering_kernel import (
    count_if_in_order,
    look_up,
    mark_bits,
    mark_present,
    narrow,
    number_by_appearance,
    number_by_hashing,
    number_small,
    rank_in_bits,
)
from wordram._data.string_table import StringTable
from wordram._native import I32, I64
from wordram._runtime import (
    Runner,
    ScratchPool,
    costs,
    even_cuts,
    is_slight,
    offsets_of,
    require_memory,
    run_in_order,
    seed_word,
)

MAX_DISTINCT = 2**31 - 1
_HASHING_STEP = 1 << 16
_BITS_PER_LABEL = 32  # of a bitmap that numbers labels, at the most
_FEWEST_FOR_TABLE = 4096  # strings; for fewer, a dictionary is as fast
_BYTES_PER_TABLE_BYTE = 3  # the table once it has grown again, and then Python's strings


class Coded(NamedTuple):
    """Labels that are not all integers, as positions among distinct ones. Some of those may be unused."""

    codes: I32
    dictionary: Labels | StringTable
    is_scratch: bool = False  # whether numbering may overwrite the codes


def spelled_out(labels: Labels | Coded) -> Labels:
    if not isinstance(labels, Coded):
        return labels
    if not len(labels.codes):
        return np.empty(0, np.int64)
    if isinstance(labels.dictionary, StringTable):
        labels = Coded(*by_appearance(labels._replace(is_scratch=False)))
    return labels.dictionary.take(labels.codes)


def all_strings(table: StringTable, encoding: bytes | None = None) -> Labels:
    return table.take(np.arange(len(table), dtype=np.int32), encoding)


class StringNumbering:
    """Gives strings their codes in `table`, from any number of threads.

    A thread that finds the table in use takes a spare one, so codes are right only after `settle`.
    """

    def __init__(self) -> None:
        self.table = StringTable()
        self._tables = ScratchPool(StringTable, self.table)
        self._strays: list[tuple[StringTable, I32]] = []

    def add(self, number: Callable[[StringTable], object], codes: I32) -> None:
        """Have `number` write these codes."""
        with self._tables.borrowed() as table:
            before = table.nbytes
            number(table)
            if table.nbytes.bit_length() > before.bit_length():
                require_memory(_BYTES_PER_TABLE_BYTE * table.nbytes, f"over {len(table):,} distinct labels")
            if table is not self.table:
                self._strays.append((table, codes))

    def settle(self, runner: Runner) -> None:
        merged = {table: self._merged(table) for table in self._tables.idle if table is not self.table}

        def translate(index: int, _: int) -> None:
            table, codes = self._strays[index]
            look_up(codes, 0, merged[table], codes, 0, len(codes))

        runner.run(translate, range(len(self._strays) + 1))
        self._tables.idle, self._strays = [self.table], []

    def _merged(self, table: StringTable) -> I32:
        (data, spans), codes = table.spans(), np.empty(len(table), np.int32)
        for start in range(0, len(codes), _HASHING_STEP):
            part = slice(start, start + _HASHING_STEP)
            self.table.number_spans(data, spans[part, 0], spans[part, 1], codes[part])
        return codes


def first_appearances(codes: I32, count: int, *, in_place: bool = False) -> tuple[I32, I32]:
    """Number codes below `count` in order of first appearance. Returns the ids, and the code of each."""
    if (found := count_if_in_order(codes)) >= 0:
        return codes if in_place else codes.copy(), np.arange(found, dtype=np.int32)
    ids, seen, found = codes if in_place else np.empty(len(codes), np.int32), np.empty(count, np.int32), 0
    numbers = np.full(count, -1, np.int32)
    for start in range(0, len(codes), _HASHING_STEP):
        stop = min(start + _HASHING_STEP, len(codes))
        found = number_by_appearance(codes, numbers, seen, ids, found, start, stop)
    return ids, seen[:found]


def by_appearance(labels: Coded) -> tuple[I32, Labels]:
    ids, codes = first_appearances(labels.codes, len(labels.dictionary), in_place=labels.is_scratch)
    return ids, labels.dictionary.take(codes)


def number_labels(labels: Labels | Coded, runner: Runner) -> tuple[I32, Labels]:
    """Return (ids, distinct) with distinct[ids] equal to the labels.

    Distinct labels ascend if they are all integers, and otherwise keep their order of first appearance.
    """
    if not len(labels.codes if isinstance(labels, Coded) else labels):
        return np.empty(0, np.int32), np.empty(0, np.int32)
    if isinstance(labels, Coded):
        return by_appearance(labels)
    if labels.dtype == object:
        if strings := _as_strings(labels):
            return strings[0], all_strings(strings[1])
        numbers: dict[Hashable, int] = {}
        ids = number_objects(labels.tolist(), numbers)
        distinct = np.fromiter(numbers, object, len(numbers))
        return _ascending(ids, distinct, runner) if all_integers(numbers) else (ids, distinct)
    if (
        labels.dtype.kind == "i"
        and is_slight(costs.SCATTER * len(labels))
        and (found := number_small(labels))
    ):
        return found
    ids = np.empty(len(labels), np.int32)
    lowest, highest = extremes_of(labels, runner, ids)
    signed = labels.view(np.int64) if labels.dtype == np.uint64 else labels
    if highest - lowest < min(_BITS_PER_LABEL * len(labels) + 1024, MAX_DISTINCT):
        number = _by_table if highest - lowest < 2 * len(labels) + 1024 else _by_bitmap
        above_lowest = number(ids if fits_int32(lowest, highest) else signed, lowest, highest, ids, runner)
        return ids, narrowed(above_lowest.astype(labels.dtype) + lowest)
    del ids
    ids, distinct = by_hashing(signed)
    return _ascending(ids, narrowed(distinct.astype(labels.dtype)), runner)


def label_ids(labels: Labels, runner: Runner) -> tuple[I32, int]:
    """The ids of `number_labels` and how many there are, without the cost of the distinct strings."""
    ids, distinct = _as_strings(labels) or number_labels(labels, runner)
    return ids, len(distinct)


def _as_strings(labels: Labels) -> tuple[I32, StringTable] | None:
    if labels.dtype != object or len(labels) < _FEWEST_FOR_TABLE:
        return None
    table, ids = StringTable(), np.empty(len(labels), np.int32)
    return (ids, table) if table.number_objects(np.ascontiguousarray(labels), ids) else None


def extremes_of(integers: Labels, runner: Runner, copy: I32 | None = None) -> tuple[int, int]:
    """The lowest and the highest. There must be some. If they all fit 32 bits, `copy` gets them."""

    def of_range(start: int, stop: int) -> tuple[int, int]:
        if integers.dtype.kind == "i":
            return narrow(integers, copy, start, stop)
        if copy is not None:
            copy[start:stop] = integers[start:stop]
        return int(integers[start:stop].min()), int(integers[start:stop].max())

    extremes = runner.run(of_range, even_cuts(len(integers), costs.BYTE * integers.itemsize / 2))
    return min(map(min, extremes)), max(map(max, extremes))


def _by_table(labels: Labels, lowest: int, highest: int, ids: I32, runner: Runner) -> NDArray[np.intp]:
    """Write the ids, perhaps over the labels. Return the distinct labels, less the lowest."""
    cuts, span = even_cuts(len(labels), costs.READ), highest - lowest + 1
    marks = runner.at_most(1 + len(labels) // span).run_with_scratch(
        partial(mark_present, labels, lowest % 2**64), cuts, partial(np.zeros, span, np.uint8)
    )
    is_present = reduce(np.bitwise_or, marks)
    present, table = np.flatnonzero(is_present.view(bool)), None
    if len(present) < len(is_present):
        table = np.empty(len(is_present), np.int32)
        table[present] = np.arange(len(present), dtype=np.int32)
    if lowest or table is not None:
        runner.run(partial(look_up, labels, lowest % 2**64, table, ids), cuts)
    return present


def _by_bitmap(labels: Labels, lowest: int, highest: int, ids: I32, runner: Runner) -> NDArray[np.intp]:
    cuts = even_cuts(len(labels), costs.LIST_PASS)
    present = np.zeros(width_of(highest - lowest + 1), np.uint64)
    run_in_order(partial(mark_bits, labels, lowest % 2**64, present), cuts)
    before = offsets_of(np.bitwise_count(present))
    runner.run(partial(rank_in_bits, labels, lowest % 2**64, present, before, ids), cuts)
    return csr_of(present[None]).values


def by_hashing(labels: Labels) -> tuple[I32, I64]:
    """Number signed integers in order of first appearance."""
    ids = np.empty(len(labels), np.int32)
    table, distinct = np.empty(0, np.int32), np.empty(0, np.int64)
    count, seed = 0, seed_word(None)
    for start in range(0, len(labels), _HASHING_STEP):
        stop = min(start + _HASHING_STEP, len(labels))
        most = count + stop - start
        if most > MAX_DISTINCT:
            raise ValueError(f"too many distinct labels: the limit is about {MAX_DISTINCT:,}")
        if most > len(distinct):
            seen = distinct[:count]
            table = np.full(2 << most.bit_length(), -1, np.int32)
            distinct = np.empty(len(table) // 2, np.int64)
            number_by_hashing(seen, np.empty(count, np.int32), table, distinct, 0, seed, 0, count)
        count = number_by_hashing(labels, ids, table, distinct, count, seed, start, stop)
    return ids, distinct[:count]


def _ascending(ids: I32, distinct: Labels, runner: Runner) -> tuple[I32, Labels]:
    order = np.argsort(distinct)
    renumbered = np.empty(len(order), np.int32)
    renumbered[order] = np.arange(len(order), dtype=np.int32)
    runner.run(partial(look_up, ids, 0, renumbered, ids), even_cuts(len(ids), costs.LOOKUP))
    return ids, distinct[order]
