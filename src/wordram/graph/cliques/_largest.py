"""Maximal cliques, and a maximum clique."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from wordram._data.labels import Labels
from wordram._native import I32, I64
from wordram._runtime import (
    Piece,
    Progress,
    Runner,
    offsets_of,
    require_batch,
    run_workers,
    stream_workers,
    whole_number,
)
from wordram.graph._base import GraphLike
from wordram.graph._graph import Graph, as_undirected
from wordram.graph.cliques._maximal import MaximalCliques
from wordram.graph.cliques._maximum import MaximumClique, Record
from wordram.graph.cliques._roots import Roots, labelled

_BATCH_VERTICES = (
    1 << 22
)  # A batch of huge cliques ends after so many, or after 64 for each that it may have.


def iter_maximal_cliques(
    g: GraphLike,
    *,
    min_size: int = 1,
    batch_size: int = 65536,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[I64, Labels]]:
    """Yield every maximal clique of a graph, in batches.

    A clique is a set of vertices that are all joined by edges. It is maximal if no further vertex can be
    added to it, so a vertex without edges is one. There may be exponentially many, but memory does not grow
    with their number.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    min_size : int, default 1
        Leave out cliques with fewer vertices, which also saves the time to find them.
    batch_size : int, default 65536
        The number of cliques in each batch. The last batch may have fewer. So may a batch whose cliques have
        millions of vertices in all.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Yields
    ------
    offsets : ndarray of int64, shape (c + 1,)
        Where each clique of the batch starts. Clique i is `vertices[offsets[i]:offsets[i + 1]]`.
    vertices : ndarray of labels
        The vertices of one clique after another. Within a clique they are in the order of `g.vertices`.

    Examples
    --------
    >>> for offsets, vertices in wr.iter_maximal_cliques([(0, 1), (1, 2), (0, 2), (2, 3)]):
    ...     print([clique.tolist() for clique in np.split(vertices, offsets[1:-1])])
    [[0, 1, 2], [2, 3]]
    """
    min_size = whole_number("min_size", min_size, minimum=1)
    batch_size = whole_number("batch_size", batch_size, minimum=1)
    runner = Runner(threads, progress)
    graph = as_undirected(g, runner.threads)
    batches = _rebatched(_pieces(graph, min_size, runner), batch_size)
    return ((offsets, labelled(names, graph._labels)) for offsets, names in batches)


def _pieces(graph: Graph, min_size: int, runner: Runner) -> Iterator[Piece]:
    roots = Roots.of(graph._adjacency, min_size, runner)
    names, members = roots.names(graph._labels), roots.lists.lengths
    outsiders = graph._adjacency.degrees.take(roots.ranking.order) - members
    words = int(np.multiply(outsiders, (members + 63) >> 6, dtype=np.int64).max(initial=0))
    yield from stream_workers(
        roots.runner_for(runner, 8 * words),
        lambda: MaximalCliques(roots, names, min_size, words),
        roots.cuts,
        MaximalCliques.take,
    )


def _rebatched(pieces: Iterable[Piece], batch_size: int) -> Iterator[tuple[I64, I32]]:
    """From pieces of sizes and names, to batches that do not depend on where the pieces end."""
    most_names = max(_BATCH_VERTICES, 64 * batch_size)
    held: list[Piece] = []
    cliques = count = 0
    for sizes, names in pieces:
        offsets, first = offsets_of(sizes), 0
        while first < len(sizes):
            last = min(first + batch_size - cliques, len(sizes))
            if count + int(offsets[last] - offsets[first]) > most_names:
                last = int(offsets.searchsorted(offsets[first] + most_names - count))
            held.append((sizes[first:last], names[offsets[first] : offsets[last]]))
            cliques, count, first = cliques + last - first, count + len(held[-1][1]), last
            require_batch(4 * (count + cliques), held[-1][1].nbytes + held[-1][0].nbytes)
            if cliques == batch_size or count >= most_names:
                yield _joined(held)
                held, cliques, count = [], 0, 0
    if held:
        yield _joined(held)


def _joined(pieces: list[Piece]) -> tuple[I64, I32]:
    sizes, names = map(np.concatenate, zip(*pieces, strict=True))
    return offsets_of(sizes), names


def maximum_clique(g: GraphLike, *, threads: int | None = None, progress: Progress = None) -> Labels:
    """Find a largest set of vertices that are all joined by edges.

    The search is exact. It is quick on most real networks, but takes exponential time on large, dense ones.
    If several cliques are largest, every call returns the same one.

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
    ndarray of labels, shape (k,)
        The vertices of the clique, in the order of `g.vertices`.

    Examples
    --------
    >>> wr.maximum_clique([("a", "b"), ("b", "c"), ("c", "d"), ("d", "b")]).tolist()
    ['b', 'c', 'd']
    """
    runner = Runner(threads, progress)
    graph = as_undirected(g, runner.threads)
    roots, record = Roots.of(graph._adjacency, 1, runner), Record()
    runner = roots.runner_for(runner, 4 * roots.longest**2)
    run_workers(runner, lambda: MaximumClique(roots, record), roots.cuts)
    ranks = np.empty(0, np.int32) if record.clique is None else record.clique
    return graph._labels.take(np.sort(roots.ranking.order.take(ranks)))
