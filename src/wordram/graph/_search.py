"""One call's search for triangles, and the ways to run a plan."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._runtime.labels import Labels
from wordram._runtime.memory import require_memory
from wordram._runtime.options import one_of, seed_word
from wordram._runtime.progress import Progress
from wordram._runtime.ranges import offset_cuts, offsets_of
from wordram._runtime.tasks import Runner
from wordram.graph._graph import Graph
from wordram.graph._methods import METHODS, Source
from wordram.graph._plan import Plan
from wordram.graph._tripartite import TripartiteGraph

Triangle: TypeAlias = tuple[Hashable, Hashable, Hashable]

_ROW_WORK = 4  # nanoseconds to list a triangle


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
            self.graph = graph = Graph(g, threads=threads)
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


def count_plan(plan: Plan, runner: Runner) -> int:
    return sum(runner.run(partial(plan.walk.count, None), offset_cuts(plan.work), report=True))


def row_offsets(plan: Plan, runner: Runner) -> I64:
    counts = np.empty(len(plan.order), np.int64)
    runner.run(partial(plan.walk.count, counts), offset_cuts(plan.work))
    return offsets_of(counts)


def stream_plan(plan: Plan, names: I32, wanted: int, runner: Runner) -> Iterator[I32]:
    """Yield views of a buffer, each valid until the next is asked for."""
    wanted = max(wanted, plan.walk.most_per_edge)  # each write marks a list again, which may be this long
    rows = np.empty((wanted + plan.walk.overshoot, 3), np.int32)

    def write(start: int, stop: int) -> Iterator[I32]:
        edge = 0
        while start < stop:
            written, start, edge = plan.walk.write(names, rows, wanted, start, edge, stop)
            yield rows[:written]

    yield from runner.stream(write, offset_cuts(plan.work))


def first_triangle(plan: Plan, runner: Runner) -> list[int] | None:
    def find(start: int, stop: int) -> list[int] | None:
        rows = np.empty((1 + plan.walk.overshoot, 3), np.int32)
        written, _, _ = plan.walk.write(plan.order, rows, 1, start, 0, stop)
        return list(rows[0]) if written else None

    return next(filter(None, runner.run(find, offset_cuts(plan.work), report=True, until=bool)), None)
