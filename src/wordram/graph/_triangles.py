"""Counting, listing, streaming and finding triangles."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._runtime.batches import rebatch
from wordram._runtime.labels import Labels
from wordram._runtime.memory import require_memory
from wordram._runtime.options import one_of, seed_word, whole_number
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import offset_cuts, offsets_of
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._graph import Graph
from wordram.graph._methods import METHODS, Source, as_graph
from wordram.graph._plan import Plan
from wordram.graph._tripartite import TripartiteGraph

_ROW_WORK = 4  # nanoseconds to list a triangle
_FEWEST_ROWS_PER_WRITE = 1 << 12
_MOST_ROWS_PER_WRITE = 1 << 20  # so that a huge batch_size still answers Ctrl-C
_GLANCED_EDGES = 4
_GLANCED_PATHS = 1000  # from each


class _Search:
    """The checked arguments of one call."""

    source: Source

    def __init__(
        self, g: Any, method: str, seed: int | None, threads: int | None, progress: Progress
    ) -> None:
        self._planner = METHODS[one_of("method", method, METHODS)]
        self._seed = seed_word(0 if seed is None else seed)  # fixed, so that the order of rows is too
        self.runner = Runner(threads, progress)
        if isinstance(g, TripartiteGraph):
            self.labels, self.source, self.writes_labels = g._labels, g._parts, False
        else:
            graph = Graph(g, threads=threads)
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
    search = _Search(g, method, seed, threads, progress)
    total = 0
    with search.runner.shares() as stage:
        for walk, _, work, share in search.plans():
            total += sum(stage(share).run(partial(walk.count, None), offset_cuts(work), report=True))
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
    search = _Search(g, method, seed, threads, progress)
    counted = [(plan, _row_offsets(plan, search.runner)) for plan in search.plans()]
    sizes = [int(offsets[-1]) for _, offsets in counted]
    total = sum(sizes)
    require_memory(3 * total * search.labels.itemsize, f"{total:,} triangles", "iter_triangles streams them")
    triangles = np.empty((total, 3), search.labels.dtype)
    with search.runner.stages(*sizes) as stages:
        for (plan, offsets), stage, first in zip(counted, stages, offsets_of(np.array(sizes)), strict=False):
            write = partial(_write, search, plan, search.names(plan), offsets, triangles[first:])
            stage.run(write, offset_cuts(plan.work + _ROW_WORK * offsets), report=True)
    return triangles


def _row_offsets(plan: Plan, runner: Runner) -> I64:
    counts = np.empty(len(plan.order), np.int64)
    runner.run(partial(plan.walk.count, counts), offset_cuts(plan.work))
    return offsets_of(counts)


def _write(search: _Search, plan: Plan, names: I32, offsets: I64, out: Labels, start: int, stop: int) -> None:
    part = out[offsets[start] : offsets[stop]]
    if len(part):
        rows = part if search.writes_labels else np.empty(part.shape, np.int32)
        plan.walk.write(names, rows, len(rows), start, 0, stop)
        if rows is not part:
            search.labels.take(rows, out=part, mode="wrap")  # the mode that needs no buffer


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
    search = _Search(g, method, seed, threads, progress)
    pieces = _stream(search, min(max(batch_size, _FEWEST_ROWS_PER_WRITE), _MOST_ROWS_PER_WRITE))
    return (search.labeled(batch) for (batch,) in rebatch(zip(pieces), batch_size))


def _stream(search: _Search, wanted: int) -> Iterator[I32]:
    """Yield views of a buffer, each valid until the next is asked for."""
    with search.runner.shares() as stage:
        for plan in search.plans():
            yield from _stream_plan(plan, search.names(plan), wanted, stage(plan.share))


def _stream_plan(plan: Plan, names: I32, wanted: int, runner: Runner) -> Iterator[I32]:
    wanted = max(wanted, plan.walk.most_per_edge)  # each write marks a list again, which may be this long
    rows = np.empty((wanted + plan.walk.overshoot, 3), np.int32)

    def write(start: int, stop: int) -> Iterator[I32]:
        edge = 0
        while start < stop:
            written, start, edge = plan.walk.write(names, rows, wanted, start, edge, stop)
            yield rows[:written]

    yield from runner.stream(write, offset_cuts(plan.work))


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
    search = _Search(g, method, seed, threads, progress)
    with search.runner.shares() as stage:
        found = _glance(as_graph(search.source)) if method == "auto" else None
        if found is None:
            tries = (_first_triangle(plan, stage(plan.share)) for plan in search.plans())
            found = next(filter(None, tries), None)
    if found is None:
        return None
    a, b, c = search.labels[found].tolist()
    return a, b, c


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


def _first_triangle(plan: Plan, runner: Runner) -> list[int] | None:
    def find(start: int, stop: int) -> list[int] | None:
        rows = np.empty((1 + plan.walk.overshoot, 3), np.int32)
        written, _, _ = plan.walk.write(plan.order, rows, 1, start, 0, stop)
        return list(rows[0]) if written else None

    return next(filter(None, runner.run(find, offset_cuts(plan.work), report=True, until=bool)), None)
