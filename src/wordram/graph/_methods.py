"""Preparing a graph for each triangle method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.bitset_walk import PANEL_COLUMNS, BitsetWalk
from wordram._kernels.packed_store import PackedStore
from wordram._kernels.packed_walk import PackedWalk
from wordram._kernels.triangle_walk import TriangleWalk
from wordram._runtime.tasks import Runner, weighted_cuts
from wordram.graph._adjacency import Adjacency
from wordram.graph._orientation import degree_ranking, out_lists, peeling_ranking

# The cost model for hub rows, in nanoseconds.
_LIST_START = 8.0
_LIST_ENTRY = 0.5
_LINE_MET = 2.0
_LINE_BUILT = 8.0
_BIT_SET = 2.0
_HUB_BYTES = 32 << 20  # and 4 more for each edge


class Plan(NamedTuple):
    walk: TriangleWalk
    order: NDArray[np.int32]  # the vertex of each rank
    work: NDArray[np.int64]  # of walking each rank, in nanoseconds


def choose_hubs(degrees: NDArray[np.int32], lengths: NDArray[np.int32], edges: int) -> int:
    """How many of the first ranks to hold as bit rows: the whole panels that save the most time."""
    most = min(len(lengths), int((16 * (_HUB_BYTES + 4 * edges)) ** 0.5))
    out = lengths[:most].astype(np.float32)
    visits = degrees[:most].astype(np.float32) - out
    lines = np.arange(most, dtype=np.float32) // PANEL_COLUMNS + 1
    as_list = visits * (_LIST_START + _LIST_ENTRY * out)
    as_row = visits * lines * _LINE_MET + lines * _LINE_BUILT + out * _BIT_SET
    saved = np.add.reduceat(as_list - as_row, np.arange(0, most, PANEL_COLUMNS)).cumsum()
    return min(most, PANEL_COLUMNS * (int(saved.argmax()) + 1)) if saved.max(initial=0) > 0 else 0


def plan_bitset(graph: Adjacency, runner: Runner, seed: int, *, hubs: int | None = None) -> Plan:
    ranking = degree_ranking(graph)
    lists = out_lists(graph, ranking, runner)
    if hubs is None:
        hubs = choose_hubs(graph.degrees.take(ranking.order), lists.lengths, graph.num_edges)
    walk = BitsetWalk(*lists, hubs)
    runner.run(walk.fill, weighted_cuts(lists.lengths[:hubs], _BIT_SET))
    lengths = lists.lengths.astype(np.int64)
    # An edge costs about as much as a list of the tail's own length, or as a hub's row if that is less.
    edge_work = lengths >> 2
    np.minimum(edge_work[:hubs], hubs // PANEL_COLUMNS, out=edge_work[:hubs])
    return Plan(walk, ranking.order, lengths * (edge_work + 8))


def plan_packed(graph: Adjacency, runner: Runner, seed: int) -> Plan:
    ranking = peeling_ranking(graph)
    lists = out_lists(graph, ranking, runner)
    walk = PackedWalk(*lists, PackedStore(len(ranking.order), seed))
    runner.run(walk.fill, weighted_cuts(lists.lengths, 20))
    lengths = lists.lengths.astype(np.int64)
    return Plan(walk, ranking.order, lengths * (2 * lengths + 30))


# Bitsets beat packed sets on every family of graphs measured, so "auto" has only the hub rows to choose.
METHODS: dict[str, Callable[[Adjacency, Runner, int], Plan]] = {
    "auto": plan_bitset,
    "bitset": plan_bitset,
    "packed": plan_packed,
}
