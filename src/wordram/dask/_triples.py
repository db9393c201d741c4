"""Joining three blocks. Their rows are already distinct and in runs, so no graph is built of them."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from wordram._data.csr import Csr
from wordram._data.csr_kernel import append_to_values
from wordram._data.labels import Labels, join_labels
from wordram._data.numbering import number_labels
from wordram._native import I32, I64, PADDING
from wordram._runtime import Runner, costs, offsets_of, run_in_order
from wordram.dask._blocks import Block, run_starts
from wordram.graph.internal import checked_bounds
from wordram.graph.triangles import Plan, count_plan, plan_lists, stream_plan

Span: TypeAlias = tuple[float, float]  # the least and the greatest of some names

_ROW_BYTES, _VERTEX_BYTES = 24, 72  # that a join takes, with room for bit rows
_ROWS_PER_WRITE = 1 << 16


class _Slice(NamedTuple):
    rows: Block
    firsts: Span
    seconds: Span


def count_triple(blocks: tuple[Block, ...], memory: int, threads: int) -> int:
    """The triangles of the blocks ab, bc and ac."""
    runner = Runner(threads)
    return sum(count_plan(_plan(*sides, memory, runner)[0], runner) for sides in _sliced(blocks, memory))


def list_triple(blocks: tuple[Block, ...], memory: int, threads: int) -> Iterator[Labels]:
    """Yield them as rows of the names (a, b, c)."""
    runner = Runner(threads)
    for sides in _sliced(blocks, memory):
        plan, names = _plan(*sides, memory, runner)
        yield from map(names.take, stream_plan(plan, plan.order, _ROWS_PER_WRITE, runner))
        del plan  # before the next is built


def _sliced(blocks: tuple[Block, ...], memory: int) -> Iterator[tuple[Block, Block, Block]]:
    """Blocks that are too large, as hubs make them, are joined a slice at a time, which keeps the budget."""
    for ab, bc, ac in product(*(_slices(block, memory // 3) for block in blocks)):
        if (
            _overlap(ab.firsts, ac.firsts)
            and _overlap(ab.seconds, bc.firsts)
            and _overlap(bc.seconds, ac.seconds)
        ):
            yield ab.rows, bc.rows, ac.rows


def _slices(block: Block, memory: int) -> list[_Slice]:
    if not (rows := len(block.first)):
        return []
    runs, (low, high), count = len(run_starts(block.first)), _span(block.second), 1
    while count < rows:
        vertices = runs / count + min(rows / count, high - low + 1)  # at most
        if _ROW_BYTES * rows / count + _VERTEX_BYTES * vertices <= memory:
            break
        count += 1
    pieces = zip(*(np.array_split(column, count) for column in block), strict=True)
    return [_Slice(Block(*piece), *map(_span, piece)) for piece in pieces]


def _span(names: Labels) -> Span:
    return (-math.inf, math.inf) if names.dtype == object else (int(names.min()), int(names.max()))


def _overlap(a: Span, b: Span) -> bool:
    return a[0] <= b[1] and b[0] <= a[1]


def _plan(ab: Block, bc: Block, ac: Block, memory: int, runner: Runner) -> tuple[Plan, Labels]:
    """A walk over the edges ab, and the name of each of its vertices."""
    both_ways, thirds, bounds, names = _lists(ab, bc, ac, runner)
    order = np.arange(len(names), dtype=np.int32)
    columns = slice(int(bounds[2]), len(names))
    return plan_lists(both_ways, thirds, columns, order, memory // 16, runner), names


def _lists(ab: Block, bc: Block, ac: Block, runner: Runner) -> tuple[Csr, Csr, I64, Labels]:
    ab_runs, bc_runs, ac_runs = (run_starts(block.first) for block in (ab, bc, ac))
    (a, a_names), (b, b_names), (c, c_names) = (
        number_labels(join_labels(columns), runner)
        for columns in (
            [ab.first.take(ab_runs), ac.first.take(ac_runs)],
            [ab.second, bc.first.take(bc_runs)],
            [ac.second, bc.second],
        )
    )
    bounds = checked_bounds([len(a_names), len(b_names), len(c_names)])
    b += np.int32(bounds[1])
    c += np.int32(bounds[2])
    owners = np.concatenate([a[len(ab_runs) :], b[len(ab.first) :]])
    thirds = _of_runs(owners, np.concatenate([ac_runs, len(ac.first) + bc_runs]), c, bounds[3], PADDING)
    forward = _of_runs(a[: len(ab_runs)], ab_runs, b[: len(ab.first)], bounds[3], len(ab.first))
    return _mirrored(forward), thirds, bounds, join_labels([a_names, b_names, c_names])


def _of_runs(owners: I32, starts: I64, heads: I32, vertices: int, room: int) -> Csr:
    padded = np.concatenate([heads, np.zeros(room, np.int32)])
    lists = Csr.scattered(np.zeros(vertices, np.int64), np.zeros(vertices, np.int32), padded)
    lists.offsets[owners], lists.lengths[owners] = starts, np.diff(starts, append=len(heads))
    return lists


def _mirrored(lists: Csr) -> Csr:
    """Write the reversed edges into the second half of the values."""
    starts, lengths, heads = lists.offsets, lists.lengths, lists.values
    half = len(heads) // 2
    incoming = np.bincount(heads[:half], minlength=len(lengths)).astype(np.int32)
    mirror_starts = half + offsets_of(incoming)[:-1]
    run_in_order(partial(append_to_values, lists, heads, mirror_starts.copy()), lists.cuts(costs.SCATTER))
    return Csr.scattered(np.where(lengths, starts, mirror_starts), lengths + incoming, heads)
