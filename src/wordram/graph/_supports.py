"""How many triangles each edge lies in, which is called its support, and what follows from that."""

import math
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import supports as kernel
from wordram._kernels.arrays import I32, I64
from wordram._kernels.bitset_walk import PANEL_COLUMNS, BitsetWalk
from wordram._kernels.join_walk import JoinWalk
from wordram._kernels.triangle_walk import TriangleWalk
from wordram._kernels.truss import TrussPeeling, number_edges
from wordram._runtime.memory import affordable, require_memory
from wordram._runtime.ranges import offset_cuts, weighted_cuts
from wordram._runtime.tasks import Runner, run_in_order
from wordram.graph._adjacency import Adjacency
from wordram.graph._bitset import oriented, ranking_pays
from wordram.graph._joins import bit_rows
from wordram.graph._orientation import OutLists, Ranking
from wordram.graph._plan import row_allowance
from wordram.matrix._rows import transposed

# The cost model, in nanoseconds.
_LIST_START = 10.0
_LIST_ENTRY = 0.8
_ROW_START = 8.0
_LINE_MET = 2.5
_LINE_BUILT = 60.0

_PEELING_STEPS = 1 << 21
_PEELING_BYTES = 44  # for each edge


class Supports(NamedTuple):
    ranking: Ranking
    lists: OutLists
    counts: I32  # at the places of lists.heads


def choose_core(lengths: I32, edges: int) -> int:
    """How many of the first ranks to meet as bit rows, which need no step for each triangle."""
    most = min(len(lengths), math.isqrt(4 * row_allowance(edges)))
    starts = np.arange(0, most, PANEL_COLUMNS)
    out = lengths[:most].astype(np.float32)
    arcs, entries = (np.add.reduceat(each, starts).cumsum() for each in (out, out * out))
    lines, rows = np.arange(1, len(starts) + 1), np.minimum(starts + PANEL_COLUMNS, most)
    as_rows = arcs * _ROW_START + lines * (arcs * _LINE_MET + rows * _LINE_BUILT)
    saved = arcs * _LIST_START + entries * _LIST_ENTRY - as_rows
    return int(rows[saved.argmax()]) if saved.max(initial=0) > 0 else 0


def find_supports(graph: Adjacency, runner: Runner, *, core: int | None = None) -> Supports:
    """A triangle is tallied from its vertex of largest rank, unless all three are in the core."""
    ranked = ranking_pays(graph)
    ranking, lists = oriented(graph, runner, ranked=ranked)
    if core is None:
        core = choose_core(lists.lengths, graph.num_edges) if ranked else 0
    inner, outer = _core_walk(lists, core, runner), BitsetWalk(lists, 0)
    inner_work, outer_work = inner.join_offsets(), outer.work_offsets(10, 10, 1)
    outer_work = outer_work[core:] - outer_work[core]
    with runner.stages(inner_work[-1], outer_work[-1]) as (first, second):
        counts = np.zeros(len(lists.heads), np.int32)
        # Each edge of the core is written once, from its tail, so threads may share the counts.
        first.run(partial(inner.tally, counts, np.zeros(1, np.int32)), offset_cuts(inner_work), report=True)
        del inner
        _tally(outer, lists, [core + cut for cut in offset_cuts(outer_work)], counts, second)
    return Supports(ranking, lists, counts)


def _core_walk(lists: OutLists, core: int, runner: Runner) -> JoinWalk:
    edges = OutLists(lists.starts[:core], lists.lengths[:core], lists.heads)
    rows = bit_rows(edges, np.arange(core), slice(0, core), runner)
    np.bitwise_or(rows.words, transposed(rows.words, core, runner), out=rows.words)
    return JoinWalk(edges, edges, rows)


def _tally(walk: TriangleWalk, lists: OutLists, cuts: list[int], counts: I32, runner: Runner) -> None:
    """These triangles reach other vertices' edges, so each thread adds to counts of its own."""
    closing = np.zeros(len(lists.lengths), np.int32)
    each = counts.nbytes + closing.nbytes
    idle = [(counts, closing)]

    def tally(start: int, stop: int) -> None:
        try:
            own = idle.pop()
        except IndexError:
            own = np.zeros(len(counts), np.int32), np.zeros(len(closing), np.int32)
        walk.tally(*own, start, stop)
        idle.append(own)

    runner.at_most(1 + affordable(each * (runner.threads - 1)) // each).run(tally, cuts, report=True)
    for more, _ in idle:
        if more is not counts:
            runner.run(partial(kernel.add_lists, *lists[:2], more, counts), weighted_cuts(lists.lengths))


def per_vertex(graph: Adjacency, runner: Runner) -> I64:
    ranking, lists, counts = find_supports(graph, runner)
    twice = np.zeros(len(ranking.rank), np.int64)
    run_in_order(partial(kernel.add_to_ends, *lists, counts, twice), weighted_cuts(lists.lengths, 2))
    return (twice >> 1).take(ranking.rank)


def per_edge(graph: Adjacency, dtype: type, runner: Runner) -> NDArray[Any]:
    ranking, lists, counts = find_supports(graph, runner)
    result: NDArray[Any] = np.empty(graph.num_edges, dtype)
    arrays = graph.offsets, graph.neighbors, graph.below, ranking.rank, counts, lists.starts.copy(), result
    written = 0
    for start, stop in pairwise(offset_cuts(graph.offsets, 2)):
        written = kernel.sort_by_edge(*arrays, written, start, stop)
    return result


def trusses(graph: Adjacency, runner: Runner) -> I64:
    edges = graph.num_edges
    if edges >= 2**31:
        raise ValueError(f"truss numbers need a graph of under 2**31 edges, not {edges:,}")
    require_memory(_PEELING_BYTES * edges, f"peeling {edges:,} edges")
    numbers = np.empty(edges, np.int64)
    with runner.stages(1, 9) as (first, second):
        if edges:
            counts = per_edge(graph, np.int32, first)
            peeling = TrussPeeling(
                graph.offsets, graph.neighbors.copy(), _edge_numbers(graph), graph.edges(), counts, numbers
            )
            second.repeat(lambda _: peeling.peel(_PEELING_STEPS), edges, report=True)
    return numbers


def _edge_numbers(graph: Adjacency) -> I32:
    """For each entry of the adjacency lists, its row in `edges()`."""
    edge_at, cursors, numbered = np.empty_like(graph.neighbors), graph.offsets.copy(), 0
    for start, stop in pairwise(offset_cuts(graph.offsets, 2)):
        numbered = number_edges(
            graph.offsets, graph.neighbors, graph.below, cursors, edge_at, numbered, start, stop
        )
    return edge_at
