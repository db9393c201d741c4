"""`diameter`. A few single searches rule most vertices out (Takes and Kosters; Crescenzi et al.)."""

from __future__ import annotations

import numpy as np

from wordram._native import I32
from wordram._runtime import Progress, Runner
from wordram.graph._base import BaseGraph, GraphLike
from wordram.graph.distances._searches import Searches, as_any_graph

_FEWEST_TO_BOUND = 64  # candidates; one batch of fewer takes no longer than a few single searches
_SOURCES_PER_SEARCH = 30  # in batches, that take about as long as one single search
_FREE_SEARCHES = 6


def diameter(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> int:
    """Compute the largest distance between two vertices that a path joins.

    The graph need not be connected. The result is exact, and on most undirected graphs it comes far sooner
    than the largest `eccentricity` would.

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
    int
        The number of edges on the longest of all shortest paths, or 0 if the graph has no edge.

    Examples
    --------
    >>> wr.diameter([(0, 1), (1, 2), (3, 4)])
    2
    """
    runner = Runner(threads, progress)
    graph = as_any_graph(g, runner.threads)
    if graph._is_directed or graph.num_vertices <= _FEWEST_TO_BOUND:
        longest, candidates = 0, None
    else:
        longest, candidates = _bounded(graph, runner.quiet())
    return max(longest, len(Searches(graph, runner).pair_counts(candidates)) - 1)


def _bounded(graph: BaseGraph, runner: Runner) -> tuple[int, I32]:
    """A distance that occurs, and vertices among which are both ends of any longer one.

    Two candidates are no farther apart than by way of a source. So a vertex is ruled out if its distance from
    the source, plus the largest of any candidate, is no more than the longest known. Far sources raise the
    longest, and central ones lower the bounds. Only the largest hub's component is searched.
    """
    searches, degrees = Searches(graph, runner), graph._adjacency.degrees
    source = int(degrees.argmax())
    distances = searches.matrix(np.array([source], np.int32))[0]
    elsewhere, candidates = np.flatnonzero((distances < 0) & (degrees > 0)), np.flatnonzero(distances >= 0)
    bounds = np.full(len(candidates), 2 * len(degrees), np.int64)
    remoteness = np.where(distances < 0, len(degrees), 0).astype(np.int32)  # a lower bound on eccentricity
    longest, allowance = 0, float(_FREE_SEARCHES)
    for turn in range(len(degrees)):
        farthest, own = int(distances.max()), distances.take(candidates)
        longest, before = max(longest, farthest), len(candidates)
        np.minimum(bounds, own + own.max(), out=bounds)
        is_kept = (bounds > longest) & (own > 0)
        candidates, bounds = candidates[is_kept], bounds[is_kept]
        allowance = min(allowance + (before - len(candidates)) / _SOURCES_PER_SEARCH, _FREE_SEARCHES) - 1
        if len(candidates) <= 1 or allowance <= 0:
            break
        np.maximum(remoteness, distances, out=remoteness)
        remoteness[source] = len(degrees)
        if turn % 3 == 2:
            source = int((remoteness.astype(np.int64) << 32 | degrees.max() - degrees).argmin())
        else:
            source = int(candidates[(bounds << 32 | own[is_kept]).argmax()])
        distances = searches.matrix(np.array([source], np.int32))[0]
    return longest, np.concatenate([candidates, elsewhere], dtype=np.int32)
