"""Triangles whose edges carry weights or directions: their sums at each vertex, and their census."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wordram._native import F64, I64
from wordram._runtime import (
    Runner,
    costs,
    even_cuts,
    offset_cuts,
    offsets_of,
    require_memory,
    run_in_order,
    write_in_order,
)
from wordram.graph._adjacency import Adjacency
from wordram.graph._directions import Directions
from wordram.graph.measures import _edge_values_kernel as kernel
from wordram.graph.measures._local_counts import TALLYING_WALK, per_vertex
from wordram.graph.triangles import BitsetWalk, oriented, ranking_pays

_WEIGHING_BYTES, _CLASSIFYING_BYTES = 32, 8  # for each edge
_VERTEX_BYTES = 72


class _Walk:
    """The walk of `per_vertex`, without bit rows, which have no room for values."""

    def __init__(self, graph: Adjacency, edge_bytes: int, runner: Runner) -> None:
        require_memory(
            edge_bytes * graph.num_edges + _VERTEX_BYTES * graph.count,
            f"the triangles' values in a graph of {graph.num_edges:,} edges",
        )
        (_, self.rank), self.lists = oriented(graph, runner, ranked=ranking_pays(graph))
        self.kernel, self._runner = BitsetWalk(self.lists, 0), runner
        # What the kernels that place values take first, and their ranges.
        self.placing = graph, graph.below, self.rank, self.lists.offsets.copy()
        self.edge_cuts = graph.cuts(costs.LOOKUP)

    def run(self, task: Callable[[Any, int, int], object], mark: tuple[int, ...], dtype: type) -> None:
        """Call task(marks, start, stop), where each vertex has a mark of this shape."""
        shape, cuts = (len(self.rank), *mark), offset_cuts(self.kernel.work_offsets(*TALLYING_WALK))
        runner = self._runner.within_memory(1 + math.prod(shape) * np.dtype(dtype).itemsize)
        runner.run_with_scratch(task, cuts, lambda: np.zeros(shape, dtype), report=True)


def cube_roots(weights: F64, largest: float, runner: Runner) -> F64:
    """Those of the weights' shares of the largest, and a spare zero."""
    roots = np.empty(len(weights) + 1)
    roots[-1] = 0
    runner.run(
        partial(kernel.scaled_roots, weights, largest, roots), even_cuts(len(weights), costs.LIST_PASS)
    )
    return roots


def weighted_triangles(
    graph: Adjacency, directions: Directions | None, roots: F64 | None, runner: Runner
) -> F64 | I64:
    """For each vertex, the sum over its triangles of the product of their edges' values.

    An edge's value is the sum of its arcs' `cube_roots`, which are 1 if none are given.
    """
    if roots is None and (directions is None or not directions.mutual_degrees.any()):
        return per_vertex(graph, runner)
    walk = _Walk(graph, _WEIGHING_BYTES, runner)
    values, sums = np.empty(len(walk.lists.values)), np.zeros(len(walk.lists.values))
    if directions is None:
        assert roots is not None
        write_in_order(partial(kernel.place_weights, *walk.placing, roots, values), walk.edge_cuts)
    else:
        arcs = None if roots is None else offsets_of(directions.out_degrees)
        task = partial(kernel.place_arc_weights, *walk.placing, directions.entries, roots, arcs, values)
        run_in_order(task, walk.edge_cuts)
    walk.run(partial(walk.kernel.weigh, values, sums), (2,), np.float64)
    totals = np.zeros(graph.count)
    cuts = even_cuts(graph.count, costs.LOOKUP * (1 + graph.num_edges / max(graph.count, 1)))
    run_in_order(partial(kernel.add_to_vertices, walk.lists, sums, totals), cuts)
    return totals.take(walk.rank)


def triangles_by_directions(graph: Adjacency, directions: Directions, runner: Runner) -> I64:
    """Entry [a, b, c] counts the triangles whose edges uv, uw and vw have those directions, from 1 to 3."""
    walk, counts = _Walk(graph, _CLASSIFYING_BYTES, runner), [np.zeros((4, 4, 4), np.int64)]
    placed = np.empty(len(walk.lists.values), np.uint8)
    run_in_order(partial(kernel.place_directions, *walk.placing, directions.entries, placed), walk.edge_cuts)
    walk.run(
        lambda marks, start, stop: counts.append(walk.kernel.classify(placed, marks, start, stop)),
        (),
        np.uint8,
    )
    return sum(counts[1:], counts[0])
