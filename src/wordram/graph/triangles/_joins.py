"""Triangles as a join on one of the three edge sets, and `method="auto"` for tripartite graphs."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import counted_rows, narrow_lists, rows_of, width_of
from wordram._data.csr import Csr
from wordram._native import I32, I64, PADDING, U64, padded
from wordram._runtime import Runner, costs, offset_cuts, offsets_of
from wordram.graph._parts import PARTS, A, B, C, Parts, others
from wordram.graph.triangles._join_walk import JoinWalk, point_at_shorter
from wordram.graph.triangles._plan import Plan, row_allowance
from wordram.matrix.product import multiply

# The cost model, in nanoseconds.
_EDGE = 14.0
_PROBE = 0.5
_WORD = 0.25
_MARK = 1.5
_SAMPLED_EDGES = 300
_MANY_EDGES, _GLANCED_EDGES, _GOLDEN_STRIDE = 1 << 18, 12, 2654435761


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


def rows_toward(parts: Parts, third: int, runner: Runner) -> tuple[Csr, BitRows]:
    thirds = parts.toward(third)
    return thirds, bit_rows(thirds, np.flatnonzero(thirds.lengths), parts.span(third), runner)


def plan_by_product(parts: Parts, share: float, runner: Runner) -> Plan:
    """Join only the A-C edges that a masked product shows to be in a triangle."""
    into_b, rows = rows_toward(parts, B, runner)
    closing, right = np.split(rows_toward(parts, C, runner)[1].words, [parts.size(A)])
    product = multiply(rows.words[: parts.size(A)], right, parts.size(C), runner, closing)
    counts = np.zeros(len(parts.names), np.int64)
    counts[: parts.size(A)] = counted_rows(product, runner)[0]
    closed = narrow_lists(product, counts[: parts.size(A)], runner)
    heads = padded(closed.values + np.int32(parts.bounds[C]))
    edges = Csr.scattered(np.resize(closed.offsets, len(counts)), counts, heads)
    return join_plan(JoinWalk(edges, into_b, rows), parts.names, share)


def product_pays(parts: Parts) -> bool:
    """Whether the graph is large and dense, and yet few of a sample of A-C edges are in a triangle."""
    for first, second in map(others, PARTS):
        if parts.edges_between(first, second) < max(_MANY_EDGES, parts.size(first) * parts.size(second) / 8):
            return False
    closed = 0
    for step in range(_GLANCED_EDGES):
        tail = step * parts.size(A) // _GLANCED_EDGES
        middles, heads = np.split(parts.of(tail), [parts.runs[tail, 0]])
        head = heads[step * _GOLDEN_STRIDE % len(heads)]
        closed += bool(np.isin(parts.of(head), middles, kind="table").any())
        if closed > _GLANCED_EDGES // 4:
            return False
    return True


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
    return join_plan(JoinWalk(edges, thirds, rows, columns.stop), order)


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
