"""Ranking the vertices, and pointing every edge at its end of smaller rank."""

from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._data.sorting import counting_sort
from wordram._native import I32, PADDING
from wordram._runtime import Runner, costs, offset_cuts
from wordram.graph._adjacency import Adjacency
from wordram.graph._directions import Directions
from wordram.graph._orientation_kernel import degree_offsets, orient, peel

_PEELING_STEPS = 1 << 20
_MOST_DIRECTED = 2**30 - 1  # vertices, for every count of arcs to fit 32 bits


class Ranking(NamedTuple):
    order: I32  # the vertex of each rank
    rank: I32


def sorted_by_degree(degrees: I32) -> tuple[Ranking, I32]:
    ranking = Ranking(np.empty_like(degrees), np.empty_like(degrees))
    return ranking, counting_sort(degrees, int(degrees.max(initial=0)), *ranking)


def degree_ranking(graph: Adjacency) -> Ranking:
    """Hubs first. No out-list is then longer than the square root of 2m."""
    return sorted_by_degree(graph.degrees)[0]


def peeled(
    graph: Adjacency, runner: Runner, directions: Directions | None = None, *, report: bool = False
) -> tuple[Ranking, I32]:
    """The ranking with the last vertex peeled first, and each vertex's core number.

    No out-list is then longer than the degeneracy. Given directions, a degree counts the arcs in and out.
    """
    if directions is None:
        degrees, entries = graph.degrees.copy(), None
    else:
        if graph.count > _MOST_DIRECTED:
            raise ValueError(f"directed core numbers need at most {_MOST_DIRECTED:,} vertices")
        degrees, entries = graph.degrees + directions.mutual_degrees, directions.entries
    ranking, at_least = sorted_by_degree(degrees)
    arrays = graph, entries, degrees, at_least, *ranking
    runner.repeat(lambda removed: peel(*arrays, _PEELING_STEPS, removed), len(degrees), report=report)
    return ranking, degrees


def out_lists(graph: Adjacency, ranking: Ranking, runner: Runner) -> Csr:
    return _by_rank(graph, ranking, runner, is_whole=False)


def renamed(lists: Csr, ranking: Ranking, runner: Runner) -> Csr:
    """Scattered lists of vertices, in the order of the ranks and with ranks as their values."""
    return _by_rank(lists, ranking, runner, is_whole=True)


def _by_rank(graph: Csr, ranking: Ranking, runner: Runner, *, is_whole: bool) -> Csr:
    # Each range gets room for all its neighbours, so that no pass has to count the out-neighbours first.
    room = degree_offsets(graph.lengths, ranking.order)
    cuts = offset_cuts(room, costs.LOOKUP)
    cursors = {start: int(room[start]) + PADDING * index for index, start in enumerate(cuts)}
    vertices = graph.count
    lists = Csr.scattered(
        np.empty(vertices, np.int64), np.empty(vertices, np.int32), np.empty(cursors[vertices], np.int32)
    )

    def orient_range(start: int, stop: int) -> None:
        orient(graph, ranking.order, ranking.rank, lists, is_whole, cursors[start], start, stop)

    runner.run(orient_range, cuts)
    return lists
