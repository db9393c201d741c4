"""Coercing the caller's labels, once, to a label array.

A label array is one-dimensional, contiguous, aligned and native, of int32, int64, uint64 or normalized
objects. It holds uint64 or objects only if nothing earlier in that list could hold it, and may share memory
with the input.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.label_objects import labels_from_objects

Labels: TypeAlias = NDArray[Any]


def as_labels(items: Any, name: str, *, fractions: bool = False) -> Labels:
    """Coerce a plain array or an iterable of labels. Other libraries' columns must pass the door first."""
    if not isinstance(items, np.ndarray):
        if not np.iterable(items):
            raise TypeError(f"{name} must be an iterable, not {type(items).__name__}")
        return labels_from_objects(tuple(items), fractions)
    if items.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {items.shape}")
    return _array_labels(items, name, fractions)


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


def _array_labels(array: NDArray[Any], name: str, fractions: bool) -> Labels:
    kind = array.dtype.kind
    if not array.size:
        return np.empty(0, np.int64)
    if kind in "bc":
        raise TypeError(f"{name} must hold integers or other labels, not {array.dtype} values")
    if kind == "f" and not fractions:
        return _whole_floats(array, name)
    if kind not in "iu":
        return labels_from_objects(tuple(array if kind in "mM" else array.tolist()), fractions)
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
