"""Maximal cliques, and a maximum clique."""

from collections.abc import Iterable, Iterator
from typing import Any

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
from wordram.graph._graph import Graph, as_undirected
from wordram.graph.cliques._maximal import MaximalCliques
from wordram.graph.cliques._maximum import MaximumClique, Record
from wordram.graph.cliques._roots import Roots, labelled

_BATCH_VERTICES = (
    1 << 22
)  # A batch of huge cliques ends after so many, or after 64 for each that it may have.


def iter_maximal_cliques(
    g: Any,
    *,
    min_size: int = 1,
    batch_size: int = 65536,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[I64, Labels]]:
    """Yield, lazily and in batches, every clique that no further vertex extends.

    There may be exponentially many. Memory does not grow with their number.

    Parameters
    ----------
    g : Graph, or anything `Graph` takes
    min_size : int, default 1
        Leave out smaller cliques, which also saves the time to find them. An isolated vertex is a clique.
    batch_size : int, default 65536
        The cliques in a batch. The last may have fewer, and so may one with millions of vertices in all.
    threads, progress
        As for `count_triangles`.

    Yields
    ------
    offsets, vertices : arrays
        Clique i of the batch is ``vertices[offsets[i]:offsets[i + 1]]``, in the order of ``g.vertices``.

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


def maximum_clique(g: Any, *, threads: int | None = None, progress: Progress = None) -> Labels:
    """Return the vertices of a largest clique, in the order of ``g.vertices``.

    It is exact. That is quick on most real networks, but takes exponential time on large, dense ones. Among
    several largest cliques, it is always the same one. The parameters are those of `triangles_per_vertex`.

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
