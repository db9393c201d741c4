"""Approximate triangle counting (Lemma 7.8 of Abboud et al., after Fox, Lovász and Zhao)."""

from __future__ import annotations

import numpy as np

from wordram._data.bit_rows import rows_of
from wordram._runtime import Progress, Runner
from wordram.graph import Graph, TripartiteGraph, count_triangles
from wordram.graph.internal import as_undirected
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import AnyGraph, as_graph
from wordram.regularity._meter import DEFAULT_BUDGET, STEP, metered
from wordram.regularity._parameters import generator, proper_fraction
from wordram.regularity.partitions._residuals import Residual
from wordram.regularity.partitions._weak import weakly_regular

_MOST_PARTS = 64


def estimate_triangles(
    g: AnyGraph,
    eps: float,
    *,
    seed: int | None = None,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> float:
    """Estimate the number of triangles of a graph, with a proven bound on the error.

    The estimate is the number that the densities of a `weak_partition` predict. The triangles are counted
    exactly instead if the graph is so sparse that this takes no longer, or if 64 parts cannot prove so small
    an error.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph takes
        The graph.
    eps : float
        Between 0 and 1. For n vertices, the error is at most ``eps * n**3``. Choose it small, since even a
        complete graph has under ``n**3 / 6`` triangles.
    seed : int, optional
        Seeds the search for the partition. The default is a fixed seed, and the bound holds for every seed.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    float
        The estimated number of triangles.

    Examples
    --------
    >>> a = np.triu(np.random.default_rng(0).random((1000, 1000)) < 0.5, 1)
    >>> g = wr.Graph(np.argwhere(a))
    >>> round(wr.regularity.estimate_triangles(g, 0.01) / wr.count_triangles(g), 2)
    1.0
    """
    slack, rng = float(proper_fraction("eps", eps)), generator(seed)
    with metered(budget, threads, progress, "raise eps") as meter:
        graph = g if isinstance(g, TripartiteGraph) else as_undirected(as_graph(g), threads)
        meter.spend(STEP)
        # With fewer edges, the exact count's m**1.5 steps are within the lemma's n**2.
        if graph.num_edges > 4 * graph.num_vertices ** (4 / 3):
            # Each of a triangle's three edges costs the cut error, and it is counted in six orders.
            block, cut_error = _adjacency(graph, meter.runner), 2 * slack
            partition = weakly_regular(block, cut_error, _MOST_PARTS, rng, meter.between(0, 0.5))
            if partition.error_bound <= cut_error:
                return _predicted(partition.residual)
            meter = meter.between(0.5, 1)
        return float(count_triangles(graph, threads=threads, progress=meter.report))


def _adjacency(graph: Graph | TripartiteGraph, runner: Runner) -> Block:
    lists = graph._parts if isinstance(graph, TripartiteGraph) else graph._adjacency
    vertices = np.arange(lists.count)
    return Block(rows_of(lists.select(vertices), slice(0, lists.count), runner), vertices, vertices)


def _predicted(partition: Residual) -> float:
    """A step arrives in a column part, and the next one leaves from the same vertex's row part."""
    vertices = np.zeros(partition.densities.shape[::-1])
    np.add.at(vertices, (partition.col_parts, partition.row_parts), 1)
    return float(np.linalg.matrix_power(partition.densities @ vertices, 3).trace()) / 6
