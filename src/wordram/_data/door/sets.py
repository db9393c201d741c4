"""Whatever holds sets, or one set: rows of elements, columns of lists, and rows that stand for their ones."""

from collections.abc import Hashable, Iterable, Mapping, Set
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.arrow import ArrowColumn, is_readable
from wordram._data.door.columns import (
    Column,
    ColumnReader,
    complete_column,
    drop_advice,
    either,
    is_column,
    labels_of,
    missing_error,
    plain_array,
)
from wordram._data.door.foreign import (
    bitarray_bits,
    is_array,
    is_bitarray,
    is_pandas_column,
    is_series,
    is_sparse,
    sparse_rows,
)
from wordram._data.door.frames import Frame, as_frame, is_positions
from wordram._data.door.graphs import is_foreign_graph
from wordram._data.door.samples import LONG_SAMPLE
from wordram._data.doubts import doubt
from wordram._data.label_objects import are_missing
from wordram._data.labels import Labels, as_labels, join_labels
from wordram._data.numbering import Coded, spelled_out
from wordram._native import I64
from wordram._runtime import ONE_THREAD, Runner, offsets_of, require_memory

_BYTES_PER_SET = 128
_CONTAINERS = frozenset({list, tuple, set, frozenset, range})
_NARROWEST_INDICATOR = 3
_SAMPLE = 1 << 16


class Sets(NamedTuple):
    offsets: I64
    elements: Labels | Coded
    names: list[Hashable] | None = None


def require_sets(count: int) -> None:
    require_memory(_BYTES_PER_SET * count, f"a family of {count:,} sets")


def elements_of(items: Any, name: str, largest: int, *, fractions: bool = False) -> Labels:
    """The elements of one set. A row of zeros and ones would be longer than the `largest` element known."""
    if type(items) not in _CONTAINERS and not (type(items) is np.ndarray and items.dtype.kind != "b"):
        if (ones := _ones_of(items, name)) is not None:
            return ones
        _doubt_text(items, name)
    labels = labels_of(items, name, fractions=fractions)
    if _is_indicator_row(labels, largest) and not isinstance(items, Set):
        doubt(
            f"{name} are read as elements, but look like a row of an indicator matrix; "
            "pass numpy.flatnonzero(row) or a row of bools for its columns, or a set for these elements"
        )
    return labels


def _is_indicator_row(labels: Labels, largest: int) -> bool:
    if len(labels) < _NARROWEST_INDICATOR or len(labels) <= largest or not _are_indicators(labels, 1):
        return False
    return bool(labels.min() in (0, "0") or len(labels) > 2 * _NARROWEST_INDICATOR)


def _ones_of(row: Any, name: str) -> Labels | None:
    """The set columns of a sparse row or of a row of bits; None for any other object."""
    if is_sparse(row):
        if row.ndim == 2 and 1 not in row.shape:
            raise ValueError(f"{name} must be one row of a matrix, not of shape {row.shape}")
        return as_labels(
            sparse_rows(row if row.shape[:-1] == (1,) else row.reshape((1, -1))).entries.copy(), name
        )
    if is_bitarray(row):
        return np.flatnonzero(bitarray_bits(row))
    if hasattr(row, "to_packed") and len(row) == 1:  # a BitMatrix
        return np.flatnonzero(row[0])
    if (
        not is_column(row)
        or "bool" not in str(getattr(row, "dtype", None) or getattr(row, "type", "")).lower()
    ):
        return None
    if tuple(getattr(row, "shape", ()))[:-1] == (1,):
        row = np.asarray(row)[0]
    column = complete_column(row, name)
    if column.values.dtype != bool:
        return None
    ones = np.flatnonzero(column.values)
    return labels_of(row.index[ones], name, fractions=True) if is_series(row) else ones


def _doubt_text(members: Any, name: str) -> bool:
    if is_text := isinstance(members, str | bytes) and len(members) > 1:
        doubt(
            f"{name}: the string {members[:40]!r} is read as a set of its characters; "
            "pass [text] for one element, text.split(...) for several, or list(text) for characters"
        )
    return is_text


def _are_indicators(labels: Labels, rows: int) -> bool:
    """Whether rows of one length are all zeros and ones, or counts that are mostly zero."""
    if labels.dtype == object:
        return set(labels[:_SAMPLE].tolist()) <= {"0", "1"}
    sample = labels[:_SAMPLE]
    are_counts = len(labels) > 3 * rows and 2 * np.count_nonzero(sample) < len(sample)
    return bool((are_counts or (sample[-1] <= 1 and sample.max() <= 1)) and sample.min() >= 0)


def _doubt_even_rows(sets: Sets) -> None:
    rows, size = len(sets.offsets) - 1, int(sets.offsets[-1])
    if not size or sets.offsets[1] * rows != size:
        return
    width = size // rows
    if width < 2 or (np.diff(sets.offsets) != width).any():
        return
    rows = min(rows, 1 + _SAMPLE // width)
    if isinstance(elements := sets.elements, Coded):
        elements = spelled_out(elements._replace(codes=elements.codes[: rows * width]))
    elements = elements[: rows * width]
    last_two = elements.reshape(rows, width)[:, -2:]
    repeats = last_two[last_two[:, 0] == last_two[:, 1], 0].tolist()
    if repeats and all(type(pad) in (int, str) and pad in (-1, "") for pad in repeats):
        doubt(
            f"rows seem to be padded with {repeats[0]!r}, which is read as an element; "
            "pad with None and pass drop_missing=True, or pass map(set, rows) to keep it"
        )
    elif (width >= _NARROWEST_INDICATOR or (rows > 2 and repeats)) and _are_indicators(elements, rows):
        doubt(
            "each row is read as a list of elements, but the rows look like those of an indicator matrix; "
            "SetFamily.from_matrix(rows) reads their columns, and map(set, rows) keeps them as elements"
        )


class SetReading(NamedTuple):
    drop_missing: bool = False
    runner: Runner = ONE_THREAD

    def read(self, data: Any) -> Sets:
        sets = self._read(data)
        _doubt_even_rows(sets)
        return sets

    def _read(self, data: Any) -> Sets:
        if isinstance(data, Mapping):
            return self._of_iterable(data.values(), _keys_of(data))
        table = None if type(data) in _CONTAINERS else as_frame(data)
        if isinstance(table, Frame):
            return self._of_frame(table)
        if table is not None or is_pandas_column(data):
            return self._of_column(table or data, data.index.tolist() if is_series(data) else None)
        if is_array(data) and len(getattr(data, "shape", ())) == 2:
            return self._of_array(*plain_array(data))
        if isinstance(data, str | bytes) or is_foreign_graph(data) or not np.iterable(data):
            advice = "; neighborhoods gives a graph's sets of neighbours" if is_foreign_graph(data) else ""
            raise TypeError(
                "sets must be an iterable of iterables, a mapping, a column of lists, a sparse matrix or a "
                f"BitMatrix, not {type(data).__name__}{advice}"
            )
        return self._of_iterable(data, None)

    def _of_array(self, array: NDArray[Any], masked: NDArray[np.bool_] | None) -> Sets:
        require_sets(len(array))
        if array.dtype == bool and masked is None:
            return Sets(offsets_of(np.count_nonzero(array, axis=1)), array.nonzero()[1].copy())
        flat = array.ravel() if masked is None else np.ma.MaskedArray(array, masked).ravel()
        column = ColumnReader(self.runner).read(flat, "a set")
        return self._whole(np.arange(len(array) + 1) * array.shape[1], column, None)

    def _of_frame(self, frame: Frame) -> Sets:
        """One column of lists, and perhaps one of keys, as a group-by leaves them."""
        if not has_lists(frame):
            raise TypeError(
                "a DataFrame could hold sets in several ways: SetFamily.from_pairs(frame) reads (set, "
                "element) rows, SetFamily.from_matrix(frame) an indicator table, SetFamily(frame[name]) a "
                "column of lists, and SetFamily(frame.to_numpy(), drop_missing=True) a set in each row"
            )
        columns = frame.take(range(frame.width))
        members = columns.pop(_list_columns(frame)[0])
        keys = columns[0] if columns else None if is_positions(frame.row_labels) else frame.row_labels
        names = None if keys is None else labels_of(keys, "the keys", fractions=True).tolist()
        return self._of_column(members, names)

    def _of_column(self, column: Any, names: list[Hashable] | None) -> Sets:
        if hasattr(getattr(column, "dtype", None), "pyarrow_dtype"):
            column = ArrowColumn.of(getattr(column, "array", column).__arrow_array__())
        if not isinstance(column, ArrowColumn):
            return self._of_iterable(column, names)
        if not column.is_list or not is_readable(column.field.children[0]):
            return self._of_iterable(column.objects("sets"), names)
        offsets, flat = column.flattened()
        elements, nulls = ColumnReader(self.runner).read(flat, "a set"), either(column.nulls())
        if nulls is not None:
            if not self.drop_missing:
                raise _missing_set(names, int(nulls.argmax()))
            elements = elements._replace(missing=either(elements.missing, nulls.repeat(np.diff(offsets))))
        if elements.values.dtype == bool and elements.missing is None:
            ones = np.flatnonzero(elements.values)
            new_offsets = ones.searchsorted(offsets)
            return Sets(new_offsets, ones - offsets[:-1].repeat(np.diff(new_offsets)), names)
        return self._whole(offsets, elements, names)

    def _whole(self, offsets: I64, column: Column, names: list[Hashable] | None, first_row: int = 0) -> Sets:
        """Drop or refuse the missing elements."""
        if column.missing is not None:
            if not self.drop_missing:
                place = int(column.missing.argmax())
                row = int(offsets.searchsorted(place, "right")) - 1
                raise _missing_set(names, first_row + row, f"column {place - offsets[row]} of ")
            offsets = offsets - offsets_of(column.missing)[offsets]
        return Sets(offsets, column.without(column.missing).labels("a set"), names)

    def _of_iterable(self, sets: Iterable[Any], names: list[Hashable] | None) -> Sets:
        """Coercing costs microseconds a call, so each run of like sets is coerced as one."""
        lengths: list[int] = []
        parts: list[Labels] = []
        for dtype, run in groupby(sets, _array_dtype):
            first_row = len(lengths)
            if dtype:
                arrays = [members.copy() for members in run]  # a generator may reuse its array
                lengths.extend(map(len, arrays))
                flat: Any = np.concatenate(arrays)
            else:
                flat = self._flattened(run, lengths, names)
            try:
                parts.append(as_labels(flat, "a set"))
            except ValueError:
                column = Column(np.fromiter(flat, object), either(are_missing(list(flat))))
                whole = self._whole(offsets_of(np.array(lengths[first_row:])), column, names, first_row)
                lengths[first_row:] = np.diff(whole.offsets).tolist()
                parts.append(spelled_out(whole.elements))
        return Sets(offsets_of(np.array(lengths, np.int64)), join_labels(parts), names)

    def _flattened(self, sets: Iterable[Any], lengths: list[int], names: list[Hashable] | None) -> list[Any]:
        elements: list[Any] = []
        plain: set[type] = set(_CONTAINERS)
        has_doubted = False
        for members in sets:
            before = len(elements)
            if type(members) not in plain:
                row, given = len(lengths), members
                has_doubted = has_doubted or _doubt_text(members, f"set {row}") or _doubt_flags(members)
                members = self._members(members, row, names)
                # The first sets of a type stand for the rest, which then need no look.
                if (
                    members is given
                    and row >= LONG_SAMPLE
                    and (has_doubted or not isinstance(given, str | bytes))
                ):
                    plain.add(type(given))
            elements.extend(members)
            lengths.append(len(elements) - before)
        return elements

    def _members(self, members: Any, row: int, names: list[Hashable] | None) -> Iterable[Any]:
        if hasattr(members, "as_py"):
            members = members.as_py()
        if (ones := _ones_of(members, f"set {row}")) is not None:
            return list(ones.tolist())
        if is_column(members):
            column = ColumnReader(ONE_THREAD).read(members, f"set {row}")
            return list(column.values) if column.values.dtype.kind in "mM" else column.objects()
        if np.iterable(members):
            return members
        if not are_missing([members])[0]:
            raise TypeError(f"each set must be an iterable, but set {row} is {members!r}")
        if not self.drop_missing:
            raise _missing_set(names, row)
        return ()


def _keys_of(sets: Mapping[Any, Any]) -> list[Hashable]:
    keys = list(sets)
    return (
        [key.as_py() if hasattr(key, "as_py") else key for key in keys]
        if keys and hasattr(keys[0], "as_py")
        else keys
    )


def _missing_set(names: list[Hashable] | None, row: int, within: str = "") -> ValueError:
    key = "" if names is None else f" (set {names[row]!r})"
    return missing_error(f"{within}row {row}{key}", drop_advice("SetFamily"))


def _doubt_flags(members: Any) -> bool:
    is_row = isinstance(members, dict) and any(
        type(value) in (int, bool) and not value for value in members.values()
    )
    if is_row := is_row and all(type(value) in (int, bool) and value in (0, 1) for value in members.values()):
        doubt(
            "a dict of zeros and ones is read as the set of all its keys; "
            "SetFamily.from_matrix reads a frame of such rows, and set(row) keeps every key"
        )
    return is_row


def has_lists(frame: Frame) -> bool:
    return frame.width <= 2 and len(_list_columns(frame)) == 1


def _list_columns(frame: Frame) -> list[int]:
    heads = frame.head(LONG_SAMPLE).take(range(frame.width))
    return [position for position, column in enumerate(heads) if _holds_lists(column)]


def _holds_lists(column: Any) -> bool:
    if isinstance(column, ArrowColumn):
        return column.is_list
    return any(isinstance(value, list | tuple | set | frozenset | np.ndarray) for value in column)


def _array_dtype(members: Any) -> str:
    """The dtype of a plain one-dimensional array of elements, and "" for anything else."""
    is_plain = type(members) is np.ndarray and members.ndim == 1 and members.dtype != bool
    return members.dtype.str if is_plain else ""
