"""Joining the three sides of a triple: for each edge (a, b), the vertices c that are next to both.

Short lists are merged where they lie. Edges with a long list are put off, and then walked as in one process.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from wordram._data.csr import Csr
from wordram._data.csr_kernel import append_to_values
from wordram._data.labels import Labels, join_labels
from wordram._data.numbering import number_labels
from wordram._native import I32, I64, PADDING, U32, padded
from wordram._runtime import Runner, costs, even_cuts, offset_cuts, offsets_of, run_in_order
from wordram.dask._blocks import Block, aligned, distinct_rows, run_starts
from wordram.dask._sides import Side, sliced
from wordram.dask._triples_kernel import OVERSHOOT, close_edges, index_lists
from wordram.graph.internal import checked_bounds
from wordram.graph.triangles import Plan, count_plan, plan_lists, stream_plan

_Result = TypeVar("_Result")

_ROWS_PER_WRITE = 1 << 16
_IDS_PER_ROW = 4  # at the most, for names to be used as they are


class Lists(NamedTuple):
    index: U32  # type: ignore[assignment]
    values: I32

    def spans(self, owners: I32) -> tuple[I64, I64]:
        starts, stops = (self.index[:, 0][owners + step].astype(np.int64) for step in (0, 1))
        return starts, stops - starts


def joins_of(
    sides: tuple[Side, ...], memory: int, threads: int, solve: Callable[["Join"], _Result]
) -> Iterator[_Result]:
    """Solve each slice of the sides ab, bc and ac. Only one slice's join exists at a time."""
    return (solve(Join(*each, memory, Runner(threads))) for each in sliced(sides, memory))


class Join:
    """The parts a, b and c have ids of their own, from 0. Dense names are their own ids."""

    def __init__(self, ab: Side, bc: Side, ac: Side, memory: int, runner: Runner) -> None:
        self._memory, self._runner = memory, runner
        self._names: list[Labels] | None = None
        ends = (ab.firsts, ac.firsts), (ab.seconds, bc.firsts), (ac.seconds, bc.seconds)
        sizes = [1 + max(one[1], other[1]) for one, other in ends]
        rows = len(ab.first) + len(bc.first) + len(ac.first)
        if ab.has_ids and bc.has_ids and ac.has_ids and sum(sizes) <= _IDS_PER_ROW * rows:
            self._sizes, self._edges = list(map(int, sizes)), ab.rows
            self._lists = _lists_of(ac), _lists_of(bc)
            return
        numbered = [
            _numbered(*columns, runner)
            for columns in (
                (ab.first, ac.first),
                (ab.rows.second, bc.first),
                (ac.rows.second, bc.rows.second),
            )
        ]
        (ab_a, ac_a, _), (ab_b, bc_b, _), (ac_c, bc_c, _) = numbered
        self._names = [names for _, _, names in numbered]
        self._sizes, self._edges = list(map(len, self._names)), Block(ab_a, ab_b)
        self._lists = _sorted_lists(ac_a, ac_c), _sorted_lists(bc_b, bc_c)

    def names_of(self, part: int, ids: I32) -> Labels:
        return ids if self._names is None else self._names[part].take(ids)

    def count(self) -> int:
        def count_range(start: int, stop: int) -> tuple[int, I32]:
            put_off = np.empty((2, stop - start + 1), np.int32)
            found, long_edges, _ = close_edges(*self._edges, *self._lists, None, put_off, start, stop)
            return found, put_off[:, :long_edges]

        cuts = even_cuts(len(self._edges.first), costs.SCATTER)
        counts, put_off = zip(*self._runner.run(count_range, cuts), strict=True)
        long_edges = np.concatenate(put_off, axis=1)
        return int(sum(counts)) + (
            count_plan(self._plan(long_edges)[0], self._runner) if long_edges.size else 0
        )

    def rows(self) -> Iterator[I32]:
        """Yield the triangles as rows of ids, each batch valid until the next is asked for."""
        put_off: list[I32] = []
        yield from self._merged_rows(put_off)
        if put_off:
            plan, ends = self._plan(np.concatenate(put_off, axis=1))
            ids = np.concatenate([*ends, np.arange(self._sizes[2], dtype=np.int32)])
            numbers = np.arange(len(ids), dtype=np.int32)  # A written row ascends, and so stays (a, b, c).
            yield from map(ids.take, stream_plan(plan, numbers, _ROWS_PER_WRITE, self._runner))

    def tallies(self) -> list[Block]:
        """For each part, the names that are in triangles, and in how many."""
        totals = [np.zeros(size, np.int64) for size in self._sizes]
        put_off: list[I32] = []
        for rows in self._merged_rows(put_off):
            for total, ids in zip(totals, rows.T, strict=True):
                np.add.at(total, ids, 1)
        if put_off:
            plan, (a_ids, b_ids) = self._plan(np.concatenate(put_off, axis=1))
            walked = self._runner.run_with_scratch(
                partial(plan.walk.tally, None),
                offset_cuts(plan.work),
                partial(np.zeros, len(plan.order) + self._sizes[2], np.int64),
            )
            at_a, at_b, at_c = np.split(sum(walked[1:], walked[0]), [len(a_ids), len(plan.order)])
            totals[0][a_ids] += at_a
            totals[1][b_ids] += at_b
            totals[2] += at_c
        found = [np.flatnonzero(total).astype(np.int32) for total in totals]
        return [Block(self.names_of(part, ids), totals[part].take(ids)) for part, ids in enumerate(found)]

    def _merged_rows(self, put_off: list[I32]) -> Iterator[I32]:
        """Yield the triangles of the edges whose lists are short, and append the other edges."""
        edges, start = len(self._edges.first), 0
        wanted = min(_ROWS_PER_WRITE, edges)
        rows, room = np.empty((wanted + OVERSHOOT, 3), np.int32), np.empty((2, edges + 1), np.int32)
        while start < edges:
            found, long_edges, start = close_edges(*self._edges, *self._lists, rows, room, start, edges)
            if long_edges:
                put_off.append(room[:, :long_edges].copy())
            yield rows[:found]

    def _plan(self, edges: I32) -> tuple[Plan, list[Labels]]:
        """A walk whose vertices are the ends of these edges, and then all of c. Returns the ends' ids too."""
        (a, a_ids), (b, b_ids) = (number_labels(ends, self._runner) for ends in edges)
        bounds = checked_bounds([len(a_ids), len(b_ids), self._sizes[2]])
        (left, right), first_c = self._lists, np.int32(bounds[2])
        values = np.empty(len(left.values) + len(right.values), np.int32)
        np.add(left.values, first_c, out=values[: len(left.values)])
        np.add(right.values, first_c, out=values[len(left.values) :])
        (a_starts, a_lengths), (b_starts, b_lengths) = left.spans(a_ids), right.spans(b_ids)
        starts = np.concatenate([a_starts, b_starts + len(left.values)])
        thirds = Csr.scattered(starts, np.concatenate([a_lengths, b_lengths]), values)
        both_ways = _both_ways(a, b + np.int32(bounds[1]), thirds.count)
        order, columns = np.arange(thirds.count, dtype=np.int32), slice(*bounds[2:].tolist())
        return plan_lists(both_ways, thirds, columns, order, self._memory // 16, self._runner), [a_ids, b_ids]


def _lists_of(side: Side) -> Lists:
    values = aligned(side.padded_second)
    if side.index is None:
        return Lists(index_lists(*side.rows, int(side.firsts[1]) + 1), values)
    return Lists(aligned(side.index), values)


def _numbered(one: Labels, other: Labels, runner: Runner) -> tuple[I32, I32, Labels]:
    ids, names = number_labels(join_labels([one, other]), runner)
    return ids[: len(one)], ids[len(one) :], names


def _sorted_lists(owners: I32, values: I32) -> Lists:
    owners, values = distinct_rows([Block(owners, values)])
    return Lists(index_lists(owners, values, int(owners[-1]) + 1), padded(values))


def _both_ways(tails: I32, heads: I32, vertices: int) -> Csr:
    """Each edge at both its ends. A tail's edges must be adjacent, and no tail may be a head."""
    starts, lengths, runs = np.zeros(vertices, np.int64), np.zeros(vertices, np.int32), run_starts(tails)
    starts[tails[runs]], lengths[tails[runs]] = runs, np.diff(runs, append=len(tails))
    values = np.concatenate([heads, np.zeros(len(heads) + PADDING, np.int32)])
    forward = Csr.scattered(starts, lengths, values)
    incoming = np.bincount(heads, minlength=vertices).astype(np.int32)
    mirror_starts = len(heads) + offsets_of(incoming)[:-1]
    run_in_order(
        partial(append_to_values, forward, values, mirror_starts.copy()), forward.cuts(costs.SCATTER)
    )
    return Csr.scattered(np.where(lengths, starts, mirror_starts), lengths + incoming, values)
