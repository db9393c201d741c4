"""How many triangles each vertex and each edge lies in, and the trusses that peeling finds from there.

An edge's number of triangles is called its support.
"""

from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.bit_rows import transposed
from wordram._data.csr import Csr
from wordram._native import I32, I64, PADDING
from wordram._runtime import (
    Runner,
    ScratchPool,
    affordable,
    costs,
    offset_cuts,
    require_memory,
    write_in_order,
)
from wordram.graph._adjacency import Adjacency, fits_one_word
from wordram.graph._one_word_kernel import supports_in_one_word, triangles_in_one_word
from wordram.graph.measures._local_counts_kernel import add_lists, sort_by_edge
from wordram.graph.measures._trusses_kernel import TrussPeeling
from wordram.graph.triangles import (
    PANEL_COLUMNS,
    TALLYING,
    BitRows,
    BitsetWalk,
    JoinWalk,
    WalkCosts,
    bit_rows,
    choose_hubs,
    oriented,
    ranking_pays,
    row_allowance,
)

_Tallies: TypeAlias = tuple[Any, I64]  # for each edge or None, and for each vertex

TALLYING_WALK = WalkCosts(vertex=10, edge=10, entries_per_unit=1)
_PEELING_STEPS = 1 << 21
_PEELING_BYTES = 44  # for each edge and each vertex


def _whole_rows(lists: Csr, hubs: int, runner: Runner) -> BitRows:
    """The adjacency matrix of the first ranks, a whole number of panels wide."""
    rows = bit_rows(
        lists.select(slice(hubs)), np.arange(hubs), slice(0, hubs + -hubs % PANEL_COLUMNS), runner
    )
    mirrored = transposed(rows.words, hubs, runner)
    rows.words[:, : mirrored.shape[1]] |= mirrored
    return rows


def _tally_apart(walk: BitsetWalk, first: _Tallies, cuts: list[int], runner: Runner) -> list[_Tallies]:
    """Triangles reach far from their range, so each further thread gets tallies of its own. Return those."""
    supports, totals = first
    pool = ScratchPool(
        lambda: (None if supports is None else np.zeros(len(supports), np.int32), np.zeros_like(totals)),
        first,
    )

    def tally(start: int, stop: int) -> None:
        with pool.borrowed() as own:
            walk.tally(*own, start, stop)

    each = max(1, totals.nbytes + (0 if supports is None else supports.nbytes))
    runner.at_most(1 + affordable(each * (runner.threads - 1)) // each).run(tally, cuts, report=True)
    return [own for own in pool.idle if own is not first]


def per_vertex(graph: Adjacency, runner: Runner) -> I64:
    if fits_one_word(graph.count):
        runner.report_done()
        return triangles_in_one_word(graph)
    ranked = ranking_pays(graph)
    (order, rank), lists = oriented(graph, runner, ranked=ranked)
    hubs = choose_hubs(graph, lists.lengths, order, TALLYING) if ranked else 0
    walk = BitsetWalk(lists, hubs, _whole_rows(lists, hubs, runner).words if hubs else None)
    totals = np.zeros(len(rank), np.int64)
    cuts = offset_cuts(walk.work_offsets(*TALLYING_WALK, hubs, 2 * hubs // PANEL_COLUMNS))
    for _, more in _tally_apart(walk, (None, totals), cuts, runner):
        totals += more
    return totals.take(rank) if ranked else totals


def per_edge(graph: Adjacency, out: NDArray[Any], runner: Runner) -> None:
    if fits_one_word(graph.count):
        runner.report_done()
        out[:] = supports_in_one_word(graph)
        return
    ranked = ranking_pays(graph)
    (_, rank), lists = oriented(graph, runner, ranked=ranked)
    hubs = choose_hubs(graph, lists.lengths, None, TALLYING) if ranked else 0
    supports = _supports(lists, hubs, runner)
    arrays = graph, graph.below, rank, supports, lists.offsets.copy(), out
    write_in_order(partial(sort_by_edge, *arrays), graph.cuts(costs.LOOKUP))


def _supports(lists: Csr, hubs: int, runner: Runner) -> I32:
    """At the places of lists.values. A triangle is tallied from its largest rank, unless that is a hub."""
    edges = lists.select(slice(hubs))
    inner, outer = JoinWalk(edges, edges, _whole_rows(lists, hubs, runner)), BitsetWalk(lists, 0)
    inner_work, outer_work = inner.join_offsets(), outer.work_offsets(*TALLYING_WALK)
    outer_work = outer_work[hubs:] - outer_work[hubs]
    supports = np.zeros(len(lists.values), np.int32)
    with runner.stages(inner_work[-1], outer_work[-1]) as (first, second):
        # Each edge between hubs is written once, from its tail, so threads may share the array.
        first.run(partial(inner.tally, supports, None), offset_cuts(inner_work), report=True)
        del inner
        cuts = [hubs + cut for cut in offset_cuts(outer_work)]
        for more, _ in _tally_apart(outer, (supports, np.zeros(len(lists.lengths), np.int64)), cuts, second):
            runner.run(partial(add_lists, lists, more, supports), lists.cuts(costs.READ))
    return supports


def trusses(graph: Adjacency, runner: Runner) -> I64:
    edges = graph.num_edges
    if edges >= 2**31:
        raise ValueError(f"truss numbers need a graph of under 2**31 edges, not {edges:,}")
    require_memory(_PEELING_BYTES * (edges + graph.count), f"peeling {edges:,} edges")
    supports = np.empty(edges + PADDING, np.int32)
    with runner.stages(1, 4) as (first, second):
        if edges:
            per_edge(graph, supports[:edges], first)
            peeling = TrussPeeling(graph, supports, affordable(row_allowance(edges)))
            write_in_order(peeling.link, graph.cuts(costs.LIST_PASS))
            second.repeat(lambda _: peeling.peel(_PEELING_STEPS), edges, report=True)
            del peeling
    numbers: I64 = np.subtract(1, supports[:edges], dtype=np.int64)
    return numbers
