"""Counting, listing, streaming and finding triangles."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, Literal, TypeAlias

import numpy as np

from wordram._data.labels import Labels
from wordram._native import I32, I64
from wordram._runtime import (
    Progress,
    Runner,
    offset_cuts,
    offsets_of,
    one_of,
    rebatch,
    require_memory,
    seed_word,
    whole_number,
)
from wordram.graph._adjacency import Adjacency, fits_one_word
from wordram.graph._base import BaseGraph, GraphLike
from wordram.graph._graph import Graph, as_undirected, doubt_direction
from wordram.graph._inputs import numbered_edges
from wordram.graph._one_word_kernel import triangles_in_one_word
from wordram.graph._parts import Source, as_graph
from wordram.graph._tripartite import TripartiteGraph
from wordram.graph.triangles._bitset import plan_bitset, plan_pairs, ranking_pays
from wordram.graph.triangles._joins import plan_by_product, plan_tripartite, product_pays
from wordram.graph.triangles._plan import Method, Plan, count_plan, first_triangle, row_offsets, stream_plan
from wordram.graph.triangles.paper import PAPER_METHODS

Triangle: TypeAlias = tuple[Hashable, Hashable, Hashable]
TriangleMethod: TypeAlias = Literal[
    "auto", "bitset", "packed", "chiba_nishizeki", "four_russians", "heavy_light", "output_sensitive",
    "set_queries",
]  # fmt: skip

_FEWEST_ROWS_PER_WRITE = 1 << 12
_MOST_ROWS_PER_WRITE = 1 << 20  # so that a huge batch_size still answers Ctrl-C
_FEWEST_UNBUILT = 1 << 13  # pairs; for fewer, building the graph first is as fast
_GLANCED_EDGES = 4
_GLANCED_WEDGES = 1000  # from each
_ROW_WORK = 4  # nanoseconds to list a triangle


def _auto(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    if isinstance(source, Adjacency):
        # Bitsets beat the other methods on every kind of graph measured; what varies is whether ranking pays.
        yield plan_bitset(source, runner, ranked=ranking_pays(source))
    elif source.num_edges:
        yield plan_by_product(source, 1, runner) if product_pays(source) else plan_tripartite(source, runner)


def _bitset(source: Source, runner: Runner, seed: int) -> Iterator[Plan]:
    yield plan_bitset(as_graph(source), runner)


METHODS: dict[str, Method] = {"auto": _auto, "bitset": _bitset, **PAPER_METHODS}


class Search:
    """The checked arguments of one call."""

    graph: Graph | TripartiteGraph
    source: Source

    def __init__(
        self, g: Any, method: str, seed: int | None, threads: int | None, progress: Progress
    ) -> None:
        self._planner = METHODS[one_of("method", method, METHODS)]
        self._seed = seed_word(0 if seed is None else seed)  # fixed, so that the order of rows is too
        self.runner = Runner(threads, progress)
        if isinstance(g, TripartiteGraph):
            self.graph, self.labels, self.source, self.writes_labels = g, g._labels, g._parts, False
        else:
            self.graph = graph = as_undirected(g, self.runner.threads)
            self.labels, self.source = graph._labels, graph._adjacency
            self.writes_labels = self.labels.dtype == np.int32  # which then ascend, as a row's names must

    def plans(self) -> Iterator[Plan]:
        """Each is prepared only when it is asked for."""
        return self._planner(self.source, self.runner.quiet(), self._seed)

    def names(self, plan: Plan) -> I32:
        """What the kernel writes for each vertex of the walk: its label, or else its position."""
        return self.labels.take(plan.order) if self.writes_labels else plan.order

    def labeled(self, rows: I32) -> Labels:
        return rows if self.writes_labels else self.labels.take(rows)

    def triangle(self, found: list[int] | None) -> Triangle | None:
        if found is None:
            return None
        a, b, c = self.labels[found].tolist()
        return a, b, c

    def empty_rows(self, count: int) -> Labels:
        require_memory(
            3 * count * self.labels.itemsize, f"{count:,} triangles", "iter_triangles streams them"
        )
        return np.empty((count, 3), self.labels.dtype)

    def write(self, plan: Plan, offsets: I64, out: Labels, runner: Runner) -> None:
        """Write the plan's triangles at the start of `out`, given its `row_offsets`."""
        names = self.names(plan)

        def write(start: int, stop: int) -> None:
            part = out[offsets[start] : offsets[stop]]
            if len(part):
                rows = part if self.writes_labels else np.empty(part.shape, np.int32)
                plan.walk.write(names, rows, len(rows), start, 0, stop)
                if rows is not part:
                    self.labels.take(rows, out=part, mode="wrap")  # the mode that needs no buffer

        runner.run(write, offset_cuts(plan.work + _ROW_WORK * offsets), report=True)


def count_triangles(
    g: GraphLike | TripartiteGraph,
    *,
    method: TriangleMethod = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> int:
    """Count the triangles of a graph.

    A triangle is a set of three vertices that are all joined by edges.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    method : str, default "auto"
        The algorithm. All give the same triangles, in different orders. "auto" is the fastest, and those
        after "bitset" are published methods that are there for study.

        - "auto" chooses a way that suits the graph.
        - "bitset" ranks the vertices by degree, and keeps the neighbours of the largest as rows of bits.
        - "packed" intersects two hashed sets of neighbours for each edge.
        - "chiba_nishizeki" scans, for each edge, the neighbours of its end of smaller degree.
        - "four_russians" tests up to 16 paths with one look-up in a table.
        - "heavy_light" follows paths through vertices of low degree, and multiplies matrices for the rest.
        - "output_sensitive" is like "heavy_light", but lists a limited number of triangles for each edge
          between vertices of high degree, and then repeats on the edges that have more.
        - "set_queries" makes a `SetFamily` query for each edge.
    seed : int, optional
        The seed for the hash of "packed". It can change the time and the order, but not the triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    int
        The number of triangles.

    Examples
    --------
    >>> wr.count_triangles([(0, 1), (1, 2), (0, 2), (2, 3)])
    1
    """
    if method == "auto" and seed is None and not isinstance(g, BaseGraph | TripartiteGraph):
        runner = Runner(threads, progress)
        doubt_direction(g)
        edges = numbered_edges(g, runner.quiet(), as_given=True)
        if _FEWEST_UNBUILT <= len(edges.pairs) < 2**30:
            plan = plan_pairs(edges.pairs, len(edges.labels), runner.quiet())
            del edges
            return count_plan(plan, runner)
        g = Graph(edges._replace(pairs=edges.pairs.astype(np.int32, copy=False)), threads=runner.threads)
    search = Search(g, method, seed, threads, progress)
    if method == "auto" and isinstance(search.source, Adjacency) and fits_one_word(search.source.count):
        search.runner.report_done()
        return sum(triangles_in_one_word(search.source).tolist()) // 3
    total = 0
    with search.runner.shares() as stage:
        for plan in search.plans():
            total += count_plan(plan, stage(plan.share))
    return total


def list_triangles(
    g: GraphLike | TripartiteGraph,
    *,
    method: TriangleMethod = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Labels:
    """List every triangle of a graph once.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    method : str, default "auto"
        The algorithm. All give the same triangles, in different orders. "auto" is the fastest, and those
        after "bitset" are published methods that are there for study.

        - "auto" chooses a way that suits the graph.
        - "bitset" ranks the vertices by degree, and keeps the neighbours of the largest as rows of bits.
        - "packed" intersects two hashed sets of neighbours for each edge.
        - "chiba_nishizeki" scans, for each edge, the neighbours of its end of smaller degree.
        - "four_russians" tests up to 16 paths with one look-up in a table.
        - "heavy_light" follows paths through vertices of low degree, and multiplies matrices for the rest.
        - "output_sensitive" is like "heavy_light", but lists a limited number of triangles for each edge
          between vertices of high degree, and then repeats on the edges that have more.
        - "set_queries" makes a `SetFamily` query for each edge.
    seed : int, optional
        The seed for the hash of "packed". It can change the time and the order, but not the triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray of labels, shape (t, 3)
        A row for each triangle. Its vertices come in the order of `g.vertices`, or as (a, b, c) for a
        `TripartiteGraph`. The rows are not sorted, but their order does not depend on `threads`.

    Raises
    ------
    MemoryError
        If the result would not fit in memory. `iter_triangles` yields it in batches instead.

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
    g: GraphLike | TripartiteGraph,
    *,
    batch_size: int = 65536,
    method: TriangleMethod = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[Labels]:
    """Yield every triangle of a graph once, in batches.

    Memory does not grow with the number of triangles, and you may stop at any point. Threads help to prepare
    the graph. Each batch is then listed by the thread that asks for it.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    batch_size : int, default 65536
        The number of triangles in each batch. The last batch may have fewer.
    method : str, default "auto"
        The algorithm. All give the same triangles, in different orders. "auto" is the fastest, and those
        after "bitset" are published methods that are there for study.

        - "auto" chooses a way that suits the graph.
        - "bitset" ranks the vertices by degree, and keeps the neighbours of the largest as rows of bits.
        - "packed" intersects two hashed sets of neighbours for each edge.
        - "chiba_nishizeki" scans, for each edge, the neighbours of its end of smaller degree.
        - "four_russians" tests up to 16 paths with one look-up in a table.
        - "heavy_light" follows paths through vertices of low degree, and multiplies matrices for the rest.
        - "output_sensitive" is like "heavy_light", but lists a limited number of triangles for each edge
          between vertices of high degree, and then repeats on the edges that have more.
        - "set_queries" makes a `SetFamily` query for each edge.
    seed : int, optional
        The seed for the hash of "packed". It can change the time and the order, but not the triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Yields
    ------
    ndarray of labels, shape (batch_size, 3)
        The next rows of what `list_triangles` returns.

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
    g: GraphLike | TripartiteGraph,
    *,
    method: TriangleMethod = "auto",
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[Hashable, Hashable, Hashable] | None:
    """Find one triangle of a graph, and stop there.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph accepts
        The graph. The directions of a directed graph are ignored, with an `InputWarning`.
    method : str, default "auto"
        The algorithm. All give the same triangles, in different orders. "auto" is the fastest, and those
        after "bitset" are published methods that are there for study.

        - "auto" chooses a way that suits the graph.
        - "bitset" ranks the vertices by degree, and keeps the neighbours of the largest as rows of bits.
        - "packed" intersects two hashed sets of neighbours for each edge.
        - "chiba_nishizeki" scans, for each edge, the neighbours of its end of smaller degree.
        - "four_russians" tests up to 16 paths with one look-up in a table.
        - "heavy_light" follows paths through vertices of low degree, and multiplies matrices for the rest.
        - "output_sensitive" is like "heavy_light", but lists a limited number of triangles for each edge
          between vertices of high degree, and then repeats on the edges that have more.
        - "set_queries" makes a `SetFamily` query for each edge.
    seed : int, optional
        The seed for the hash of "packed". It can change the time and the order, but not the triangles.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    tuple of three labels, or None
        The vertices of a triangle, in the order of `g.vertices`, or as (a, b, c) for a `TripartiteGraph`.
        None if the graph has no triangle.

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
        sample = theirs[:: 1 + len(theirs) // _GLANCED_WEDGES]
        common = sample[around.take(around.searchsorted(sample), mode="clip") == sample]
        if len(common):
            return sorted([hub, int(around[largest]), int(common[0])])
    return None
