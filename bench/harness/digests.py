"""Small stand-ins for large answers, by which sides in different processes are checked against each other."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

SAMPLED_ROWS = 200


def in_order(values: Any, *_: Any) -> tuple[int, str]:
    """The sum of these integers, and a hash of them."""
    integers = np.ascontiguousarray(values, np.int64)
    return int(integers.sum()), hashlib.sha256(integers).hexdigest()[:16]


def in_any_order(rows: Any, *_: Any) -> tuple[int, int]:
    """The number of rows, and a hash that ignores their order and the order within each."""
    mixed = (np.asarray(rows).astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    return len(mixed), int(((mixed ^ mixed >> 29) | 1).prod(axis=1).sum())


def sampled_rows(count: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(0, count - 1, SAMPLED_ROWS).astype(np.int64))


def pattern(entries: int, sample: Any) -> tuple[int, tuple[int, str]]:
    """A Boolean matrix's number of ones, and a hash of where they are in its `sampled_rows`."""
    rows, columns = sample.nonzero()
    return int(entries), in_order(np.sort(rows.astype(np.int64) << 32 | columns))


def of_bit_matrix(matrix: Any, *_: Any) -> Any:
    return pattern(matrix.count(), matrix[sampled_rows(matrix.shape[0])])


def of_scipy(matrix: Any, *_: Any) -> Any:
    return pattern(np.count_nonzero(matrix.data), matrix[sampled_rows(matrix.shape[0])])


def of_dense(matrix: Any, *_: Any) -> Any:
    return pattern(np.count_nonzero(matrix), matrix[sampled_rows(len(matrix))])
