"""A block of edges as the side of triples. What every triple would work out about it is worked out once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import TypeAlias

import numpy as np
from dask.sizeof import sizeof

from wordram._data.labels import Labels
from wordram._native import PADDING, U32, padded
from wordram.dask._blocks import Block, aligned, column_bytes
from wordram.dask._triples_kernel import index_lists

Span: TypeAlias = tuple[float, float]  # the least and the greatest of some names

_ROW_BYTES, _VERTEX_BYTES = 24, 72  # that a join takes, with room for bit rows
_MOST_ROWS = 2**31 - 1  # in a slice
_INDEXED_PER_ROW = 2  # vertices; the index of a sparser block would be most of its size


@dataclass(frozen=True)
class Side:
    first: Labels
    padded_second: Labels
    loops: Labels  # the vertices that had one
    firsts: Span
    seconds: Span
    runs: int  # of one first name
    index: U32 | None  # of its lists

    @property
    def rows(self) -> Block:
        return Block(aligned(self.first), aligned(self.padded_second[: len(self.first)]))

    @property
    def has_ids(self) -> bool:
        """Whether its names are sorted, and could index an array."""
        is_narrow = self.first.dtype == self.padded_second.dtype == np.int32
        return is_narrow and min(self.firsts + self.seconds) >= 0 and self.seconds[1] < _MOST_ROWS


@sizeof.register(Side)  # type: ignore[untyped-decorator]
def _side_bytes(side: Side) -> int:
    arrays = side.first, side.padded_second, side.loops, side.index
    return sum(column_bytes(array) for array in arrays if array is not None)


def side_of(block: Block, is_within_a_group: bool = False) -> Side:
    first, second, loops = *block, block.first[:0].copy()
    if is_within_a_group and (is_loop := first == second).any():
        first, second, loops = first[~is_loop], second[~is_loop], first[is_loop]
    runs = 1 + int(np.count_nonzero(first[1:] != first[:-1]))
    values = padded(second) if second.dtype == np.int32 else second
    side = Side(first, values, loops, _span(first), _span(second), runs, None)
    if side.has_ids and side.firsts[1] < _INDEXED_PER_ROW * len(first) < _MOST_ROWS:
        return replace(side, index=index_lists(first, second, int(side.firsts[1]) + 1))
    return side


def sliced(sides: tuple[Side, ...], memory: int) -> Iterator[tuple[Side, Side, Side]]:
    """Sides that are too large, as hubs make them, are joined a slice at a time, which keeps the budget."""
    for ab, bc, ac in product(*(_slices(side, memory // 3) for side in sides)):
        if (
            _overlap(ab.firsts, ac.firsts)
            and _overlap(ab.seconds, bc.firsts)
            and _overlap(bc.seconds, ac.seconds)
        ):
            yield ab, bc, ac


def _slices(side: Side, memory: int) -> list[Side]:
    rows, (low, high) = len(side.first), side.seconds
    count = 1 + rows // _MOST_ROWS
    while count < rows:
        vertices = side.runs / count + min(rows / count, high - low + 1)  # at most
        if _ROW_BYTES * rows / count + _VERTEX_BYTES * vertices <= memory:
            break
        count += 1
    if count == 1:
        return [side] if rows else []
    slices = []
    for start, stop in pairwise(rows * index // count for index in range(count + 1)):
        # A slice's padding is the rows after it.
        first, values = side.first[start:stop], side.padded_second[start : stop + PADDING]
        spans = _span(first), _span(values[: len(first)])
        slices.append(Side(first, values, side.loops, *spans, len(first), None))
    return slices


def _span(names: Labels) -> Span:
    if names.dtype == object or not len(names):
        return -math.inf, math.inf
    return int(names.min()), int(names.max())


def _overlap(a: Span, b: Span) -> bool:
    return a[0] <= b[1] and b[0] <= a[1]
