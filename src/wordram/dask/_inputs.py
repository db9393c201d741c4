"""A two-column Dask collection: checking it, and finding out what Dask does not know about it."""

import math
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import dask
import dask.array as da
import numpy as np

from wordram._data.door.columns import labels_of
from wordram._data.labels import Labels

if TYPE_CHECKING:
    from dask.dataframe import DataFrame as DaskFrame
else:
    DaskFrame = Any  # Importing the class would import pandas, which arrays do without.

DaskArrayOrFrame: TypeAlias = da.Array | DaskFrame

OBJECT = np.dtype(object)
_TEXT = "string"  # pandas' dtype
_EITHER_SIGN = "uint63"  # integers that fit both int64 and uint64


class TwoColumns(NamedTuple):
    """Questions that compute the chunks ignore errors, which the result raises when it is computed."""

    data: Any
    chunks: list[Any]  # delayed
    dtypes: list[np.dtype[Any]]  # of each column's labels
    texts: list[bool]  # whether each column can hold only strings

    def count_rows(self) -> int:
        """Dask reads nothing for this if it knows the answer, as it does for Parquet files."""
        with suppress(Exception):
            if not isinstance(self.data, da.Array):
                return len(self.data)
            if math.isnan(self.data.shape[0]):
                return sum(dask.compute(*map(dask.delayed(len, pure=True), self.chunks)))
            return int(self.data.shape[0])
        return 0

    def shown_dtype(self, *columns: int) -> Any:
        """For these columns' labels in a data frame. A column of objects could not be written to Parquet."""
        dtype = common_dtype([self.dtypes[column] for column in columns])
        if all(self.texts[column] for column in columns):
            return _TEXT
        if dtype == OBJECT:
            with suppress(Exception):
                survey = dask.delayed(_dtypes_in, pure=True)
                found = set().union(*dask.compute(*(survey(chunk, columns) for chunk in self.chunks)))
                if _TEXT in found:
                    return _TEXT if len(found) == 1 else OBJECT
                return common_dtype([*map(np.dtype, found - {_EITHER_SIGN} or {"int64"})])
        return dtype


def checked_columns(data: Any, name: str) -> TwoColumns:
    if isinstance(data, da.Array):
        if data.ndim != 2 or data.shape[1] != 2:
            raise ValueError(f"an array of {name} must have shape (m, 2), not {data.shape}")
        data, dtypes = data.rechunk({1: 2}), [data.dtype] * 2
    elif is_frame(data):
        if (count := 1 if data.ndim == 1 else len(data.columns)) != 2:
            raise ValueError(f"a data frame of {name} must have two columns, not {count}")
        dtypes = list(data.dtypes)
    else:
        raise TypeError(
            f"{name} must be a Dask array or data frame, not {type(data).__name__}; "
            "dask.array.from_array and dask.dataframe.from_pandas make one"
        )
    label_dtypes = [_label_dtype(dtype, name) for dtype in dtypes]
    chunks = data.to_delayed() if is_frame(data) else list(data.to_delayed(optimize_graph=False).flat)
    return TwoColumns(data, chunks, label_dtypes, list(map(_is_text, dtypes)))


def is_frame(data: Any) -> bool:
    frames = sys.modules.get("dask.dataframe")
    return frames is not None and isinstance(data, frames.DataFrame | frames.Series)


def _dtypes_in(chunk: Any, columns: tuple[int, ...]) -> set[str]:
    found = set()
    for labels in (_labels(chunk, column, "labels") for column in columns if len(chunk)):
        if labels.dtype == OBJECT:
            found.add(_TEXT if set(map(type, labels.tolist())) == {str} else OBJECT.name)
        else:
            found.add("int64" if labels.min() < 0 else "uint64" if int(labels.max()) >> 63 else _EITHER_SIGN)
    return found


def _uncoded(dtype: Any) -> Any:
    if not hasattr(dtype, "categories"):
        return dtype
    import dask.dataframe as dd
    import pandas

    # Dask marks categories that it does not know with a string, whatever they will be.
    known = dtype.categories is not None and dd.from_pandas(pandas.Series([], dtype=dtype)).cat.known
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


def _labels(chunk: Any, column: int, name: str) -> Labels:
    return labels_of(chunk.iloc[:, column] if hasattr(chunk, "iloc") else chunk[:, column], name)


def read_column(chunk: Any, column: int, dtype: np.dtype[Any], name: str) -> Labels:
    """One column of a computed chunk, as labels of this dtype."""
    if chunk.ndim != 2 or chunk.shape[1] != 2:
        raise ValueError(f"a chunk of {name} must have two columns, not the shape {chunk.shape}")
    labels = _labels(chunk, column, name)
    if len(labels) and not np.can_cast(labels.dtype, dtype):
        limits = np.iinfo(dtype)
        if labels.dtype == OBJECT or int(labels.min()) < limits.min or int(labels.max()) > limits.max:
            raise ValueError(f"a chunk of {name} has labels that do not fit {dtype}, as its dtype promised")
    return labels.astype(dtype, copy=False)
