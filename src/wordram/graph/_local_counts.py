"""How many triangles each vertex and each edge lies in. An edge's number is called its support."""

import math
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import I32, I64
from wordram._kernels.bitset_walk import MOST_WHOLE_ROWS, PANEL_COLUMNS, BitsetWalk
from wordram._kernels.join_walk import JoinWalk
from wordram._kernels.supports import add_lists, sort_by_edge
from wordram._runtime.memory import affordable
from wordram._runtime.ranges import offset_cuts, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._bitset import oriented, ranking_pays
from wordram.graph._joins import BitRows, bit_rows
from wordram.graph._orientation import OutLists
from wordram.graph._plan import row_allowance
from wordram.matrix._rows import transposed

_Tallies: TypeAlias = tuple[Any, I64]  # for each edge or None, and for each vertex

# The cost model, in nanoseconds.
_LIST_START = 10.0
_LIST_ENTRY = 0.8
_ROW_START = 8.0
_LINE_MET = 2.5
_LINE_BUILT = 60.0


def choose_core(lengths: I32, visits: I32, edges: int) -> int:
    """How many of the first ranks to meet as bit rows, which need no step for each triangle."""
    most = min(len(lengths), math.isqrt(4 * row_allowance(edges)), MOST_WHOLE_ROWS)
    starts = np.arange(0, most, PANEL_COLUMNS)
    met = visits[:most].astype(np.float32)
    met, entries = (np.add.reduceat(each, starts).cumsum() for each in (met, met * lengths[:most]))
    lines, rows = np.arange(1, len(starts) + 1), np.minimum(starts + PANEL_COLUMNS, most)
    as_rows = met * _ROW_START + lines * (met * _LINE_MET + rows * _LINE_BUILT)
    saved = met * _LIST_START + entries * _LIST_ENTRY - as_rows
    return int(rows[saved.argmax()]) if saved.max(initial=0) > 0 else 0


def _core_rows(lists: OutLists, core: int, runner: Runner) -> BitRows:
    """The adjacency matrix of the first ranks, a whole number of panels wide."""
    rows = bit_rows(lists.first(core), np.arange(core), slice(0, core + -core % PANEL_COLUMNS), runner)
    mirrored = transposed(rows.words, core, runner)
    rows.words[:, : mirrored.shape[1]] |= mirrored
    return rows


def _tally_apart(walk: BitsetWalk, first: _Tallies, cuts: list[int], runner: Runner) -> list[_Tallies]:
    """Triangles reach far from their range, so each further thread gets tallies of its own. Return those."""
    supports, totals = first
    idle = [first]

    def tally(start: int, stop: int) -> None:
        try:
            own = idle.pop()
        except IndexError:
            own = None if supports is None else np.zeros(len(supports), np.int32), np.zeros_like(totals)
        walk.tally(*own, start, stop)
        idle.append(own)

    each = max(1, totals.nbytes + (0 if supports is None else supports.nbytes))
    runner.at_most(1 + affordable(each * (runner.threads - 1)) // each).run(tally, cuts, report=True)
    return [own for own in idle if own is not first]


def per_vertex(graph: Adjacency, runner: Runner) -> I64:
    ranked = ranking_pays(graph)
    (order, rank), lists = oriented(graph, runner, ranked=ranked)
    core = 0
    if ranked:
        core = choose_core(lists.lengths, graph.degrees.take(order) - lists.lengths, graph.num_edges)
    walk = BitsetWalk(lists, core, _core_rows(lists, core, runner).words)
    totals = np.zeros(len(rank), np.int64)
    cuts = offset_cuts(walk.work_offsets(10, 10, 1, core, 2 * core // PANEL_COLUMNS))
    for _, more in _tally_apart(walk, (None, totals), cuts, runner):
        totals += more
    return totals.take(rank) if ranked else totals


def per_edge(graph: Adjacency, dtype: type, runner: Runner) -> NDArray[Any]:
    ranked = ranking_pays(graph)
    (_, rank), lists = oriented(graph, runner, ranked=ranked)
    core = choose_core(lists.lengths, lists.lengths, graph.num_edges) if ranked else 0
    supports = _supports(lists, core, runner)
    result: NDArray[Any] = np.empty(graph.num_edges, dtype)
    arrays = graph.offsets, graph.neighbors, graph.below, rank, supports, lists.starts.copy(), result
    written = 0
    for start, stop in pairwise(offset_cuts(graph.offsets, 2)):
        written = sort_by_edge(*arrays, written, start, stop)
    return result


def _supports(lists: OutLists, core: int, runner: Runner) -> I32:
    """At the places of lists.heads. A triangle is tallied from its largest rank, if that is past the core."""
    edges = lists.first(core)
    inner, outer = JoinWalk(edges, edges, _core_rows(lists, core, runner)), BitsetWalk(lists, 0)
    inner_work, outer_work = inner.join_offsets(), outer.work_offsets(10, 10, 1)
    outer_work = outer_work[core:] - outer_work[core]
    supports = np.zeros(len(lists.heads), np.int32)
    with runner.stages(inner_work[-1], outer_work[-1]) as (first, second):
        # Each edge of the core is written once, from its tail, so threads may share the array.
        first.run(partial(inner.tally, supports, None), offset_cuts(inner_work), report=True)
        del inner
        cuts = [core + cut for cut in offset_cuts(outer_work)]
        for more, _ in _tally_apart(outer, (supports, np.zeros(len(lists.lengths), np.int64)), cuts, second):
            runner.run(partial(add_lists, *lists[:2], more, supports), weighted_cuts(lists.lengths))
    return supports
