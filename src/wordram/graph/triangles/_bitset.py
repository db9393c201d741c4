"""`method="bitset"`: whether to rank, how many hubs get bit rows, and the plan."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.grouping import SMALLER_UNDER_LARGER, Pairs, sorted_lists, times_named
from wordram._native import I32, I64
from wordram._runtime import Runner, is_slight, weighted_cuts
from wordram.graph._adjacency import Adjacency
from wordram.graph._orientation import Ranking, degree_ranking, out_lists, sorted_by_degree
from wordram.graph.triangles._bitset_walk import MOST_WHOLE_ROWS, PANEL_COLUMNS, BitsetWalk
from wordram.graph.triangles._plan import Plan, WalkCosts, row_allowance


class HubCosts(NamedTuple):
    """What hubs cost as lists and as bit rows, in nanoseconds."""

    list_start: float
    list_entry: float
    row_start: float
    line_read: float
    line_built: float
    bit_set: float
    whole_rows: bool  # which hold edges in both directions, and so are all as wide as the last


class Outline(NamedTuple):
    """What planning needs of a graph that has not been built. Estimates will do."""

    degrees: NDArray[Any]
    num_edges: int


COUNTING = HubCosts(
    list_start=8, list_entry=0.5, row_start=0, line_read=2, line_built=16, bit_set=2, whole_rows=False
)
TALLYING = HubCosts(
    list_start=10, list_entry=0.8, row_start=8, line_read=2.5, line_built=60, bit_set=0, whole_rows=True
)
_COUNTING_WALK = WalkCosts(vertex=10, edge=8, entries_per_unit=2)
_RANKING_PER_EDGE = 2.0  # nanoseconds, net of what the ranked, compact lists save in cache misses
_UNRANKED_EDGE = 20  # nanoseconds, in a small graph


def ranking_pays(graph: Adjacency | Outline) -> bool:
    """Whether ranking costs less than all the scanning there would be without it."""
    if is_slight(_UNRANKED_EDGE * graph.num_edges):
        return False
    # Vertices in no particular order leave a third of the d * d / 2 wedges at a vertex to be scanned.
    entries = float(np.einsum("i,i", graph.degrees, graph.degrees, dtype=np.int64)) / 6
    return COUNTING.list_entry * entries > _RANKING_PER_EDGE * graph.num_edges


def oriented(graph: Adjacency, runner: Runner, *, ranked: bool) -> tuple[Ranking, Csr]:
    if ranked:
        ranking = degree_ranking(graph)
        return ranking, out_lists(graph, ranking, runner)
    numbers = np.arange(len(graph.below), dtype=np.int32)
    return Ranking(numbers, numbers), Csr.scattered(graph.offsets, graph.below, graph.values)


def choose_hubs(graph: Adjacency | Outline, lengths: I32, order: I32 | None, prices: HubCosts) -> int:
    """How many of the first ranks to hold as bit rows: the whole panels that save the most time.

    A hub is visited along each edge into it or, without the `order`, along each edge out of it.
    """
    allowance = row_allowance(graph.num_edges)
    most = (
        min(math.isqrt(4 * allowance), MOST_WHOLE_ROWS) if prices.whole_rows else math.isqrt(16 * allowance)
    )
    out = lengths[:most].astype(np.float32)
    visits = out if order is None else graph.degrees.take(order[:most]).astype(np.float32) - out
    starts = np.arange(0, len(out), PANEL_COLUMNS)
    bits, visits, entries = (np.add.reduceat(each, starts) for each in (out, visits, visits * out))
    rows, lines = np.minimum(PANEL_COLUMNS, len(out) - starts), np.arange(1, len(starts) + 1)
    each_line = visits * prices.line_read + rows * prices.line_built
    as_rows = lines * each_line.cumsum() if prices.whole_rows else (lines * each_line).cumsum()
    as_rows += (visits * prices.row_start + bits * prices.bit_set).cumsum(dtype=float)
    as_lists = (visits * prices.list_start + entries * prices.list_entry).cumsum(dtype=float)
    return min(len(out), PANEL_COLUMNS * int(np.argmax([0, *(as_lists - as_rows)])))


def bitset_plan(lists: Csr, order: I32, hubs: int, runner: Runner) -> Plan:
    walk = BitsetWalk(lists, hubs)
    if hubs:
        runner.run(walk.fill, weighted_cuts(lists.lengths[:hubs], COUNTING.bit_set))
    return Plan(walk, order, walk.work_offsets(*_COUNTING_WALK, hubs, hubs // PANEL_COLUMNS))


def plan_bitset(graph: Adjacency, runner: Runner, *, ranked: bool = True) -> Plan:
    (order, _), lists = oriented(graph, runner, ranked=ranked)
    return bitset_plan(
        lists, order, choose_hubs(graph, lists.lengths, order, COUNTING) if ranked else 0, runner
    )


def plan_pairs(pairs: I32 | I64, vertices: int, runner: Runner) -> Plan:
    """Straight from vertex numbers. This lists each edge once, where building a graph lists it twice."""
    degrees = times_named(pairs, vertices, runner)
    edges = Pairs(pairs, SMALLER_UNDER_LARGER, (vertices, vertices), degrees=degrees)
    if not ranking_pays(Outline(degrees, len(pairs))):
        return bitset_plan(sorted_lists(edges, runner), np.arange(vertices, dtype=np.int32), 0, runner)
    order, rank = sorted_by_degree(degrees)[0]
    lists = sorted_lists(edges._replace(names=rank, degrees=degrees.take(order)), runner)
    count = int(lists.offsets[-1])
    outline = Outline(degrees * np.float32(count / len(pairs)), count)  # as if repeats were spread evenly
    return bitset_plan(lists, order, choose_hubs(outline, lists.lengths, order, COUNTING), runner)
