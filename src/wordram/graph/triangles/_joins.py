"""Triangles as a join on one of the three edge sets, and `method="auto"` for tripartite graphs."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import rows_of, width_of
from wordram._data.csr import Csr
from wordram._native import I32, I64, PADDING, U64
from wordram._runtime import Runner, costs, offset_cuts, offsets_of
from wordram.graph._parts import PARTS, Parts, others
from wordram.graph.triangles._join_walk import JoinWalk, point_at_shorter
from wordram.graph.triangles._plan import Plan, row_allowance

# The cost model, in nanoseconds.
_EDGE = 14.0
_PROBE = 0.5
_WORD = 0.25
_MARK = 1.5
_SAMPLED_EDGES = 300


class BitRows(NamedTuple):
    words: U64
    row_of: I32  # each vertex, or -1
    first_column: int


def bit_rows(lists: Csr, owners: I64, columns: slice, runner: Runner) -> BitRows:
    """The lists of these vertices, which must lie within the columns."""
    row_of = np.full(lists.count, -1, np.int32)
    row_of[owners] = np.arange(len(owners), dtype=np.int32)
    return BitRows(rows_of(lists.select(owners), columns, runner), row_of, columns.start)


def join_plan(walk: JoinWalk, order: I32, share: float = 1) -> Plan:
    return Plan(walk, order, walk.join_offsets(), share)


def plan_tripartite(parts: Parts, runner: Runner) -> Plan:
    """The cheapest of the three joins.

    In any of them an edge costs the shorter list of its ends, which sums to at most sqrt(m1 m2 m3).
    """
    return plan_join(parts, min(PARTS, key=partial(_join_cost, parts)), runner)


def plan_join(parts: Parts, third: int, runner: Runner) -> Plan:
    lists = parts.opposite(third), parts.toward(third)
    return plan_lists(*lists, parts.span(third), parts.names, row_allowance(parts.num_edges), runner)


def plan_lists(
    both_ways: Csr, thirds: Csr, columns: slice, order: I32, row_bytes: int, runner: Runner
) -> Plan:
    """Join the edges that are listed at both ends with their ends' lists into the columns."""
    room = offsets_of(both_ways.lengths)
    edges = Csr.scattered(room, np.empty_like(both_ways.lengths), np.zeros(room[-1] + PADDING, np.int32))
    runner.run(partial(point_at_shorter, both_ways, thirds.lengths, edges), offset_cuts(room, costs.LOOKUP))
    shortest = _shortest_row(thirds.lengths, columns.stop - columns.start, row_bytes)
    rows = bit_rows(thirds, np.flatnonzero(thirds.lengths >= shortest), columns, runner)
    return join_plan(JoinWalk(edges, thirds, rows), order)


def _shortest_row(lengths: I32, columns: int, row_bytes: int) -> int:
    """The length from which lists are faster as bit rows, and all such rows fit."""
    width = width_of(columns)
    shortest, most = 1 + int(width * _WORD / _PROBE), row_bytes // (8 * width)
    if np.count_nonzero(lengths >= shortest) <= most:
        return shortest
    return 1 + int(np.partition(lengths, -most - 1)[-most - 1])


def _join_cost(parts: Parts, third: int) -> float:
    tails, heads = others(third)
    offsets = offsets_of(parts.degrees(tails, heads))
    edges = int(offsets[-1])
    sample = np.arange(0, edges, 1 + edges // _SAMPLED_EDGES)
    tail = offsets.searchsorted(sample, "right") - 1
    skipped = parts.degrees(tails, third)[tail] if third < heads else 0
    head = parts.values[parts.offsets[parts.bounds[tails] + tail] + skipped + sample - offsets[tail]]
    shorter = np.minimum(
        parts.degrees(tails, third)[tail], parts.degrees(heads, third)[head - parts.bounds[heads]]
    )
    lengths = np.concatenate([parts.degrees(tails, third), parts.degrees(heads, third)])
    as_rows = shorter >= _shortest_row(lengths, parts.size(third), row_allowance(parts.num_edges))
    each = np.where(as_rows, _WORD * width_of(parts.size(third)), _PROBE * shorter)
    return edges * (_EDGE + float(each.mean())) + _MARK * (parts.num_edges - edges)
