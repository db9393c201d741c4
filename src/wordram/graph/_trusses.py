"""Truss numbers: count each edge's triangles, then peel."""

from itertools import pairwise

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._kernels.truss import TrussPeeling, number_edges
from wordram._runtime.memory import require_memory
from wordram._runtime.ranges import offset_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._local_counts import per_edge

_PEELING_STEPS = 1 << 19
_PEELING_BYTES = 44  # for each edge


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
