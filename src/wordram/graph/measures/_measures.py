"""Measures of a network: local triangle counts, cores, trusses and neighbourhoods."""

from __future__ import annotations

from typing import Any

import numpy as np

from wordram._native import I64
from wordram._runtime import Progress, Runner, costs, even_cuts
from wordram.graph._adjacency import Adjacency, fits_one_word
from wordram.graph._base import GraphLike
from wordram.graph._digraph import DiGraph
from wordram.graph._graph import as_undirected
from wordram.graph._one_word_kernel import cores_in_one_word
from wordram.graph._orientation import peeled
from wordram.graph.measures._local_counts import per_edge, per_vertex, trusses
from wordram.sets import SetFamily
from wordram.sets.internal import Contents


def _prepared(g: Any, threads: int | None, progress: Progress) -> tuple[Adjacency, Runner]:
    runner = Runner(threads, progress)
    return as_undirected(g, runner.threads)._adjacency, runner


def triangles_per_vertex(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the triangles that each vertex is in.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (n,)
        The counts, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.triangles_per_vertex([(0, 1), (1, 2), (0, 2), (2, 3)]).tolist()
    [1, 1, 1, 0]
    """
    return per_vertex(*_prepared(g, threads, progress))


def triangles_per_edge(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the triangles that each edge is in.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (m,)
        The counts, in the order of `g.edges`. Those edges are sorted and merged, so they may differ from the
        rows that you passed.

    Examples
    --------
    >>> wr.triangles_per_edge([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]).tolist()
    [1, 1, 2, 1, 1]
    """
    graph, runner = _prepared(g, threads, progress)
    counts = np.empty(graph.num_edges, np.int64)
    per_edge(graph, counts, runner)
    return counts


def core_numbers(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Compute the core number of each vertex.

    The k-core is the largest subgraph in which every vertex has degree k or more. A vertex's core number is
    the largest k for which it is in the k-core. In a `DiGraph`, a degree counts the arcs both in and out.
    Threads only help to build the graph.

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
    ndarray of int64, shape (n,)
        The core numbers, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.core_numbers([(0, 1), (1, 2), (0, 2), (2, 3)]).tolist()
    [2, 2, 2, 1]
    >>> wr.core_numbers(wr.DiGraph([(0, 1), (1, 0), (1, 2)])).tolist()
    [2, 2, 1]
    """
    if isinstance(g, DiGraph):
        return peeled(g._adjacency, Runner(threads, progress), g._directions, report=True)[1].astype(np.int64)
    graph, runner = _prepared(g, threads, progress)
    if fits_one_word(graph.count):
        runner.report_done()
        return cores_in_one_word(graph)
    return peeled(graph, runner, report=True)[1].astype(np.int64)


def truss_numbers(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Compute the truss number of each edge.

    The k-truss is the largest subgraph in which every edge lies in k - 2 triangles or more, as in
    `networkx.k_truss`. An edge's truss number is the largest k for which it is in the k-truss. So an edge in
    no triangle gets 2, and the edges of a complete graph on k vertices get k. Threads help to count the
    triangles, and the rest runs on one thread.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (m,)
        The truss numbers, in the order of `g.edges`.

    Examples
    --------
    >>> wr.truss_numbers([(0, 1), (0, 2), (1, 2), (2, 3)]).tolist()
    [3, 3, 3, 2]
    """
    return trusses(*_prepared(g, threads, progress))


def neighborhoods(g: GraphLike, *, threads: int | None = None, **options: Any) -> SetFamily:
    """Build a family with the set of neighbours of each vertex.

    Use it to find common neighbours, or the vertices whose neighbours are most alike.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    **options
        Further keyword arguments of `SetFamily`, such as `method`, `memory` and `progress`.

    Returns
    -------
    SetFamily
        A set for each vertex, in the order of `g.vertices`. Its key is the vertex's label, and its elements
        are the labels of the neighbours.

    Examples
    --------
    >>> around = wr.neighborhoods([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "e")])
    >>> around.intersection("a", "c").tolist(), around.jaccard("b", "e")
    (['b', 'd'], 0.5)
    """
    graph = as_undirected(g, threads)
    labels, offsets, neighbors = graph._labels, graph._adjacency.offsets, graph._adjacency.values
    elements = np.empty(offsets[-1], labels.dtype)

    def label(start: int, stop: int) -> None:
        elements[start:stop] = labels.take(neighbors[start:stop])

    Runner(threads).run(label, even_cuts(len(elements), costs.SCATTER))
    are_positions = labels.dtype == np.int32 and np.array_equal(labels, np.arange(len(labels)))
    keys = None if are_positions else labels.tolist()
    return SetFamily(Contents(offsets, elements, keys), threads=threads, **options)
