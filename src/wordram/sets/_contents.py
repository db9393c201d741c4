"""A family's contents as flat arrays: from the caller's sets, into a store, and out again."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.columns import labels_of
from wordram._data.door.foreign import is_sparse, sparse_rows
from wordram._data.door.headers import MEMBERSHIPS
from wordram._data.door.indicators import Indicators, indicators_of
from wordram._data.door.matrices import doubt_sparse_nan
from wordram._data.door.pairs import PairReading
from wordram._data.door.sets import SetReading, require_sets
from wordram._data.input_types import SetsLike
from wordram._data.label_objects import all_integers
from wordram._data.labels import Labels, as_labels
from wordram._data.numbering import Coded, number_labels, spelled_out
from wordram._data.string_table import StringTable
from wordram._native import I64, U64, padded
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts, offsets_of, require_memory, run_in_order
from wordram.matrix import BitMatrix, Relation
from wordram.matrix.internal import LabelledRows, from_lists
from wordram.sets._family import Family
from wordram.sets.store import SetStore

_LEAST_BYTES_PER_ELEMENT = 15


@dataclass(eq=False)
class Contents(Csr):
    """The labels of each set, or their codes in a dictionary; perhaps with repeats, and unpadded."""

    names: list[Hashable] | None = None
    dictionary: Labels | StringTable | None = None
    has_repeats: bool = True  # False if no set can hold a value twice

    @staticmethod
    def of_labels(offsets: I64, elements: Labels | Coded, names: list[Hashable] | None = None) -> "Contents":
        if isinstance(elements, Coded):
            return Contents(offsets, elements.codes, names, elements.dictionary)
        return Contents(offsets, elements, names)

    @property
    def elements(self) -> Labels | Coded:
        return self.values if self.dictionary is None else Coded(self.values, self.dictionary)

    def state(self) -> tuple[Any, ...]:
        """What a pickle holds."""
        return self.names, self.offsets, self.values

    @staticmethod
    def of_state(state: tuple[Any, ...]) -> "Contents":
        names, offsets, labels = state
        return Contents(offsets, labels, names)


# What a family is built from. Families, relations and matrices are iterables, and so are among `SetsLike`.
FamilyLike: TypeAlias = SetsLike | Contents


def contents_of(sets: Any) -> Contents:
    """With the labels themselves as values."""
    contents = coded_contents(sets, False, ONE_THREAD)
    return Contents(contents.offsets, spelled_out(contents.elements), contents.names)


def coded_contents(sets: Any, drop_missing: bool, runner: Runner) -> Contents:
    if isinstance(sets, Family):
        with sets._gate:
            offsets, codes = read_store(sets._store, sets._keys.all_slots())
            sets = Contents(offsets, sets._codes.decode(codes), sets._keys.names())
    if isinstance(sets, Contents):
        if sets.dictionary is not None:
            return sets
        return replace(sets, values=as_labels(sets.values, "elements", fractions=True))
    if isinstance(sets, Relation):
        return contents_of_indicators(Indicators(sets.matrix, sets.sources, sets.targets))
    if isinstance(sets, BitMatrix) or is_sparse(sets):
        is_dropping = drop_missing and is_sparse(sets)
        return contents_of_indicators(indicators_of(sets, None, True) if is_dropping else Indicators(sets))
    return Contents.of_labels(*SetReading(drop_missing, runner).read(sets))


def contents_of_indicators(table: Indicators) -> Contents:
    if is_sparse(table.matrix):
        require_sets(table.matrix.shape[0])
        doubt_sparse_nan(table.matrix)
        rows = sparse_rows(table.matrix)
    else:
        matrix = BitMatrix(table.matrix)
        require_sets(len(matrix))
        lists = matrix._storage.to_lists()
        rows = Csr(lists.offsets, lists.entries)
    return replace(named_contents(rows, table.rows, table.columns), has_repeats=False)


def labelled_rows_of(family: Family, runner: Runner) -> LabelledRows:
    """The (key, element) pairs. The keys keep their order."""
    contents = coded_contents(family, False, runner)
    ids, elements = number_labels(contents.elements, runner)
    keys = as_labels(
        np.arange(contents.count) if contents.names is None else contents.names, "keys", fractions=True
    )
    return LabelledRows(from_lists(Csr(contents.offsets, ids), len(elements), runner), keys, elements)


def named_contents(rows: Csr, keys: Labels | None, columns: Labels | None) -> Contents:
    """The rows of a matrix, whose axes may have labels."""
    names = None if keys is None else keys.tolist()
    if columns is None:
        return Contents(rows.offsets, rows.values, names)
    ids, distinct = number_labels(columns, ONE_THREAD)
    if len(distinct) < len(columns):
        raise ValueError(f"two columns have the same name, {distinct.item(np.bincount(ids).argmax())!r}")
    if columns.dtype != object or all_integers(columns):
        return Contents(rows.offsets, as_labels(columns.take(rows.values), "elements"), names)
    return Contents(rows.offsets, rows.values.astype(np.int32), names, columns)


def contents_of_pairs(data: Any, columns: Any, drop_missing: bool, runner: Runner) -> Contents:
    if isinstance(data, Relation) and columns is None:
        return coded_contents(data, drop_missing, runner)
    if isinstance(data, BitMatrix) or is_sparse(data):
        raise TypeError("from_pairs takes (set, element) rows; SetFamily.from_matrix reads a matrix")
    calls = "SetFamily.from_pairs", "SetFamily.from_matrix"
    reading = PairReading("(set, element) rows", MEMBERSHIPS, *calls, columns, drop_missing, runner=runner)
    return grouped(*reading.sides(data), runner)


def grouped(keys: Labels | Coded, elements: Labels | Coded, runner: Runner) -> Contents:
    """From (key, element) rows. Integer keys ascend, and others come as they first appear."""
    sets, names = number_labels(keys, runner)
    if (sets[1:] >= sets[:-1]).all():
        offsets = np.flatnonzero(np.diff(sets, prepend=np.int32(-1), append=np.int32(len(names))) != 0)
        return Contents.of_labels(offsets, elements, names.tolist())
    rows = Csr(np.arange(len(sets) + 1), padded(sets)).transposed(len(names))
    contents = Contents.of_labels(rows.offsets, elements, names.tolist())
    return replace(contents, values=contents.values.take(rows.entries))


def contents_of_csr(offsets: Any, values: Any) -> Contents:
    cuts, labels = labels_of(offsets, "offsets"), labels_of(values, "values")
    if cuts.dtype == object and not all_integers(cuts):
        raise TypeError("offsets must be integers")
    if not len(cuts) or cuts[0] != 0 or cuts[-1] != len(labels):
        found = f"from {cuts[0]} to {cuts[-1]}" if len(cuts) else "be empty"
        raise ValueError(
            f"offsets must run from 0 to len(values) = {len(labels)}, not {found}; "
            "SetFamily(column) reads a slice of an Arrow or polars column of lists"
        )
    if (falls := cuts[1:] < cuts[:-1]).any():
        raise ValueError(f"offsets must never fall, but offsets[{falls.argmax() + 1}] does")
    return Contents(cuts.astype(np.int64), labels)


def fill_store(store: SetStore, offsets: I64, codes: U64) -> None:
    require_memory(_LEAST_BYTES_PER_ELEMENT * len(codes), f"a family of {len(codes):,} elements")

    def fill(start: int, stop: int) -> None:
        store.fill(offsets, codes, int(np.searchsorted(offsets, start, "right")) - 1, start, stop)

    run_in_order(fill, even_cuts(len(codes), costs.INSERT))


def read_store(store: SetStore, slots: I64) -> tuple[I64, U64]:
    offsets = offsets_of(store.sizes(slots))
    codes = np.empty(offsets[-1], np.uint64)
    store.write_sets(slots, offsets, codes)
    return offsets, codes
