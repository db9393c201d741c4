"""Counting, listing and streaming the cliques of a given size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from wordram._data.labels import Labels
from wordram._native import I32, I64
from wordram._runtime import (
    Progress,
    Runner,
    rebatch,
    require_memory,
    run_workers,
    stream_workers,
    whole_number,
)
from wordram.graph._base import GraphLike
from wordram.graph._graph import Graph, as_undirected
from wordram.graph.cliques._pivot_tree import PivotTree, capped_binomials
from wordram.graph.cliques._placing import RangeCounter, RangeLister
from wordram.graph.cliques._roots import Roots, labelled
from wordram.graph.measures import triangles_per_vertex
from wordram.graph.triangles import count_triangles, iter_triangles, list_triangles

_TOO_MANY = np.uint64(2**63)
_LONGEST_ROW = 2**31  # No graph has more vertices, and NumPy refuses much longer rows even if there are none.


def _checked(g: Any, k: Any, threads: int | None, progress: Progress) -> tuple[Graph, int, Runner]:
    k, runner = whole_number("k", k, minimum=1), Runner(threads, progress)
    return as_undirected(g, runner.threads), min(k, _LONGEST_ROW), runner


def _roots(graph: Graph, k: int, runner: Runner) -> Roots:
    return Roots.of(graph._adjacency, k, runner, is_deep=False)


def _total(trees: list[PivotTree]) -> int:
    if not trees:
        return 0
    leaves = trees[0].result
    for tree in trees[1:]:
        leaves += tree.result
    sizes, chosen = leaves.nonzero()
    ways = map(math.comb, sizes.tolist(), chosen.tolist())
    return sum(map(int.__mul__, leaves[sizes, chosen].tolist(), ways))


def count_cliques(g: GraphLike, k: int, *, threads: int | None = None, progress: Progress = None) -> int:
    """Count the cliques of k vertices.

    A clique is a set of vertices that are all joined by edges. Those inside a larger clique are counted by a
    formula, not visited one by one.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    k : int
        The size of the cliques, at least 1. Sizes 1, 2 and 3 give the vertices, edges and triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    int
        The number of cliques, which is exact however large it is.

    Examples
    --------
    >>> k200 = np.stack(np.triu_indices(200, 1), axis=1)
    >>> wr.count_cliques(k200, 4), wr.count_cliques(k200, 50)
    (64684950, 453858377923246061067441390280868162761998660528)
    """
    graph, k, runner = _checked(g, k, threads, progress)
    if k == 3:
        return count_triangles(graph, threads=threads, progress=progress)
    if k < 3:
        runner.report_done()
        return graph.num_vertices if k == 1 else graph.num_edges
    roots = _roots(graph, k, runner)
    runner = roots.runner_for(runner, 8 * k * roots.longest)
    return _total(run_workers(runner, lambda: PivotTree(roots, k).count(), roots.cuts))


def cliques_per_vertex(g: GraphLike, k: int, *, threads: int | None = None, progress: Progress = None) -> I64:
    """Count the cliques of k vertices that each vertex is in.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    k : int
        The size of the cliques, at least 1. Sizes 1, 2 and 3 give the vertices, edges and triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of int64, shape (n,)
        The counts, in the order of `g.vertices`.

    Raises
    ------
    OverflowError
        If a vertex is in `2**63` cliques or more.

    Examples
    --------
    >>> wr.cliques_per_vertex([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (3, 4)], 4).tolist()
    [1, 1, 1, 1, 0]
    """
    graph, k, runner = _checked(g, k, threads, progress)
    if k == 3:
        return triangles_per_vertex(graph, threads=threads, progress=progress)
    if k < 3:
        runner.report_done()
        return np.ones(graph.num_vertices, np.int64) if k == 1 else graph.degrees
    roots, totals = _roots(graph, k, runner), np.zeros(graph.num_vertices, np.uint64)
    runner = roots.runner_for(runner, totals.nbytes + 8 * k * roots.longest)
    binomials = capped_binomials(roots.longest + 1, min(k, roots.longest + 1))
    try:
        for tree in run_workers(runner, lambda: PivotTree(roots, k).tally(binomials), roots.cuts):
            totals += np.minimum(tree.result, _TOO_MANY - totals)
        if (totals == _TOO_MANY).any():
            raise OverflowError
    except OverflowError:
        raise OverflowError(
            f"a vertex is in 2**63 or more cliques of {k}, which int64 cannot hold; count_cliques gives "
            f"their total, or a vertex's own as the cliques of {k - 1} among its neighbours"
        ) from None
    return totals.view(np.int64).take(roots.ranking.rank)


def _pieces(roots: Roots, k: int, labels: Labels, runner: Runner) -> Iterator[Sequence[I32]]:
    names, runner = roots.names(labels), roots.runner_for(runner, 8 * k * roots.longest)
    return stream_workers(
        runner, lambda: PivotTree(roots, k).list(names), roots.cuts, lambda tree: [tree.take().copy()]
    )


def _vertices_or_edges(graph: Graph, k: int, runner: Runner) -> Labels:
    runner.report_done()
    return graph._labels[:, None].copy() if k == 1 else graph.edges


def list_cliques(g: GraphLike, k: int, *, threads: int | None = None, progress: Progress = None) -> Labels:
    """List every clique of k vertices once.

    A clique is a set of vertices that are all joined by edges.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    k : int
        The size of the cliques, at least 1. Sizes 1, 2 and 3 give the vertices, edges and triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of labels, shape (c, k)
        A row for each clique, with its vertices in the order of `g.vertices`. The rows are not sorted, but
        their order does not depend on `threads`.

    Raises
    ------
    MemoryError
        If the result would not fit in memory. `iter_cliques` yields it in batches instead.

    Examples
    --------
    >>> wr.list_cliques([("a", "b"), ("a", "c"), ("a", "d"), ("b", "c"), ("b", "d"), ("c", "d")], 4).tolist()
    [['a', 'b', 'c', 'd']]
    """
    graph, k, runner = _checked(g, k, threads, progress)
    if k < 3:
        return _vertices_or_edges(graph, k, runner)
    if k == 3:
        try:
            return list_triangles(graph, threads=threads, progress=progress)
        except MemoryError as error:
            raise MemoryError(str(error).replace("iter_triangles", "iter_cliques")) from None
    return _all_cliques(_roots(graph, k, runner), k, graph._labels, runner)


def _all_cliques(roots: Roots, k: int, labels: Labels, runner: Runner) -> Labels:
    runner, starts = roots.runner_for(runner, 16 * k * roots.longest), roots.cuts[:-1]
    binomials = capped_binomials(roots.longest + 1, min(k, roots.longest + 1))
    counts: dict[int, int] = {}
    with runner.stages(1, 4) as (counting, listing):
        counters = run_workers(
            counting, lambda: RangeCounter(PivotTree(roots, k).count(), binomials, counts), roots.cuts
        )
        count = _total([counter.tree for counter in counters])
        del counters
        what = f"{count:,} cliques" if count < 2**63 else "even the first 2**63 cliques"
        require_memory(min(count, 2**63) * k * labels.itemsize, what, "iter_cliques streams them")
        cliques, names = np.empty((count, k), labels.dtype), roots.names(labels)
        rows = dict(zip(roots.cuts, accumulate(map(counts.__getitem__, starts), initial=0), strict=True))
        if count:
            run_workers(
                listing,
                lambda: RangeLister(PivotTree(roots, k).list(names), labels, rows, cliques),
                roots.cuts,
            )
    return cliques


def iter_cliques(
    g: GraphLike, k: int, *, batch_size: int = 65536, threads: int | None = None, progress: Progress = None
) -> Iterator[Labels]:
    """Yield every clique of k vertices once, in batches.

    Memory does not grow with the number of cliques, and you may stop at any point.

    Parameters
    ----------
    g : Graph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    k : int
        The size of the cliques, at least 1. Sizes 1, 2 and 3 give the vertices, edges and triangles.
    batch_size : int, default 65536
        The number of cliques in each batch. The last batch may have fewer.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Yields
    ------
    ndarray of labels, shape (batch_size, k)
        The next rows of what `list_cliques` returns.

    Examples
    --------
    >>> k6 = [(i, j) for i in range(6) for j in range(i)]
    >>> [len(batch) for batch in wr.iter_cliques(k6, 4, batch_size=6)]
    [6, 6, 3]
    """
    batch_size = whole_number("batch_size", batch_size, minimum=1)
    graph, k, runner = _checked(g, k, threads, progress)
    if k == 3:
        return iter_triangles(graph, batch_size=batch_size, threads=threads, progress=progress)
    return _batches(graph, k, batch_size, runner)


def _batches(graph: Graph, k: int, batch_size: int, runner: Runner) -> Iterator[Labels]:
    if k < 3:
        rows = _vertices_or_edges(graph, k, runner)
        yield from (rows[start : start + batch_size] for start in range(0, len(rows), batch_size))
        return
    pieces = _pieces(_roots(graph, k, runner), k, graph._labels, runner)
    for (batch,) in rebatch(pieces, batch_size):
        yield labelled(batch, graph._labels)
