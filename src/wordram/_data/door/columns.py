"""One column of any library: integers never through floats, strings as codes, and gaps marked."""

from collections.abc import Mapping, Set
from functools import partial
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.door.arrow import ArrowColumn, holds_strings, is_readable
from wordram._data.door.foreign import is_array, is_arrow, is_pandas_column
from wordram._data.label_objects import are_missing
from wordram._data.labels import Labels, as_labels
from wordram._data.numbering import Coded, StringNumbering, spelled_out
from wordram._data.numbering_kernel import look_up
from wordram._data.string_table import StringTable
from wordram._native import F64
from wordram._runtime import ONE_THREAD, Runner, costs, even_cuts, require_memory

_PLAIN = (list, tuple, set, frozenset, range, np.ndarray)
_NOT_REAL = (complex, np.complexfloating, np.timedelta64)
_BYTES_PER_ROW = 16


class Column(NamedTuple):
    values: NDArray[Any]  # as they came, or codes of `strings`; anything where one is missing
    missing: NDArray[np.bool_] | None = None  # None unless some value is
    strings: StringTable | None = None

    def without(self, dropped: NDArray[np.bool_] | None) -> "Column":
        """Leave out these rows, which include the missing ones."""
        return self if dropped is None else Column(self.values[~dropped], None, self.strings)

    def labels(self, name: str, *, fractions: bool = False) -> Labels | Coded:
        if self.strings is None or not len(self.values):
            return as_labels(self.values, name, fractions=fractions)
        return Coded(self.values, self.strings)

    def objects(self) -> list[Any]:
        """Python's values, with None for a missing one."""
        objects = np.full(len(self.values), None)
        present = self.without(self.missing).values
        if self.strings is not None:
            present = spelled_out(Coded(present, self.strings))
        objects[slice(None) if self.missing is None else ~self.missing] = present
        return list(objects)


def missing_error(place: str, advice: str = "") -> ValueError:
    return ValueError(f"a value is missing (null or NaN) in {place}{advice}")


def drop_advice(call: str) -> str:
    return call and f"; {call}(..., drop_missing=True) leaves it out"


def either(*masks: NDArray[np.bool_] | None) -> NDArray[np.bool_] | None:
    """Their union, or None if nothing is marked."""
    marked = [mask for mask in masks if mask is not None and mask.any()]
    return np.logical_or.reduce(marked) if marked else None


def is_column(data: Any) -> bool:
    return is_array(data) or is_arrow(data)


def labels_of(items: Any, name: str, *, fractions: bool = False) -> Labels:
    """Coerce any column or iterable of labels, none of them missing."""
    if type(items) in _PLAIN or not (is_column(items) or isinstance(items, ArrowColumn)):
        return as_labels(items.as_py() if hasattr(items, "as_py") else items, name, fractions=fractions)
    return spelled_out(complete_column(items, name).labels(name, fractions=fractions))


def complete_column(data: Any, name: str) -> Column:
    """Read a column in which no value may be missing."""
    column = ColumnReader(ONE_THREAD).read(data, name)
    if column.missing is not None:
        raise missing_error(f"{name}, row {column.missing.argmax()}")
    return column


def real_column(data: Any, name: str) -> tuple[F64, NDArray[np.bool_] | None]:
    """Any column of real numbers, perhaps in the caller's own array, and where one is missing."""
    if isinstance(data, str | bytes | Mapping | Set):
        raise TypeError(f"{name} must be a column of numbers, not a {type(data).__name__}")
    values, missing, strings = ColumnReader(ONE_THREAD).read(data, name)
    if missing is not None and missing.all():
        return np.zeros(len(values)), missing
    if values.dtype == object:
        values = values if missing is None else np.where(missing, 0, values)
        kinds = set(map(type, values.tolist())) - {np.bool_}
        odd = [kind.__name__ for kind in kinds if not issubclass(kind, Number) or issubclass(kind, _NOT_REAL)]
    else:
        odd = ["str"] if strings is not None else [] if values.dtype.kind in "biuf" else [str(values.dtype)]
    if odd and len(values):
        raise TypeError(f"{name} must be real numbers, not {min(odd)} values")
    try:
        return np.require(values, np.float64, ["C", "A"]), missing
    except OverflowError:
        raise ValueError(f"{name} must fit in 64-bit floats") from None


def plain_array(data: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """An array of any shape, and where it is masked."""
    return np.asarray(data), either(np.ma.getmaskarray(data)) if hasattr(data, "filled") else None


class ColumnReader:
    """The strings of all the columns that it reads share one table, so equal strings have equal codes."""

    def __init__(self, runner: Runner, strings: StringNumbering | None = None) -> None:
        self._strings, self._runner = strings or StringNumbering(), runner
        self._categories: tuple[Any, Column] | None = None

    def read(self, data: Any, name: str) -> Column:
        if isinstance(data, ArrowColumn):
            return self._arrow(data, name)
        if is_pandas_column(data):
            return self._pandas(data, name)
        if is_arrow(data):
            return self._arrow(ArrowColumn.of(data), name)
        if is_array(data):
            return self._array(*plain_array(data), name)
        if not np.iterable(data):
            raise TypeError(f"{name} must be an iterable, not {type(data).__name__}")
        return self._array(np.fromiter(data, object), None, name)

    def _array(self, values: NDArray[Any], missing: NDArray[np.bool_] | None, name: str) -> Column:
        if values.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, not of shape {values.shape}")
        if values.dtype.kind in "UT":
            values = values.astype(object)
        if values.dtype.kind in "fmM":
            return Column(values, either(missing, np.isnan(values)))
        if values.dtype != object:
            return Column(values, either(missing))
        if len(values) and type(values[0]) is str:
            codes = np.empty(len(values), np.int32)
            if self._strings.table.number_objects(np.ascontiguousarray(values), codes):
                return Column(codes, either(missing), self._strings.table)
        return Column(values, either(missing, are_missing(values.tolist())))

    def _pandas(self, data: Any, name: str) -> Column:
        dtype = data.dtype
        if isinstance(dtype, np.dtype):
            return self._array(np.asarray(data), None, name)
        array = getattr(data, "array", data)
        if hasattr(dtype, "categories"):
            if self._categories is None or self._categories[0] is not dtype.categories:
                self._categories = dtype.categories, self._distinct(dtype.categories, name)
            has_gaps = array.codes.min(initial=0) < 0
            return self._decoded(
                Column(array.codes, array.codes < 0 if has_gaps else None), self._categories[1]
            )
        if str(getattr(dtype, "storage", "")).startswith("pyarrow"):
            return self._arrow(ArrowColumn.of(array.__arrow_array__()), name)
        missing = either(np.asarray(array.isna()))
        if hasattr(dtype, "numpy_dtype") and dtype.kind in "biuf":
            return self._array(array.to_numpy(dtype.numpy_dtype, na_value=dtype.type(0)), missing, name)
        return self._array(np.asarray(data), missing, name)

    def _distinct(self, categories: Any, name: str) -> Column:
        """The first strings need no hashing, if they are known to differ."""
        table, reader = self._strings.table, ColumnReader(ONE_THREAD, self._strings)
        table.is_copying = not len(table)
        try:
            return reader.read(categories, name)
        finally:
            table.is_copying = False

    def _arrow(self, column: ArrowColumn, name: str) -> Column:
        require_memory(_BYTES_PER_ROW * column.length, f"the {column.length:,} rows of {name}")
        if not is_readable(column.field):
            return self._array(column.objects(name), column.outer_nulls, name)
        if holds_strings(column.field):
            codes = column.codes(self._strings, self._runner)
            return Column(codes, either(column.nulls()), self._strings.table)
        if column.field.dictionary is None or not column.chunks:
            return self._array(column.numbers(), column.nulls(), name)
        runs = [
            self._decoded(self._arrow(indices, name), self._arrow(dictionary, name))
            for indices, dictionary in column.dictionaries()
        ]
        values, missing = runs[0].values, runs[0].missing
        if len(runs) > 1:
            values = np.concatenate([run.values for run in runs])
            missing = np.concatenate(
                [np.zeros(len(run.values), bool) if run.missing is None else run.missing for run in runs]
            )
        return Column(values, either(missing, column.outer_nulls), runs[0].strings)

    def _decoded(self, indices: Column, dictionary: Column) -> Column:
        places, missing = indices.values, indices.missing
        if not len(places) or (missing is not None and missing.all()):
            return Column(np.zeros(len(places), dictionary.values.dtype), missing, dictionary.strings)
        if missing is not None:
            places = np.where(missing, 0, places)
        if not 0 <= places.min() <= places.max() < len(dictionary.values):
            raise ValueError("a categorical column has codes outside its categories")
        if dictionary.missing is not None:
            missing = either(missing, dictionary.missing[places])
        if dictionary.strings is None:
            return Column(dictionary.values[places], missing)
        codes = np.require(places, np.int32, ["C", "A"])
        if not np.array_equal(dictionary.values, np.arange(len(dictionary.values))):
            places, codes = codes, np.empty(len(codes), np.int32)
            task = partial(look_up, places, 0, dictionary.values, codes)
            self._runner.run(task, even_cuts(len(codes), costs.LOOKUP))
        return Column(codes, missing, dictionary.strings)
