"""The matrix of distances, their counts, and the centralities that they give."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wordram._data.input_types import LabelsLike
from wordram._native import F64, I32, I64
from wordram._runtime import Progress, Runner, require_memory
from wordram.graph._base import BaseGraph, GraphLike
from wordram.graph.distances._searches import Searches, as_any_graph


def _prepared(g: Any, threads: int | None, progress: Progress) -> tuple[BaseGraph, Runner]:
    runner = Runner(threads, progress)
    return as_any_graph(g, runner.threads), runner


def _checked_dtype(dtype: Any) -> np.dtype[Any]:
    try:
        checked: np.dtype[Any] = np.dtype(dtype)
    except TypeError:
        raise TypeError(f"dtype must be int8, int16, int32 or int64, not {dtype!r}") from None
    if checked.kind != "i" or not checked.isnative:
        raise ValueError(f"dtype must be int8, int16, int32 or int64, to hold hops and -1, not {checked}")
    return checked


def distance_matrix(
    g: GraphLike,
    *,
    sources: LabelsLike | None = None,
    dtype: DTypeLike = "int32",
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Compute the distance from each source to every vertex.

    A distance is the number of edges on a shortest path.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Paths follow the arcs of a `DiGraph`, or of another library's directed graph. Any other
        input is undirected.
    sources : iterable of labels, optional
        The vertices to measure from. By default they are all of `g.vertices`.
    dtype : dtype, default "int32"
        The type of the result: "int8", "int16", "int32" or "int64".
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of integers, shape (s, n)
        A row for each source, in the order given, and a column for each of `g.vertices`. An entry is -1 where
        there is no path.

    Raises
    ------
    KeyError
        If a source is not a vertex.
    OverflowError
        If a distance is too large for `dtype`.
    MemoryError
        If the result would not fit in memory. Pass a part of the sources at a time, or a narrower `dtype`.

    Examples
    --------
    >>> wr.distance_matrix(wr.DiGraph([("a", "b"), ("b", "c")]), sources=["a", "c"]).tolist()
    [[0, 1, 2], [-1, -1, 0]]
    """
    kind = _checked_dtype(dtype)
    graph, runner = _prepared(g, threads, progress)
    rows = (
        np.arange(graph.num_vertices, dtype=np.int32)
        if sources is None
        else graph._axis.sources(sources, runner.quiet())
    )
    require_memory(
        len(rows) * graph.num_vertices * kind.itemsize,
        f"{len(rows):,} x {graph.num_vertices:,} distances",
        "pass a part of the sources= at a time, or a narrower dtype=; closeness needs no matrix",
    )
    try:
        return Searches(graph, runner).matrix(rows, kind)
    except OverflowError:
        raise OverflowError(
            f"a distance is above {np.iinfo(kind).max:,}, so pass a wider dtype than {kind}"
        ) from None


def reach_and_farness(searches: Searches, vertices: int) -> I64:
    """For each vertex, how many others reach it, and the sum of their distances: two rows."""
    distances = np.arange(vertices)
    return searches.sums(np.stack([distances > 0, distances], axis=1)).T


def closeness_from(reach: Any, farness: Any, vertices: int | None) -> F64:
    """Given the number of vertices, it is scaled by the share of them that are in reach."""
    shares: F64 = reach / np.maximum(farness, 1)
    return shares if vertices is None else shares * (reach / max(vertices - 1, 1))


def closeness(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> F64:
    """Compute the closeness centrality of each vertex.

    Take the other vertices that have a path to the vertex. Its closeness is one over their mean distance to
    it, multiplied by their share of all the other vertices. It is 0 if there are none. This is the definition
    of `networkx.closeness_centrality`. Distances count edges, and no matrix of them is stored.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Paths follow the arcs of a `DiGraph`, or of another library's directed graph. Any other
        input is undirected.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of float64, shape (n,)
        The centralities, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.closeness([(0, 1), (1, 2)]).round(2).tolist()
    [0.67, 1.0, 0.67]
    >>> wr.closeness(wr.DiGraph([(0, 1), (1, 2)])).round(2).tolist()
    [0.0, 0.5, 0.67]
    """
    graph, runner = _prepared(g, threads, progress)
    reach, farness = reach_and_farness(Searches(graph, runner), graph.num_vertices)
    return closeness_from(reach, farness, graph.num_vertices)


def harmonic_sums(searches: Searches, vertices: int, sources: I32 | None = None) -> F64:
    """Reciprocals are added as integers, with 64 bits after the point, so that no order can change a sum."""
    weights = np.zeros((vertices, 2), np.int64)
    distances = np.arange(1, vertices, dtype=np.int64)
    weights[1:, 0], rest = np.divmod(1 << 32, distances)
    weights[1:, 1] = (rest << 32) // distances
    high, low = searches.sums(weights, sources).T
    sums: F64 = (high + low / 2.0**32) / 2.0**32
    return sums


def harmonic_centrality(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> F64:
    """Compute the harmonic centrality of each vertex.

    It is the sum of 1 / distance over the other vertices that have a path to the vertex, as in
    `networkx.harmonic_centrality`. Distances count edges.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Paths follow the arcs of a `DiGraph`, or of another library's directed graph. Any other
        input is undirected.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of float64, shape (n,)
        The centralities, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.harmonic_centrality([(0, 1), (1, 2)]).tolist()
    [1.5, 2.0, 1.5]
    """
    graph, runner = _prepared(g, threads, progress)
    return harmonic_sums(Searches(graph, runner), graph.num_vertices)


def eccentricity(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Compute the distance from each vertex to the farthest one that it reaches.

    Distances count edges. The graph need not be connected, and a vertex that reaches no other gets 0.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Paths follow the arcs of a `DiGraph`, or of another library's directed graph. Any other
        input is undirected.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (n,)
        The eccentricities, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.eccentricity([(0, 1), (1, 2), (3, 4)]).tolist()
    [2, 1, 2, 1, 1]
    """
    return Searches(*_prepared(g, threads, progress), against=True).farthest()


def distance_counts(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the pairs of vertices at each distance.

    Distances count edges. Pairs are ordered, so two vertices of an undirected graph count twice. Each vertex
    is at distance 0 from itself, and pairs that no path joins are left out.

    Parameters
    ----------
    g : Graph, DiGraph, or anything that Graph accepts
        The graph. Paths follow the arcs of a `DiGraph`, or of another library's directed graph. Any other
        input is undirected.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (diameter + 1,)
        Entry d is the number of pairs at distance d.

    Examples
    --------
    >>> wr.distance_counts([(0, 1), (1, 2)]).tolist()
    [3, 4, 2]
    """
    return Searches(*_prepared(g, threads, progress)).pair_counts()
