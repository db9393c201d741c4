"""Ranking the vertices, and pointing every edge at its end of smaller rank."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels.arrays import PADDING, padded
from wordram._kernels.list_building import copy_lists
from wordram._kernels.ordering import degree_offsets, peel, sort_by_degree
from wordram._kernels.orientation import orient
from wordram._runtime.ranges import offset_cuts, offsets_of
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency

_PEELING_STEPS = 1 << 20


class Ranking(NamedTuple):
    order: NDArray[np.int32]  # the vertex of each rank
    rank: NDArray[np.int32]


class OutLists(NamedTuple):
    """Vertex v points to heads[starts[v] : starts[v] + lengths[v]]. PADDING valid vertices follow a list."""

    starts: NDArray[np.int64]
    lengths: NDArray[np.int32]
    heads: NDArray[np.int32]

    @classmethod
    def of_pairs(cls, pairs: NDArray[np.int32], vertices: int) -> "OutLists":
        """From (tail, head) rows in the order of their tails."""
        lengths = np.bincount(pairs[:, 0], minlength=vertices).astype(np.int32)
        return cls(offsets_of(lengths), lengths, padded(pairs[:, 1]))

    def first(self, count: int) -> "OutLists":
        return OutLists(self.starts[:count], self.lengths[:count], self.heads)

    def as_csr(self, runner: Runner) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        offsets = offsets_of(self.lengths)
        heads = np.empty(offsets[-1] + 1, np.int32)  # an empty last list still has an address
        runner.run(partial(copy_lists, self.heads, self.starts, offsets, heads), offset_cuts(offsets))
        return offsets, heads[:-1]

    def ends(self, runner: Runner) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return np.arange(len(self.lengths), dtype=np.int32).repeat(self.lengths), self.as_csr(runner)[1]

    def pairs(self, runner: Runner) -> NDArray[np.int32]:
        return np.stack(self.ends(runner), axis=1)


def _sorted_by_degree(degrees: NDArray[np.int32]) -> tuple[Ranking, NDArray[np.int32]]:
    ranking = Ranking(np.empty_like(degrees), np.empty_like(degrees))
    return ranking, sort_by_degree(degrees, int(degrees.max(initial=0)), *ranking)


def degree_ranking(graph: Adjacency) -> Ranking:
    """Hubs first. No out-list is then longer than the square root of 2m."""
    return _sorted_by_degree(graph.degrees)[0]


def peeled(graph: Adjacency, runner: Runner, *, report: bool = False) -> tuple[Ranking, NDArray[np.int32]]:
    """The ranking with the last vertex peeled first, and each vertex's core number.

    No out-list is then longer than the degeneracy.
    """
    degrees = graph.degrees.copy()
    ranking, at_least = _sorted_by_degree(degrees)
    arrays = graph.offsets, graph.neighbors, degrees, at_least, *ranking
    runner.repeat(lambda removed: peel(*arrays, _PEELING_STEPS, removed), len(degrees), report=report)
    return ranking, degrees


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
