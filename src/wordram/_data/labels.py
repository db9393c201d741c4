"""Coercing the caller's labels, once, to a label array.

A label array is one-dimensional, contiguous, aligned and native, of int32, int64, uint64 or normalized
objects. It holds uint64 or objects only if nothing earlier in that list could hold it, and may share memory
with the input.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.foreign import is_data_frame, is_series
from wordram._data.label_objects import flatten_pairs, labels_from_objects

Labels: TypeAlias = NDArray[Any]


def is_array(data: Any) -> bool:
    return hasattr(data, "__array__") and not isinstance(data, np.generic)


def as_labels(items: Any, name: str) -> Labels:
    """Coerce an iterable of labels."""
    if not is_array(items):
        if not np.iterable(items):
            raise TypeError(f"{name} must be an iterable, not {type(items).__name__}")
        return labels_from_objects(tuple(items))
    array = _plain_array(items, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return _array_labels(array, name)


def as_label_pairs(pairs: Any, name: str) -> Labels:
    """Coerce an (m, 2) array, a two-column data frame or an iterable of pairs, to 2m labels."""
    if is_data_frame(pairs):
        if len(pairs.columns) != 2:
            raise ValueError(f"a data frame of {name} must have two columns, not {len(pairs.columns)}")
        # Column by column: a frame's common dtype may be float.
        columns = [pairs.iloc[:, i] if hasattr(pairs, "iloc") else pairs[pairs.columns[i]] for i in (0, 1)]
        return join_labels([as_labels(column, name) for column in columns]).reshape(2, -1).T.ravel()
    if is_array(pairs):
        array = _plain_array(pairs, name)
        if array.shape == (0,) or array.shape[1:] == (2,):
            return _array_labels(array.reshape(-1), name)
        if array.ndim != 1 or array.dtype.kind not in "OV":
            raise ValueError(f"an array of {name} must have shape (m, 2), not {array.shape}")
        pairs = array.tolist()
    if isinstance(pairs, str | bytes | dict) or not isinstance(pairs, Iterable):
        raise TypeError(f"{name} must be an (m, 2) array or an iterable of pairs, not {type(pairs).__name__}")
    return labels_from_objects(tuple(flatten_pairs(pairs, name)))


def join_labels(parts: Sequence[Labels]) -> Labels:
    """Concatenate label arrays. NumPy alone would join int64 and uint64 as floats."""
    parts = [part for part in parts if len(part)]
    if len(parts) <= 1:
        return parts[0] if parts else np.empty(0, np.int64)
    kinds = {part.dtype.kind for part in parts}
    if kinds != {"i", "u"}:
        return np.concatenate(parts, dtype=object if "O" in kinds else None)
    if any(part.min() < 0 for part in parts):
        return np.concatenate(parts, dtype=object)
    return np.concatenate(parts, dtype=np.uint64, casting="unsafe")


def narrowed(labels: Labels) -> Labels:
    """The labels as int32, if they all fit."""
    if labels.dtype == np.int64 and (not labels.size or fits_int32(labels.min(), labels.max())):
        return labels.astype(np.int32)
    return labels


def fits_int32(lowest: int, highest: int) -> bool:
    return bool(lowest >= -(2**31) and highest < 2**31)


def _plain_array(data: Any, name: str) -> NDArray[Any]:
    if np.ma.is_masked(data) if hasattr(data, "filled") else is_series(data) and data.hasnans:
        raise ValueError(f"{name} has missing values (NaN or masked)")
    return np.asarray(data)


def _array_labels(array: NDArray[Any], name: str) -> Labels:
    kind = array.dtype.kind
    if not array.size:
        return np.empty(0, np.int64)
    if kind in "bc":
        raise TypeError(f"{name} must hold integers or other labels, not {array.dtype} values")
    if kind == "f":
        return _whole_floats(array, name)
    if kind not in "iu":
        return labels_from_objects(tuple(array if kind in "mM" else array.tolist()))
    if kind == "u" and array.itemsize == 8:
        unsigned = np.require(array, np.uint64, ["C", "A"])
        return unsigned if unsigned.max() >= 2**63 else unsigned.view(np.int64)
    return np.require(array, np.int32 if np.can_cast(array.dtype, np.int32) else np.int64, ["C", "A"])


def _whole_floats(array: NDArray[Any], name: str) -> Labels:
    bad = ~np.isfinite(array) | (array != np.trunc(array))
    if bad.any():
        raise ValueError(f"a number used as a label must be whole, not {array[bad.argmax()]} (in {name})")
    if int(array.min()) >= -(2**63) and int(array.max()) < 2**63:
        return array.astype(np.int64)
    return labels_from_objects(tuple(array))
