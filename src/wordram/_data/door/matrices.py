"""Whatever holds a dense matrix or a vector, and the labels of its axes."""

import array as standard_array
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.arrow import ArrowColumn
from wordram._data.door.columns import Column, ColumnReader, either, missing_error, plain_array
from wordram._data.door.foreign import (
    bitarray_bits,
    is_array,
    is_bitarray,
    is_instance,
    is_numeric_frame,
    is_series,
    is_sparse,
    stored_values,
)
from wordram._data.door.frames import Frame, as_frame, is_positions
from wordram._data.doubts import doubt
from wordram._data.label_objects import are_missing
from wordram._runtime import ONE_THREAD, require_memory

Axes: TypeAlias = tuple[Any, Any]  # the labels of the rows and of the columns, each perhaps None

_PLAIN = {list, tuple, range, np.ndarray, bool, int, float, memoryview, standard_array.array}
_NUMBERS = (int, float, np.number, np.bool_)


class Entries(NamedTuple):
    values: NDArray[Any]  # numbers; a missing one is not zero
    missing: NDArray[np.bool_] | None = None  # nulls, and perhaps NaN too


def doubt_nan() -> None:
    doubt(
        "a matrix has missing values (NaN), which are read as true since they are not zero; "
        "fill them first, with fillna(0), fill_null(0) or numpy.nan_to_num, or pass `data != 0` to keep them"
    )


def doubt_sparse_nan(matrix: Any) -> None:
    if matrix.dtype.kind == "f" and has_nan(stored_values(matrix)):
        doubt_nan()


def has_nan(array: NDArray[Any]) -> bool:
    return array.dtype.kind in "fc" and bool(array.size and np.isnan(array.min()))


def has_weights(matrix: Any) -> bool:
    """Whether an array or a sparse matrix has values other than zero and one."""
    if matrix.dtype == bool:
        return False
    values = stored_values(matrix) if is_sparse(matrix) else matrix
    return bool(np.count_nonzero(values) != np.count_nonzero(values == 1))


def numeric_array(data: Any, expected: str) -> NDArray[Any]:
    """A matrix or a vector as an array. The caller must doubt any NaN."""
    if type(data) is np.ndarray and data.dtype.kind in "biuf":
        return data
    return doubted(entries_of(data, expected), data)


def doubted(entries: Entries, data: Any) -> NDArray[Any]:
    if hasattr(data, "filled") and entries.missing is not None:
        raise ValueError("the array has masked entries; fill them first")
    if entries.missing is not None and not has_nan(entries.values):
        doubt_nan()
    return entries.values


def entries_of(data: Any, expected: str) -> Entries:
    if hasattr(type(data), "iter_pairs"):  # Its pairs would pass for rows.
        raise TypeError(f"{expected}, not a Relation; pass r.matrix to go by position")
    if is_numeric_frame(data):
        return Entries(data.to_numpy() if len(set(data.dtypes)) <= 1 else data.to_numpy(np.float64))
    table = None if type(data) in _PLAIN else as_frame(data)
    if isinstance(table, Frame):
        return frame_entries(table, range(table.width), expected)
    if isinstance(table, ArrowColumn) and table.is_list:
        data = table.objects("a matrix").tolist()
    elif table is not None or is_series(data):
        column = ColumnReader(ONE_THREAD).read(table or data, "a vector")
        if column.values.dtype != object:
            return _column_entries(column, expected)
        data = column.values.tolist()
    try:
        array = np.asarray(_plain(data, 2))
    except ValueError as error:
        raise ValueError("the rows of a matrix must all have the same length") from error
    if array.dtype == object and array.ndim:
        entries = array.ravel().tolist()
        if all(issubclass(kind, _NUMBERS) for kind in set(map(type, entries))):
            return Entries(array != 0, either(are_missing(entries).reshape(array.shape)))
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{expected}, not {f'{array.dtype} entries' if array.ndim else type(data).__name__}")
    return Entries(array, plain_array(data)[1] if hasattr(data, "filled") else None)


def _plain(data: Any, depth: int) -> Any:
    """Rows that NumPy cannot misread. It would take a container of bits by the bytes of its buffer."""
    if type(data) in (list, tuple) and depth == 2 and not set(map(type, data)) <= _PLAIN:
        return [_plain(row, 1) for row in data]
    if type(data) in _PLAIN or isinstance(data, (*_NUMBERS, str, bytes, bytearray)):
        return data
    if is_bitarray(data):
        return bitarray_bits(data)
    if is_sparse(data) or is_array(data):
        array = data.toarray() if is_sparse(data) else np.asarray(data)
        return array[0] if depth == 1 and array.ndim == 2 and len(array) == 1 else array
    if hasattr(data, "__array_interface__"):
        return data
    if hasattr(data, "as_py"):
        return data.as_py()
    is_sequence = hasattr(data, "__len__") and hasattr(data, "__getitem__")
    if is_sequence and not (
        isinstance(data, Mapping) or hasattr(data, "isdisjoint") or hasattr(data, "union")
    ):
        return _plain(list(data), depth)
    opaque = np.empty((), object)
    opaque[()] = data
    return opaque


def _column_entries(column: Column, expected: str) -> Entries:
    present = column.without(column.missing).values
    if column.strings is not None or not (
        present.dtype.kind in "biufc" or all(isinstance(value, _NUMBERS) for value in present.tolist())
    ):
        raise TypeError(f"{expected}, not {'strings' if column.strings else f'{present.dtype} entries'}")
    values = np.ones(len(column.values), bool)
    values[slice(None) if column.missing is None else ~column.missing] = present != 0
    return Entries(values, column.missing)


def frame_entries(frame: Frame, positions: Any, expected: str) -> Entries:
    """These columns of a table, each read in its own type."""
    reader, values, missing = ColumnReader(ONE_THREAD), np.empty((len(positions), 0), bool), None
    for place, (position, data) in enumerate(zip(positions, frame.take(positions), strict=True)):
        title = frame.title(position)
        entries = _column_entries(reader.read(data, title), f"{expected}; {title} must hold numbers")
        if not place:
            require_memory(len(positions) * len(entries.values), "the entries of a table")
            values = np.empty((len(positions), len(entries.values)), bool)
        values[place] = entries.values
        if entries.missing is not None:
            missing = np.zeros(values.shape, bool) if missing is None else missing
            missing[place] = entries.missing
    return Entries(values.T, None if missing is None else missing.T)


def without_gaps(entries: Entries, names: Any, advice: str | None) -> NDArray[Any]:
    """The entries with the missing ones as zeros; or, given advice on how to ask for that, an error."""
    values = entries.values
    missing = either(entries.missing, np.isnan(values) if has_nan(values) else None)
    if missing is None or values.ndim != 2:
        return values
    if advice is None:
        return np.asarray((values != 0) & ~missing)
    row, column = np.argwhere(missing)[0].tolist()
    raise missing_error(f"column {column if names is None else names.item(column)!r}, row {row}", advice)


def axes_of(data: Any) -> Axes:
    """A frame's labels. A vector has only the second."""
    if type(data) is np.ndarray or hasattr(data, "to_packed"):
        return None, None
    if is_series(data):
        return None, data.index
    if is_instance(data, "pandas", "DataFrame"):
        return data.index, data.columns
    return None, getattr(
        data, "column_names", data.columns if is_instance(data, "polars", "DataFrame") else None
    )


def doubt_alignment(first: Any, second: Any, what: str) -> None:
    """Warn if two axes that are matched by position have labels that say otherwise."""
    if first is None or second is None or first is second or len(first) != len(second):
        return
    if hasattr(first, "equals") and first.equals(second):
        return
    ours, theirs = list(map(str, first)), list(map(str, second))
    if ours != theirs and not (
        set(ours).isdisjoint(theirs) and (is_positions(first) or is_positions(second))
    ):
        place = next(place for place, label in enumerate(ours) if label != theirs[place])
        doubt(
            f"{what} are matched by position, but their labels differ: {ours[place]!r} meets "
            f"{theirs[place]!r}; align them first with reindex, or pass to_numpy() of each to go by position"
        )


def doubt_square(axes: Axes) -> None:
    """For a call to which row i and column i are one vertex."""
    doubt_alignment(*axes, "the rows and the columns")
