"""Preparing a graph for each triangle method."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.bitset_walk import PANEL_COLUMNS, BitsetWalk
from wordram._kernels.packed_store import PackedStore
from wordram._kernels.packed_walk import PackedWalk
from wordram._kernels.triangle_walk import TriangleWalk
from wordram._runtime.ranges import weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._orientation import OutLists, degree_ranking, out_lists, peeling_ranking

# The cost model, in nanoseconds.
_RANKING_PER_EDGE = 2.0  # net of what the ranked, compact lists save in cache misses
_LIST_START = 8.0
_LIST_ENTRY = 0.5
_LINE_MET = 2.0
_LINE_BUILT = 16.0
_BIT_SET = 2.0

_HUB_BYTES = 32 << 20  # and 4 more for each edge


class Plan(NamedTuple):
    walk: TriangleWalk
    order: NDArray[np.int32]  # the vertex of each rank
    work: NDArray[np.int64]  # nanoseconds to walk the ranks before each one, and all of them


def ranking_pays(graph: Adjacency) -> bool:
    """Whether ranking costs less than all the scanning there would be without it."""
    # Vertices in no particular order leave a third of the d * d / 2 paths through a vertex to be scanned.
    entries = float(np.einsum("i,i", graph.degrees, graph.degrees, dtype=np.int64)) / 6
    return _LIST_ENTRY * entries > _RANKING_PER_EDGE * graph.num_edges


def choose_hubs(graph: Adjacency, order: NDArray[np.int32], lengths: NDArray[np.int32]) -> int:
    """How many of the first ranks to hold as bit rows: the whole panels that save the most time."""
    most = min(len(order), math.isqrt(16 * (_HUB_BYTES + 4 * graph.num_edges)))
    panel_starts = np.arange(0, most, PANEL_COLUMNS)
    out = lengths[:most].astype(np.float32)
    visits = graph.degrees.take(order[:most]).astype(np.float32) - out
    rows = np.minimum(PANEL_COLUMNS, most - panel_starts)
    bits, visits, entries = (np.add.reduceat(each, panel_starts) for each in (out, visits, visits * out))
    lines = np.arange(1, len(rows) + 1)
    as_lists = visits * _LIST_START + entries * _LIST_ENTRY
    as_rows = lines * (visits * _LINE_MET + rows * _LINE_BUILT) + bits * _BIT_SET
    saved = np.cumsum([0, *(as_lists - as_rows)])
    return min(most, PANEL_COLUMNS * int(saved.argmax()))


def _bitset_plan(lists: OutLists, order: NDArray[np.int32], hubs: int, runner: Runner) -> Plan:
    walk = BitsetWalk(*lists, hubs)
    runner.run(walk.fill, weighted_cuts(lists.lengths[:hubs], _BIT_SET))
    return Plan(walk, order, walk.work_offsets(10, 8, 2, hubs, hubs // PANEL_COLUMNS))


def plan_bitset(graph: Adjacency, runner: Runner, seed: int, *, hubs: int | None = None) -> Plan:
    ranking = degree_ranking(graph)
    lists = out_lists(graph, ranking, runner)
    if hubs is None:
        hubs = choose_hubs(graph, ranking.order, lists.lengths)
    return _bitset_plan(lists, ranking.order, hubs, runner)


def plan_auto(graph: Adjacency, runner: Runner, seed: int) -> Plan:
    """Bitsets beat packed sets on every kind of graph measured; what varies is whether ranking pays."""
    if ranking_pays(graph):
        return plan_bitset(graph, runner, seed)
    smaller_neighbors = OutLists(graph.offsets, graph.below, graph.neighbors)
    return _bitset_plan(smaller_neighbors, np.arange(len(graph.below), dtype=np.int32), 0, runner)


def plan_packed(graph: Adjacency, runner: Runner, seed: int) -> Plan:
    ranking = peeling_ranking(graph)
    lists = out_lists(graph, ranking, runner)
    walk = PackedWalk(*lists, PackedStore(len(ranking.order), seed))
    runner.run(walk.fill, weighted_cuts(lists.lengths, 20))
    return Plan(walk, ranking.order, walk.work_offsets(10, 100, 1))


METHODS: dict[str, Callable[[Adjacency, Runner, int], Plan]] = {
    "auto": plan_auto,
    "bitset": plan_bitset,
    "packed": plan_packed,
}
