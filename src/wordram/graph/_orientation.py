"""Ranking the vertices, and pointing every edge at its end of smaller rank."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.ordering import degree_offsets, peel, sort_by_degree
from wordram._kernels.orientation import PADDING, orient
from wordram._runtime.ranges import offset_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency

_PEELING_STEPS = 1 << 20


class Ranking(NamedTuple):
    order: NDArray[np.int32]  # the vertex of each rank
    rank: NDArray[np.int32]


class OutLists(NamedTuple):
    """Rank r points to the ranks heads[starts[r] : starts[r] + lengths[r]]."""

    starts: NDArray[np.int64]
    lengths: NDArray[np.int32]
    heads: NDArray[np.int32]


def _sorted_by_degree(degrees: NDArray[np.int32]) -> tuple[Ranking, NDArray[np.int32]]:
    ranking = Ranking(np.empty_like(degrees), np.empty_like(degrees))
    return ranking, sort_by_degree(degrees, int(degrees.max(initial=0)), *ranking)


def degree_ranking(graph: Adjacency) -> Ranking:
    """Hubs first. No out-list is then longer than the square root of 2m."""
    return _sorted_by_degree(graph.degrees)[0]


def peeling_ranking(graph: Adjacency) -> Ranking:
    """The last vertex peeled first. No out-list is then longer than the degeneracy."""
    degrees = graph.degrees.copy()
    ranking, at_least = _sorted_by_degree(degrees)
    removed = 0
    while removed < len(degrees):
        removed = peel(graph.offsets, graph.neighbors, degrees, at_least, *ranking, _PEELING_STEPS, removed)
    return ranking


def out_lists(graph: Adjacency, ranking: Ranking, runner: Runner) -> OutLists:
    # Each range gets room for all its neighbours, so that no pass has to count the out-neighbours first.
    room = degree_offsets(graph.degrees, ranking.order)
    cuts = offset_cuts(room, 2)
    cursors = {start: int(room[start]) + PADDING * index for index, start in enumerate(cuts)}
    vertices = len(graph.degrees)
    lists = OutLists(
        np.empty(vertices, np.int64), np.empty(vertices, np.int32), np.empty(cursors[vertices], np.int32)
    )

    def orient_range(start: int, stop: int) -> None:
        orient(
            graph.offsets, graph.neighbors, ranking.order, ranking.rank, *lists, cursors[start], start, stop
        )

    runner.run(orient_range, cuts)
    return lists
