"""Counting, listing, streaming and finding triangles."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from wordram._kernels.arrays import I32
from wordram._runtime.batches import rebatch
from wordram._runtime.labels import Labels
from wordram._runtime.options import whole_number
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import offsets_of
from wordram.graph._adjacency import Adjacency
from wordram.graph._methods import as_graph
from wordram.graph._search import Search, count_plan, first_triangle, row_offsets, stream_plan

_FEWEST_ROWS_PER_WRITE = 1 << 12
_MOST_ROWS_PER_WRITE = 1 << 20  # so that a huge batch_size still answers Ctrl-C
_GLANCED_EDGES = 4
_GLANCED_PATHS = 1000  # from each


def count_triangles(
    g: Any,
    *,
    method: str = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> int:
    """Count the triangles of a graph.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything `Graph` takes
    method : str
        "auto" is the fastest. "bitset", "packed", "chiba_nishizeki", "four_russians", "heavy_light",
        "output_sensitive" and "set_queries" each run one algorithm, as the manual describes.
    seed : int, optional
        Seeds the hash of "packed". It affects time and the order of listed rows, never the triangles.
    threads : int, optional
        By default ``WORDRAM_THREADS``, or else the CPUs this process may use.
    progress : bool or callable, optional
        True for a tqdm bar, or a callable ``(done, total)``.

    Examples
    --------
    >>> wr.count_triangles([(0, 1), (1, 2), (0, 2), (2, 3)])
    1
    """
    search = Search(g, method, seed, threads, progress)
    total = 0
    with search.runner.shares() as stage:
        for plan in search.plans():
            total += count_plan(plan, stage(plan.share))
    return total


def list_triangles(
    g: Any,
    *,
    method: str = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Labels:
    """List every triangle once. The parameters are those of `count_triangles`.

    Returns
    -------
    (t, 3) array of labels
        Within a row, vertices come in the order of ``g.vertices``, or as (a, b, c) for a `TripartiteGraph`.

    Raises
    ------
    MemoryError
        If the result would not fit; `iter_triangles` streams it.

    Examples
    --------
    >>> wr.list_triangles([("a", "b"), ("b", "c"), ("c", "a")]).tolist()
    [['a', 'b', 'c']]
    """
    search = Search(g, method, seed, threads, progress)
    counted = [(plan, row_offsets(plan, search.runner)) for plan in search.plans()]
    sizes = [int(offsets[-1]) for _, offsets in counted]
    triangles = search.empty_rows(sum(sizes))
    with search.runner.stages(*sizes) as stages:
        for (plan, offsets), stage, first in zip(counted, stages, offsets_of(np.array(sizes)), strict=False):
            search.write(plan, offsets, triangles[first:], stage)
    return triangles


def iter_triangles(
    g: Any,
    *,
    batch_size: int = 65536,
    method: str = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[Labels]:
    """Yield the rows of `list_triangles` lazily, in arrays of `batch_size` rows; the last may be shorter.

    Memory does not grow with the number of triangles. Threads help to prepare the graph; each batch is then
    listed by the thread that asks for it. The other parameters are those of `count_triangles`.

    Examples
    --------
    >>> k5 = [(i, j) for i in range(5) for j in range(i)]
    >>> [len(batch) for batch in wr.iter_triangles(k5, batch_size=4)]
    [4, 4, 2]
    """
    batch_size = whole_number("batch_size", batch_size, minimum=1)
    search = Search(g, method, seed, threads, progress)
    pieces = _stream(search, min(max(batch_size, _FEWEST_ROWS_PER_WRITE), _MOST_ROWS_PER_WRITE))
    return (search.labeled(batch) for (batch,) in rebatch(zip(pieces), batch_size))


def _stream(search: Search, wanted: int) -> Iterator[I32]:
    with search.runner.shares() as stage:
        for plan in search.plans():
            yield from stream_plan(plan, search.names(plan), wanted, stage(plan.share))


def find_triangle(
    g: Any,
    *,
    method: str = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[Hashable, Hashable, Hashable] | None:
    """Return the first triangle found, or None. The parameters are those of `count_triangles`.

    Examples
    --------
    >>> wr.find_triangle([(0, 1), (1, 2), (0, 2), (2, 3)])
    (0, 1, 2)
    >>> wr.find_triangle([(0, 1), (1, 2)]) is None
    True
    """
    search = Search(g, method, seed, threads, progress)
    with search.runner.shares() as stage:
        found = _glance(as_graph(search.source)) if method == "auto" else None
        if found is None:
            tries = (first_triangle(plan, stage(plan.share)) for plan in search.plans())
            found = next(filter(None, tries), None)
    return search.triangle(found)


def _glance(graph: Adjacency) -> list[int] | None:
    """Try a few edges of the largest hub: most real graphs need no more, and ranking reads every edge."""
    if not graph.num_edges:
        return None
    hub = int(graph.degrees.argmax())
    around = graph.of(hub)
    degrees = graph.degrees.take(around)
    for _ in range(min(_GLANCED_EDGES, len(around))):
        largest = degrees.argmax()
        degrees[largest] = 0
        theirs = graph.of(around[largest])
        sample = theirs[:: 1 + len(theirs) // _GLANCED_PATHS]
        common = sample[around.take(around.searchsorted(sample), mode="clip") == sample]
        if len(common):
            return sorted([hub, int(around[largest]), int(common[0])])
    return None
