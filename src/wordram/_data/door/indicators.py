"""Indicator tables: matrices whose rows and columns stand for labelled things."""

from typing import Any, NamedTuple

import numpy as np

from wordram._data.door import headers
from wordram._data.door.columns import ColumnReader, drop_advice, labels_of, missing_error
from wordram._data.door.foreign import is_numeric_frame, is_sparse, stored_values
from wordram._data.door.frames import Frame, as_frame, is_positions
from wordram._data.door.matrices import doubted, entries_of, frame_entries, has_nan, without_gaps
from wordram._data.door.samples import BITS, LONG_SAMPLE, Cells, Kind, sample_rows
from wordram._data.doubts import doubt
from wordram._data.labels import Labels
from wordram._runtime import ONE_THREAD

_EXPECTED = "an indicator table must be a 2-D array or a frame of numbers, or a SciPy sparse matrix"


class Indicators(NamedTuple):
    matrix: Any  # as `BitMatrix` takes it
    rows: Labels | None = None  # None for positions
    columns: Labels | None = None


def indicators_of(data: Any, key_column: Any, drop_missing: bool) -> Indicators:
    """A table in which a missing entry is an error unless it is dropped."""
    advice = None if drop_missing else drop_advice("from_matrix")
    table = _labelled(data, key_column, "from_matrix")
    if is_sparse(data):
        return table._replace(matrix=_sparse_without_gaps(data, advice))
    return table._replace(matrix=without_gaps(table.matrix, table.columns, advice))


def adjacency_of(data: Any, key_column: Any) -> Indicators:
    """A table in which a missing entry is true, with a warning, as it is to `BitMatrix`."""
    table = _labelled(data, key_column, "from_adjacency")
    return table if is_sparse(data) else table._replace(matrix=doubted(table.matrix, data))


def _labelled(data: Any, key_column: Any, call: str) -> Indicators:
    """A dense table's matrix is still its `Entries`."""
    frame = as_frame(data)
    if not isinstance(frame, Frame):
        if key_column is not None and key_column is not False:
            raise TypeError(f"key_column applies to a data frame, not to {type(data).__name__}")
        return Indicators(data if is_sparse(data) else entries_of(data, _EXPECTED))
    if key_column is None:
        key = _key_position(frame, call, is_numeric=is_numeric_frame(data))
    else:
        key = None if key_column is False else frame.position(key_column)
    positions = [position for position in range(frame.width) if position != key]
    names = [(frame.names or [])[position] for position in positions]
    if key is not None:
        keys = frame.take([key])[0]
    else:
        keys = None if is_positions(frame.row_labels) else frame.row_labels
    is_whole_pandas = key is None and frame.row_labels is not None
    entries = entries_of(data, _EXPECTED) if is_whole_pandas else frame_entries(frame, positions, _EXPECTED)
    return Indicators(
        entries,
        None if keys is None else labels_of(keys, "the names of the rows", fractions=True),
        None if is_positions(names) else labels_of(names, "the names of the columns", fractions=True),
    )


def _sparse_without_gaps(matrix: Any, advice: str | None) -> Any:
    if not has_nan(stored_values(matrix)):
        return matrix
    stored = matrix.tocoo(copy=True)
    missing = np.isnan(stored.data)
    if advice is not None:
        raise missing_error(
            f"column {stored.col[missing.argmax()]}, row {stored.row[missing.argmax()]}", advice
        )
    stored.data[missing] = 0
    return stored


def _key_position(frame: Frame, call: str, *, is_numeric: bool) -> int | None:
    """A frame without an index, as from polars' pivot, has its rows' names in a column."""
    if frame.width < 2 or not is_positions(frame.row_labels):
        return None
    rows = sample_rows(frame.width)
    # Sampling thousands of columns is slow, and among numbers only the first can be a key.
    if is_numeric and not _could_be_ids(Cells(frame.sample(rows, [0])[0])):
        return None
    columns = list(map(Cells, frame.sample(rows)))
    reader, heads = ColumnReader(ONE_THREAD), frame.head(LONG_SAMPLE).take(range(frame.width))
    words = [
        place
        for place, head in enumerate(heads)
        if columns[place].kind is Kind.WORD or reader.read(head, "a column").strings
    ]
    if len(words) == 1:
        return words[0]
    names = list(map(str, frame.names or ()))
    if words or not names_rows(columns, None if is_positions(frame.names) else names):
        return None
    if set(columns[0].cells) <= set(names[1:]) and len(columns[0].cells) == frame.width - 1:
        return 0
    doubt(
        f"{frame.title(0)} is read as entries, but may name the rows; "
        f"pass key_column={(frame.names or [0])[0]!r} or key_column=False to {call}"
    )
    return None


def _could_be_ids(column: Cells) -> bool:
    return column.kind is Kind.WHOLE and column.never_repeats


def names_rows(columns: list[Cells], names: list[str] | None) -> bool:
    """Whether a first column of whole numbers looks like the rows' ids."""
    first, *rest = columns
    if not _could_be_ids(first) or not rest:
        return False
    if names and (headers.may_name_rows(names[0]) or headers.MEMBERSHIPS.candidates(names[:1])[0]):
        return not set(first.cells) <= BITS or headers.plain(names[0]) != "x"
    if names and not names[0].isdigit() and all(name.isdigit() for name in names[1:]):
        return True
    return not set(first.cells) <= BITS and all(set(column.cells) <= BITS for column in rest)
