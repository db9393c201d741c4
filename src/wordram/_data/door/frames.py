"""Tables of any library, as columns that are read only when they are asked for."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from wordram._data.door.arrow import ArrowColumn
from wordram._data.door.columns import ColumnReader
from wordram._data.door.foreign import is_arrow, is_instance, is_pandas_column
from wordram._runtime import ONE_THREAD


class Frame(NamedTuple):
    names: list[Any] | None  # None where columns have only positions
    width: int
    take: Callable[[Sequence[int]], list[Any]]  # these columns, each as `ColumnReader` reads it
    head: Callable[[int], "Frame"]
    row_labels: Any = None  # a pandas index

    def title(self, position: int) -> str:
        return f"column {position if self.names is None else self.names[position]!r}"

    def position(self, column: Any) -> int:
        """Of a name or a position. An integer is a name first, as it is to pandas."""
        if self.names is not None and not isinstance(column, bool) and column in self.names:
            if self.names.count(column) > 1:
                raise ValueError(f"several columns are named {column!r}; give a position")
            return self.names.index(column)
        if isinstance(column, int | np.integer) and not isinstance(column, bool) and 0 <= column < self.width:
            return int(column)
        known = f"{self.width} without names" if self.names is None else ", ".join(map(repr, self.names[:20]))
        raise ValueError(f"there is no column {column!r}; the columns are {known}")

    def sample(self, rows: int, positions: Sequence[int] | None = None) -> list[list[str]]:
        """The first rows' cells, column by column, as a CSV file would have them."""
        return list(map(_cells, self.head(rows).take(positions or range(self.width))))


def _cells(data: Any) -> list[str]:
    try:
        objects = ColumnReader(ONE_THREAD).read(data, "a column").objects()
    except TypeError:  # It cannot hold labels, and need not: it may be left unused.
        return ["{}"] * data.length
    return ["" if value is None else str(value) for value in objects]


def as_frame(data: Any) -> Frame | ArrowColumn | None:
    """The data as a table if it is one, or else as an Arrow column; a stream can be imported only once."""
    if isinstance(data, Frame):
        return data
    if isinstance(data, np.ndarray):
        names = data.dtype.names if data.ndim == 1 else None
        return frame_of_columns(list(names), [data[name] for name in names]) if names else None
    if is_instance(data, "dask.dataframe", "DataFrame"):
        data = data.compute()
    kind = type(data)
    if hasattr(kind, "iloc") and hasattr(kind, "columns") and data.ndim == 2:
        return _of_pandas(data)
    if hasattr(kind, "collect_schema") and hasattr(kind, "collect"):
        return _of_lazy(data)
    if is_pandas_column(data) or not is_arrow(data):
        return None
    data = data.read_all() if hasattr(data, "read_all") else data
    column = ArrowColumn.of(data)
    return _of_struct(column, data) if column.is_struct else column


def frame_of_columns(names: list[Any] | None, columns: Sequence[Any]) -> Frame:
    return Frame(
        names,
        len(columns),
        lambda positions: [columns[position] for position in positions],
        lambda rows: frame_of_columns(names, [_head(column, rows) for column in columns]),
    )


def _head(column: Any, rows: int) -> Any:
    return column.head(rows) if hasattr(column, "head") else column[:rows]


def frame_of_rows(rows: Sequence[Any]) -> Frame:
    """From tuples or lists of one length, or from mappings with the same keys."""
    first = rows[0]
    keys = list(first) if isinstance(first, Mapping) else range(len(first))
    names = list(keys) if isinstance(first, Mapping) else list(getattr(first, "_fields", ())) or None

    def take(positions: Sequence[int]) -> list[Any]:
        try:
            return [np.fromiter(map(itemgetter(keys[place]), rows), object, len(rows)) for place in positions]
        except KeyError as error:
            raise ValueError(f"a record lacks the field {error}, which the first has") from None

    return Frame(names, len(keys), take, lambda count: frame_of_rows(rows[:count]))


def frame_in_parts(names: list[Any], select: Callable[[list[Any]], Any], head: Callable[[int], Any]) -> Frame:
    """A table that is costly to read whole. The callables give tables of some columns, or of some rows."""
    return Frame(
        names,
        len(names),
        lambda positions: eager_frame(select([names[place] for place in positions])).take(
            range(len(positions))
        ),
        lambda rows: eager_frame(head(rows)),
    )


def eager_frame(table: Any) -> Frame:
    frame = as_frame(table)
    assert isinstance(frame, Frame)
    return frame


def _of_lazy(data: Any) -> Frame:
    names = list(data.collect_schema())
    if len(names) <= 2 or any(name == "*" or name.startswith("^") for name in names):  # patterns, to polars
        return eager_frame(data.collect())
    return frame_in_parts(
        names, lambda chosen: data.select(chosen).collect(), lambda n: data.head(n).collect()
    )


def _of_pandas(data: Any) -> Frame:
    return Frame(
        data.columns.tolist(),
        len(data.columns),
        lambda positions: [data.iloc[:, position] for position in positions],
        lambda rows: _of_pandas(data.iloc[:rows]),
        data.index,
    )


def _of_struct(struct: ArrowColumn, data: Any) -> Frame:
    native = getattr(data, "to_series", None) or getattr(data, "column", None)
    members = [
        struct.member(place, native and partial(native, place)) for place in range(len(struct.field.children))
    ]
    return frame_of_columns([child.name for child in struct.field.children], members)


def is_positions(labels: Any) -> bool:
    """Whether an axis has no labels but those that pandas and polars give by default."""
    if labels is None:
        return True
    if is_instance(labels, "pandas", "RangeIndex"):
        return not len(labels) or (labels.start, labels.step) == (0, 1)
    return all(
        (type(label) is int and label == place) or (type(label) is str and label == f"column_{place}")
        for place, label in enumerate(labels)
    )
