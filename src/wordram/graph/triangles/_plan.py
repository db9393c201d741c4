"""What a triangle method prepares, and the ways to run it. A method's plans share the triangles out."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from wordram._native import I32, I64
from wordram._runtime import Runner, offset_cuts, offsets_of
from wordram.graph._parts import Source
from wordram.graph.triangles._walk import TriangleWalk


class Plan(NamedTuple):
    walk: TriangleWalk
    order: I32  # for each vertex of the walk, its position among the graph's labels
    work: I64  # nanoseconds to walk the vertices before each one, and all of them
    share: float = 1  # of the call's progress


# It takes either kind of graph, and a seed.
Method: TypeAlias = Callable[[Source, Runner, int], Iterator[Plan]]


class WalkCosts(NamedTuple):
    """For `TriangleWalk.work_offsets`, in nanoseconds."""

    vertex: int
    edge: int
    entries_per_unit: int


def row_allowance(edges: int) -> int:
    """The bytes that optional bit rows may take."""
    return (32 << 20) + 4 * edges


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
