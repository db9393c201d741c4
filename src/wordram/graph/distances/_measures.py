"""The matrix of distances, their counts, and the centralities that they give."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wordram._native import F64, I32, I64
from wordram._runtime import Progress, Runner, require_memory
from wordram.graph._base import BaseGraph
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
    g: Any,
    *,
    sources: Any = None,
    dtype: DTypeLike = "int32",
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Return the number of edges on a shortest path from each source to each vertex; -1 if there is none.

    Parameters
    ----------
    g : Graph, DiGraph, or anything `Graph` takes
        Paths follow the arcs of a `DiGraph`, or of another library's directed graph.
    sources : iterable of labels, optional
        By default, ``g.vertices``.
    dtype : {"int32", "int8", "int16", "int64"}
    threads, progress
        As for `count_triangles`.

    Returns
    -------
    array with a row for each source, and a column for each of ``g.vertices``

    Raises
    ------
    KeyError, OverflowError, MemoryError
        For a source that is not a vertex; a distance that `dtype` cannot hold; a result that would not fit.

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


def closeness(g: Any, *, threads: int | None = None, progress: Progress = None) -> F64:
    """For each of ``g.vertices``, one over its mean distance from the vertices that reach it.

    As in ``networkx.closeness_centrality``, that is scaled by the share of the other vertices that reach it,
    and is 0 if none does. Memory is linear in the graph.

    Parameters
    ----------
    g : Graph, DiGraph, or anything `Graph` takes
        Paths follow the arcs of a `DiGraph`, or of another library's directed graph.
    threads, progress
        As for `count_triangles`.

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


def harmonic_centrality(g: Any, *, threads: int | None = None, progress: Progress = None) -> F64:
    """For each of ``g.vertices``, the sum of one over its distance from each other vertex that reaches it.

    The parameters are those of `closeness`.

    Examples
    --------
    >>> wr.harmonic_centrality([(0, 1), (1, 2)]).tolist()
    [1.5, 2.0, 1.5]
    """
    graph, runner = _prepared(g, threads, progress)
    return harmonic_sums(Searches(graph, runner), graph.num_vertices)


def eccentricity(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """For each of ``g.vertices``, its largest distance to a vertex that it reaches; 0 if it reaches no other.

    The parameters are those of `closeness`.

    Examples
    --------
    >>> wr.eccentricity([(0, 1), (1, 2), (3, 4)]).tolist()
    [2, 1, 2, 1, 1]
    """
    return Searches(*_prepared(g, threads, progress), against=True).farthest()


def distance_counts(g: Any, *, threads: int | None = None, progress: Progress = None) -> I64:
    """For each distance from 0 to the diameter, count the ordered pairs of vertices that are so far apart.

    Each vertex is at distance 0 from itself. Pairs that no path joins are left out. The parameters are those
    of `closeness`.

    Examples
    --------
    >>> wr.distance_counts([(0, 1), (1, 2)]).tolist()
    [3, 4, 2]
    """
    return Searches(*_prepared(g, threads, progress)).pair_counts()
