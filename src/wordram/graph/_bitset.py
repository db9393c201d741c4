"""`method="bitset"`, and its cost model."""

import math

import numpy as np

from wordram._kernels.arrays import I32
from wordram._kernels.bitset_walk import PANEL_COLUMNS, BitsetWalk
from wordram._runtime.ranges import weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._orientation import OutLists, Ranking, degree_ranking, out_lists
from wordram.graph._plan import Plan, row_allowance

# The cost model, in nanoseconds.
_RANKING_PER_EDGE = 2.0  # net of what the ranked, compact lists save in cache misses
_LIST_START = 8.0
_LIST_ENTRY = 0.5
_LINE_MET = 2.0
_LINE_BUILT = 16.0
_BIT_SET = 2.0


def ranking_pays(graph: Adjacency) -> bool:
    """Whether ranking costs less than all the scanning there would be without it."""
    # Vertices in no particular order leave a third of the d * d / 2 paths through a vertex to be scanned.
    entries = float(np.einsum("i,i", graph.degrees, graph.degrees, dtype=np.int64)) / 6
    return _LIST_ENTRY * entries > _RANKING_PER_EDGE * graph.num_edges


def oriented(graph: Adjacency, runner: Runner, *, ranked: bool) -> tuple[Ranking, OutLists]:
    if ranked:
        ranking = degree_ranking(graph)
        return ranking, out_lists(graph, ranking, runner)
    numbers = np.arange(len(graph.below), dtype=np.int32)
    return Ranking(numbers, numbers), OutLists(graph.offsets, graph.below, graph.neighbors)


def choose_hubs(graph: Adjacency, order: I32, lengths: I32) -> int:
    """How many of the first ranks to hold as bit rows: the whole panels that save the most time."""
    most = min(len(order), math.isqrt(16 * row_allowance(graph.num_edges)))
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


def bitset_plan(lists: OutLists, order: I32, hubs: int, runner: Runner) -> Plan:
    walk = BitsetWalk(lists, hubs)
    runner.run(walk.fill, weighted_cuts(lists.lengths[:hubs], _BIT_SET))
    return Plan(walk, order, walk.work_offsets(10, 8, 2, hubs, hubs // PANEL_COLUMNS))


def plan_bitset(graph: Adjacency, runner: Runner, *, ranked: bool = True) -> Plan:
    (order, _), lists = oriented(graph, runner, ranked=ranked)
    return bitset_plan(lists, order, choose_hubs(graph, order, lists.lengths) if ranked else 0, runner)
