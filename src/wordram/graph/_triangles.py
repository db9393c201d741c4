"""Counting, listing, streaming and finding triangles."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._runtime.batches import rebatch
from wordram._runtime.labels import Labels
from wordram._runtime.memory import require_memory
from wordram._runtime.options import one_of, seed_word, whole_number
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import offset_cuts, offsets_of
from wordram._runtime.tasks import Runner
from wordram.graph._adjacency import Adjacency
from wordram.graph._graph import Graph
from wordram.graph._methods import METHODS, Plan

_ROW_WORK = 4  # nanoseconds to list a triangle
_FEWEST_ROWS_PER_WRITE = 1 << 12
_MOST_ROWS_PER_WRITE = 1 << 20  # so that a huge batch_size still answers Ctrl-C
_GLANCED_EDGES = 4


class _Search:
    """The checked arguments of one call."""

    def __init__(
        self, g: Any, method: str, seed: int | None, threads: int | None, progress: Progress
    ) -> None:
        self._planner = METHODS[one_of("method", method, METHODS)]
        self._seed = seed_word(0 if seed is None else seed)  # fixed, so that the order of rows is too
        self.runner = Runner(threads, progress)
        graph = Graph(g, threads=threads)
        self.labels, self.adjacency = graph._labels, graph._adjacency

    def plan(self) -> Plan:
        return self._planner(self.adjacency, self.runner, self._seed)

    def names(self, plan: Plan) -> NDArray[np.int32]:
        """What the kernel writes for each rank: its label if that is an int32, else its position."""
        return self.labels.take(plan.order) if self.labels.dtype == np.int32 else plan.order

    def labeled(self, rows: NDArray[np.int32]) -> Labels:
        return rows if self.labels.dtype == np.int32 else self.labels.take(rows)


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
    g : Graph, or anything `Graph` takes
    method : {"auto", "bitset", "packed"}
        "packed" is Theorem 2 of Kopelowitz, Pettie and Porat.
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
    plan = search.plan()
    return sum(search.runner.run(partial(plan.walk.count, None), offset_cuts(plan.work), report=True))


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
        Within a row, vertices come in the order of ``g.vertices``.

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
    plan = search.plan()
    counts = np.empty(len(plan.order), np.int64)
    total = sum(search.runner.run(partial(plan.walk.count, counts), offset_cuts(plan.work)))
    require_memory(3 * total * search.labels.itemsize, f"{total:,} triangles", "iter_triangles streams them")
    triangles = np.empty((total, 3), search.labels.dtype)
    offsets, names = offsets_of(counts), search.names(plan)

    def write(start: int, stop: int) -> None:
        part = triangles[offsets[start] : offsets[stop]]
        if len(part):
            rows = part if part.dtype == np.int32 else np.empty(part.shape, np.int32)
            plan.walk.write(names, rows, len(rows), start, 0, stop)
            if rows is not part:
                part[:] = search.labeled(rows)

    search.runner.run(write, offset_cuts(plan.work + _ROW_WORK * offsets), report=True)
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
    search = _Search(g, method, seed, threads, progress)
    pieces = _stream(search, min(max(batch_size, _FEWEST_ROWS_PER_WRITE), _MOST_ROWS_PER_WRITE))
    return (search.labeled(batch) for (batch,) in rebatch(zip(pieces), batch_size))


def _stream(search: _Search, wanted: int) -> Iterator[NDArray[np.int32]]:
    """Yield views of one buffer, each valid until the next is asked for."""
    plan = search.plan()
    names = search.names(plan)
    rows = np.empty((wanted + plan.walk.overshoot, 3), np.int32)

    def write(start: int, stop: int) -> Iterator[NDArray[np.int32]]:
        edge = 0
        while start < stop:
            written, start, edge = plan.walk.write(names, rows, wanted, start, edge, stop)
            yield rows[:written]

    yield from search.runner.stream(write, offset_cuts(plan.work))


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
    found = _glance(search.adjacency) if method == "auto" else None
    if found is None:
        found = _first_triangle(search)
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
    for neighbor in around[np.argsort(graph.degrees[around], kind="stable")[-_GLANCED_EDGES:]].tolist():
        common = np.intersect1d(around, graph.of(neighbor), assume_unique=True)
        if len(common):
            return sorted([hub, neighbor, int(common[0])])
    return None


def _first_triangle(search: _Search) -> list[int] | None:
    plan = search.plan()

    def find(start: int, stop: int) -> list[int] | None:
        rows = np.empty((1 + plan.walk.overshoot, 3), np.int32)
        written, _, _ = plan.walk.write(plan.order, rows, 1, start, 0, stop)
        return list(rows[0]) if written else None

    return next(filter(None, search.runner.run(find, offset_cuts(plan.work), report=True, until=bool)), None)
