"""A two-column Dask collection, checked without computing it."""

import math
import sys
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from wordram._data.door.columns import labels_of
from wordram._data.labels import Labels

OBJECT = np.dtype(object)


class TwoColumns(NamedTuple):
    collection: Any  # whose graph has the chunks
    chunks: list[Any]  # their keys
    rows: int | None  # None if only computing would tell
    dtypes: list[np.dtype[Any]]  # of each column's labels in results
    text: bool  # whether the first column can hold only strings


def checked_columns(data: Any, name: str) -> TwoColumns:
    if isinstance(data, da.Array):
        if data.ndim != 2 or data.shape[1] != 2:
            raise ValueError(f"an array of {name} must have shape (m, 2), not {data.shape}")
        data = data.rechunk({1: 2})
        rows = None if math.isnan(data.shape[0]) else int(data.shape[0])
        chunks = [key for (key,) in data.__dask_keys__()]
        return TwoColumns(data, chunks, rows, [_label_dtype(data.dtype, name)] * 2, _is_text(data.dtype))
    frames = sys.modules.get("dask.dataframe")
    if frames and isinstance(data, frames.DataFrame | frames.Series):
        if (count := 1 if data.ndim == 1 else len(data.columns)) != 2:
            raise ValueError(f"a data frame of {name} must have two columns, not {count}")
        dtypes = [_label_dtype(dtype, name) for dtype in data.dtypes]
        partitions = data.to_delayed()
        return TwoColumns(
            partitions[0],
            [partition.key for partition in partitions],
            _known_length(data),
            dtypes,
            _is_text(data.dtypes.iloc[0]),
        )
    raise TypeError(
        f"{name} must be a Dask array or data frame, not {type(data).__name__}; "
        "dask.array.from_array and dask.dataframe.from_pandas make one"
    )


def _known_length(frame: Any) -> int | None:
    """`len` would compute it. Dask knows it already for a frame from pandas or from Parquet files."""
    try:
        from dask.dataframe.dask_expr._reductions import Len
    except ImportError:  # Dask may move it
        return None
    length = getattr(Len(frame.expr).simplify(), "value", None)
    return int(length) if isinstance(length, int | np.integer) else None


def _uncoded(dtype: Any) -> Any:
    if not hasattr(dtype, "categories"):
        return dtype
    from dask.dataframe.utils import UNKNOWN_CATEGORIES  # a string, whatever the categories will be

    known = dtype.categories is not None and UNKNOWN_CATEGORIES not in dtype.categories
    return dtype.categories.dtype if known else OBJECT


def _is_text(dtype: Any) -> bool:
    return _uncoded(dtype).type is str or _uncoded(dtype).kind == "U"


def _label_dtype(dtype: Any, name: str) -> np.dtype[Any]:
    dtype = _uncoded(dtype)
    if dtype.kind in "OUST":
        return OBJECT
    if dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold integers or strings, not {dtype} values")
    if dtype.kind == "f":
        return np.dtype(np.int64)
    if dtype.kind == "u" and dtype.itemsize == 8:
        return np.dtype(np.uint64)
    return np.dtype(np.int32 if dtype.itemsize + (dtype.kind == "u") <= 4 else np.int64)


def common_dtype(dtypes: list[np.dtype[Any]]) -> np.dtype[Any]:
    """NumPy alone would join int64 and uint64 as floats."""
    common = np.result_type(*dtypes)
    return OBJECT if common.kind == "f" else common


def read_column(chunk: Any, column: int, dtype: np.dtype[Any], name: str) -> Labels:
    """One column of a computed chunk, as labels of this dtype."""
    if chunk.ndim != 2 or chunk.shape[1] != 2:
        raise ValueError(f"a chunk of {name} must have two columns, not the shape {chunk.shape}")
    labels = labels_of(chunk.iloc[:, column] if hasattr(chunk, "iloc") else chunk[:, column], name)
    if len(labels) and not np.can_cast(labels.dtype, dtype):
        limits = np.iinfo(dtype)
        if labels.dtype == OBJECT or int(labels.min()) < limits.min or int(labels.max()) > limits.max:
            raise ValueError(f"a chunk of {name} has labels that do not fit {dtype}, as its dtype promised")
    return labels.astype(dtype, copy=False)
