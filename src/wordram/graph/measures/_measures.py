"""Measures of a network: local triangle counts, cores, trusses and neighbourhoods."""

from typing import Any

import numpy as np

from wordram._native import I64
from wordram._runtime import Progress, Runner, costs, even_cuts
from wordram.graph._adjacency import Adjacency, fits_one_word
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


def triangles_per_vertex(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the triangles at each of ``g.vertices``.

    Parameters
    ----------
    g : Graph, or anything `Graph` takes
    threads, progress
        As for `count_triangles`.

    Examples
    --------
    >>> wr.triangles_per_vertex([(0, 1), (1, 2), (0, 2), (2, 3)]).tolist()
    [1, 1, 1, 0]
    """
    return per_vertex(*_prepared(g, threads, progress))


def triangles_per_edge(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the triangles on each of ``g.edges``. The parameters are those of `triangles_per_vertex`.

    Examples
    --------
    >>> wr.triangles_per_edge([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]).tolist()
    [1, 1, 2, 1, 1]
    """
    graph, runner = _prepared(g, threads, progress)
    return per_edge(graph, np.int64, runner)


def core_numbers(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """For each of ``g.vertices``, the largest k such that it is in a subgraph with all degrees k or more.

    In a `DiGraph`, a degree counts the arcs both in and out. The parameters are otherwise those of
    `triangles_per_vertex`. Threads only help to build the graph.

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


def truss_numbers(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """For each of ``g.edges``, the largest k such that it is in a k-truss.

    A k-truss is a subgraph in which every edge lies in k - 2 triangles or more, as in ``networkx.k_truss``.
    An edge in no triangle gets 2, and those of a complete graph on k vertices get k. The parameters are those
    of `triangles_per_vertex`. Threads help to count the triangles; one then peels the edges.

    Examples
    --------
    >>> wr.truss_numbers([(0, 1), (0, 2), (1, 2), (2, 3)]).tolist()
    [3, 3, 3, 2]
    """
    return trusses(*_prepared(g, threads, progress))


def neighborhoods(g: Any, *, threads: int | None = None, **options: Any) -> SetFamily:
    """Return a `SetFamily` with each vertex's neighbours, keyed by its label, in the order of ``g.vertices``.

    Parameters
    ----------
    g : Graph, or anything `Graph` takes
    threads, **options
        As for `SetFamily`.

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
