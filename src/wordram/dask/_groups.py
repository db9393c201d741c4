"""Hashing labels into groups, alike in every process."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordram._data.labels import Labels, narrowed
from wordram._data.numbering import number_labels
from wordram._native import I32, I64
from wordram._runtime import ONE_THREAD, offsets_of
from wordram.dask import _blocks_kernel as kernel
from wordram.dask._blocks import Block, Blocks, aligned, cut_at, cut_into_blocks


@dataclass(frozen=True)
class Grouping:
    """Inside its group, an integer is known by its quotient, so that dense ids stay dense and narrow."""

    count: int
    dtype: np.dtype[Any]

    def locate(self, labels: Labels) -> tuple[I32, Labels]:
        """Each label's group, and its name there."""
        if self.dtype == object:
            ids, distinct = number_labels(labels, ONE_THREAD)
            return kernel.locate(_checksums(distinct.tolist()), self.count)[0].take(ids), labels
        groups, quotients = kernel.locate(signed(labels), self.count)
        return groups, narrowed(quotients)

    def labels(self, names: Labels, group: int) -> Labels:
        """The inverse of `locate`."""
        if self.dtype == object:
            return names.astype(object)
        return kernel.labels_in(aligned(names), group, self.count).astype(self.dtype, copy=False)

    def cut_rows(self, keys: Labels, values: Labels) -> Blocks:
        """Into a block for each group of keys."""
        groups, names = self.locate(keys)
        return cut_into_blocks(Block(names, narrowed(values)), groups)

    def cut_edges(self, us: Labels, vs: Labels) -> Blocks:
        """Into a block for each pair of groups, with the end in the lower group first."""
        if self.dtype == object:
            (i, u), (j, v) = self.locate(us), self.locate(vs)
            rows = Block(np.where(i > j, v, u), np.where(i > j, u, v))
            return cut_into_blocks(rows, block_number(np.minimum(i, j), np.maximum(i, j)))
        numbers, sizes = np.empty(len(us), np.uint32), np.zeros(block_number(0, self.count), np.int64)
        ends = signed(us), signed(vs)
        dtype = np.int32 if kernel.number_edges(*ends, self.count, numbers, sizes) else np.int64
        rows, offsets = Block(np.empty(len(us), dtype), np.empty(len(us), dtype)), offsets_of(sizes)
        kernel.file_edges(*ends, self.count, numbers, offsets.copy(), *rows)
        return cut_at(rows, offsets)


def block_number(lower: Any, higher: Any) -> Any:
    """Of the block between two groups."""
    return (higher * (higher + 1) >> 1) + lower


def signed(labels: Labels) -> Labels:
    """For where only equality matters."""
    return labels.view(np.int64) if labels.dtype == np.uint64 else labels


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


def sort_keys(labels: Labels) -> Labels:
    """Integers in the order of the labels, where bytes come before integers, and those before strings."""
    if labels.dtype != object:
        return labels
    ids, distinct = number_labels(labels, ONE_THREAD)
    keys = [(type(label).__name__, label) for label in distinct.tolist()]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__)).take(ids)
