"""Clustering coefficients and transitivity, with or without directions and weights."""

from __future__ import annotations

from typing import Any

import numpy as np

from wordram._data.door.columns import missing_error, real_column
from wordram._data.input_types import ValuesLike
from wordram._native import F64, I32, I64
from wordram._runtime import Progress, Runner
from wordram.graph._base import BaseGraph, GraphLike
from wordram.graph._digraph import DiGraph
from wordram.graph._graph import Graph, as_undirected, doubt_direction
from wordram.graph._inputs import numbered_edges
from wordram.graph.measures._edge_values import cube_roots, weighted_triangles
from wordram.graph.measures._triads import transitive_triples
from wordram.graph.triangles import count_triangles


def _ordered_pairs(counts: I32 | I64) -> I64:
    wide = counts.astype(np.int64, copy=False)
    return wide * (wide - 1)


def clustering(
    g: GraphLike, *, weights: ValuesLike | None = None, threads: int | None = None, progress: Progress = None
) -> F64:
    """Compute the clustering coefficient of each vertex.

    It is the share of the vertex's pairs of neighbours that are joined by an edge, or 0 if it has fewer than
    two neighbours. For a `DiGraph` it is Fagiolo's coefficient: the share of the possible directed triangles
    at the vertex that exist. The definitions are those of `networkx.clustering`.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Directions count only in a `DiGraph`.
    weights : column of numbers, optional
        A weight for each row of `g.edges`; `Graph.edge_values` puts yours in that order. Each weight is
        divided by the largest, and a triangle then counts as the geometric mean of its three weights. An edge
        of weight zero still counts toward the degrees, but its triangles count for nothing. A negative weight
        flips the sign of its triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of float64, shape (n,)
        The coefficients, in the order of `g.vertices`.

    Raises
    ------
    ValueError
        If a weight is missing or infinite, or the largest is zero.

    Examples
    --------
    >>> wr.clustering([(0, 1), (1, 2), (0, 2), (2, 3)]).round(2).tolist()
    [1.0, 1.0, 0.33, 0.0]
    >>> wr.clustering(wr.DiGraph([(0, 1), (1, 2), (2, 0)])).tolist()
    [0.5, 0.5, 0.5]
    >>> wr.clustering(wr.Graph([(0, 1), (0, 2), (1, 2)]), weights=[8, 8, 1]).tolist()
    [0.5, 0.5, 0.5]
    """
    runner = Runner(threads, progress)
    if weights is None:
        return coefficients(g if isinstance(g, DiGraph) else as_undirected(g, runner.threads), None, runner)
    graph = g if isinstance(g, BaseGraph) else _in_its_own_order(g, runner.quiet())
    return coefficients(graph, cube_roots(*_checked_weights(weights, graph.num_edges), runner), runner)


def coefficients(graph: BaseGraph, roots: F64 | None, runner: Runner) -> F64:
    """`roots` are the weights' `cube_roots`."""
    degrees = graph._adjacency.degrees
    if isinstance(graph, DiGraph):
        directions, mutual = graph._directions, graph._directions.mutual_degrees.astype(np.int64)
        possible = _ordered_pairs(degrees + mutual) - 2 * mutual
    else:
        directions, possible = None, _ordered_pairs(degrees) >> 1
    shares: F64 = weighted_triangles(graph._adjacency, directions, roots, runner) / np.maximum(possible, 1)
    return shares


def _in_its_own_order(data: Any, runner: Runner) -> Graph:
    """The weights could be meant for the data's rows or for the graph's edges, so those must agree."""
    doubt_direction(data)
    edges = numbered_edges(data, runner)
    graph = Graph(edges, threads=runner.threads)
    if not np.array_equal(graph._edge_numbers(edges.pairs, runner), np.arange(graph.num_edges)):
        raise ValueError(
            "weights follow g.edges, which are sorted and have no loops or repeats, unlike these edges; "
            "build g = wr.Graph(data), and pass weights=g.edge_values(pairs, values)"
        )
    return graph


def _checked_weights(weights: Any, edges: int) -> tuple[F64, float]:
    """The weights, and the largest."""
    if isinstance(weights, str):
        raise TypeError(f"weights must be numbers; g.edge_values(table, {weights!r}) reads a table's column")
    values, missing = real_column(weights, "weights")
    if len(values) != edges:
        raise ValueError(
            f"the graph has {edges:,} edges, but there are {len(values):,} weights; "
            "g.edge_values(pairs, values) aligns a column with g.edges"
        )
    if missing is not None:
        raise missing_error(
            f"weights, row {missing.argmax()}", "; NetworkX would give that edge a weight of 1"
        )
    if not edges:
        return values, 1
    if not np.isfinite([values.min(), largest := float(values.max())]).all():
        row = np.isfinite(values).argmin()
        raise ValueError(f"weights must be finite, but row {row} is {values[row]}")
    if not largest:
        raise ValueError("weights are divided by the largest, so that must not be zero")
    return values, largest


def transitivity(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> float:
    """Compute the share of the paths of two edges that a third edge closes into a triangle.

    This is also called the global clustering coefficient. For a `DiGraph`, take every ordered pair of arcs
    that leave one vertex. The result is the share of them with an arc from the first head to the second, as
    in `networkx.transitivity`.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Directions count only in a `DiGraph`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    float
        A share from 0 to 1. It is 0.0 if there is no such path or pair.

    Examples
    --------
    >>> wr.transitivity([(0, 1), (1, 2), (0, 2), (2, 3)])
    0.6
    >>> wr.transitivity(wr.DiGraph([(0, 1), (0, 2), (1, 2)]))
    0.5
    """
    if isinstance(g, DiGraph):
        closed, degrees = transitive_triples(g, Runner(threads, progress)), g._directions.out_degrees
    else:
        graph = as_undirected(g, threads)
        closed = 6 * count_triangles(graph, threads=threads, progress=progress)
        degrees = graph._adjacency.degrees
    return closed / max(int(_ordered_pairs(degrees).sum()), 1)
