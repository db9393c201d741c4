"""Hashing labels into groups, in the same way in every process."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordram._kernels.arrays import I64
from wordram._runtime.labels import Labels, narrowed
from wordram._runtime.numbering import number_labels
from wordram._runtime.tasks import ONE_THREAD

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Grouping:
    """Inside its group, an integer is known by its quotient, so that dense ids stay dense and narrow."""

    count: int
    dtype: np.dtype[Any]

    def locate(self, labels: Labels) -> tuple[I64, Labels]:
        """Each label's group, and its name there."""
        if self.dtype == object:
            ids, distinct = number_labels(labels, ONE_THREAD)
            return self._spread(_checksums(distinct.tolist())).take(ids), labels
        signed = labels.astype(np.int64)
        quotients = signed // self.count
        groups = signed - quotients * self.count + self._spread(quotients)
        return groups - self.count * (groups >= self.count), narrowed(quotients)

    def labels(self, names: Labels, group: int) -> Labels:
        """The inverse of `locate`."""
        if self.dtype == object:
            return names.astype(object)
        quotients = names.astype(np.int64)
        remainders = group - self._spread(quotients)
        return (quotients * self.count + remainders + self.count * (remainders < 0)).astype(self.dtype)

    def _spread(self, numbers: I64) -> I64:
        mixed = numbers.view(np.uint64) * _GOLDEN
        mixed = (mixed ^ mixed >> 32) * _GOLDEN
        return ((mixed >> 32) * self.count >> 32).view(np.int64)


def _checksums(labels: list[Any]) -> I64:
    """Python's own hash of a string differs between processes."""
    if others := set(map(type, labels)) - {int, str, bytes}:
        raise TypeError(f"labels on Dask must be integers or strings, not {others.pop().__name__}")
    return np.fromiter(map(zlib.crc32, map(str.encode, map(ascii, labels))), np.int64, len(labels))


def ascending_rows(rows: Labels) -> Labels:
    """Sort each row, unless integers and strings are mixed."""
    try:
        return np.sort(rows, axis=1)
    except TypeError:
        return rows
