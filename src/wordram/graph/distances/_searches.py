"""`Searches`: which way a graph is searched, the order of its sources, and what is kept of the result."""

from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.door.graphs import is_directed
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, is_brief, require_memory, run_workers
from wordram.graph._base import BaseGraph
from wordram.graph._digraph import DiGraph
from wordram.graph._graph import Graph
from wordram.graph._orientation import Ranking, degree_ranking, renamed
from wordram.graph.distances._nearby import Balls
from wordram.graph.distances._searches_kernel import BATCH, BreadthFirst

_THREAD_BYTES = 184  # for each vertex
_FEWEST_SPLIT = 64  # sources of a batch that was split for the sake of threads


def as_any_graph(g: Any, threads: int) -> BaseGraph:
    """The argument of a measure that follows the directions of a directed graph."""
    return g if isinstance(g, BaseGraph) else (DiGraph if is_directed(g) else Graph)(g, threads=threads)


class Searches:
    """Along the arcs of a graph, or against them. Sources are positions; None stands for all vertices."""

    def __init__(self, graph: BaseGraph, runner: Runner, *, against: bool = False) -> None:
        self._graph, self._count, self._preparing = graph._adjacency, graph.num_vertices, runner.quiet()
        self._runner = runner
        lists: list[Csr] = [graph._adjacency] * 2
        if isinstance(graph, DiGraph):
            directions = graph._directions
            lists = [each(self._graph, runner) for each in (directions.successors, directions.predecessors)]
        self._lists = lists[::-1] if against else lists

    @cached_property
    def _nearby(self) -> Ranking:
        """Balls, each seeded where a search from the largest hub first leaves the earlier ones."""
        order, rank = degree_ranking(self._graph)
        for size in self._count, BATCH:
            balls = Balls(self._graph, order, size)
            self._preparing.repeat(balls.grow, self._count)
            order = balls.order
        # Within a ball, equal degrees come together, so that the loops over their lists are predictable.
        keys = np.arange(self._count) // BATCH << 32 | self._graph.degrees.take(order)
        order = order.take(keys.argsort(kind="stable"))
        rank[order] = np.arange(self._count, dtype=np.int32)
        return Ranking(order, rank)

    def _run(
        self, lists: list[Csr], sources: I32, prepare: Callable[[BreadthFirst], BreadthFirst]
    ) -> list[BreadthFirst]:
        count, each = len(sources), _THREAD_BYTES * self._count + 1
        require_memory(each if count > 1 else each // 8, f"searching {self._count:,} vertices")
        runner = self._runner.within_memory(each)
        if is_brief(costs.READ * (self._count + self._graph.num_edges) * count / _FEWEST_SPLIT):
            runner = runner.at_most(1)
        size = min(BATCH, max(_FEWEST_SPLIT, -(-count // runner.threads)))
        cuts = [*range(0, count, size), count]
        return run_workers(runner, lambda: prepare(BreadthFirst(lists[0], lists[1], sources)), cuts)

    def _tally(
        self, sources: I32 | None, prepare: Callable[[BreadthFirst], BreadthFirst]
    ) -> tuple[list[BreadthFirst], I32 | slice]:
        """The searches, and where each vertex is in their results."""
        sources = np.arange(self._count, dtype=np.int32) if sources is None else sources
        if len(sources) <= BATCH:
            return self._run(self._lists, sources, prepare), slice(None)
        ranking, (forward, backward) = self._nearby, self._lists
        lists = [renamed(forward, ranking, self._preparing)]
        lists.append(lists[0] if backward is forward else renamed(backward, ranking, self._preparing))
        return self._run(lists, np.sort(ranking.rank.take(sources)), prepare), ranking.rank

    def pair_counts(self, sources: I32 | None = None) -> I64:
        """For each distance, how many pairs of a source and a vertex are so far apart."""
        searches, _ = self._tally(sources, lambda search: search)
        length = max((search.deepest + 1 for search in searches), default=0)
        return sum((search.pairs[:length] for search in searches), np.zeros(length, np.int64))

    def sums(self, weights: I64, sources: I32 | None = None) -> I64:
        """Each vertex's sum of weights[distance] over the sources that reach it. Both have two columns."""
        searches, places = self._tally(sources, lambda search: search.weigh(weights))
        return sum((search.result for search in searches), np.zeros((self._count, 2), np.int64))[places]

    def farthest(self) -> I64:
        """For each vertex, its largest distance from one that reaches it."""
        searches, places = self._tally(None, BreadthFirst.find_farthest)
        results = (search.result for search in searches)
        return reduce(np.maximum, results, np.zeros(self._count, np.int64))[places]

    def matrix(self, sources: I32, dtype: Any = np.int32) -> NDArray[Any]:
        """A row for each source, with -1 where it reaches no vertex."""
        matrix = np.empty((len(sources), self._count), dtype)
        cells = matrix.reshape(-1)
        self._runner.run(
            lambda start, stop: cells[start:stop].fill(-1),
            even_cuts(len(cells), costs.READ / 4 * cells.itemsize),
        )
        is_one_batch = len(sources) <= _FEWEST_SPLIT or self._count <= BATCH
        rows = np.arange(len(sources)) if is_one_batch else self._nearby.rank.take(sources).argsort()
        self._run(self._lists, sources.take(rows), lambda search: search.fill(matrix, rows))
        return matrix
