"""The k nearest sets of every set."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordram._native import F64, I32, I64
from wordram._runtime import Runner, costs, even_cuts, require_memory
from wordram.sets.joins._copies import without_copies
from wordram.sets.joins._measures import Rule
from wordram.sets.joins._sides import Sides
from wordram.sets.joins.finders import Job, Scratch, cheapest_route


def nearest(sides: Sides, rule: Rule, k: int, runner: Runner) -> tuple[I64, NDArray[Any]]:
    """Ties go to the earlier set, so no more than k copies of a set can be anyone's neighbours.

    Later copies are left out, and get the answer of the last one kept.
    """
    rows, columns = sides.shape
    what = f"{k:,} neighbours for each of {rows:,} sets"
    require_memory(16 * max(rows, 1) * k, what, "lower k, or use iter_similar_pairs")
    positions, scores = np.empty((rows, k), np.int64), np.empty((rows, k))
    if not (rows and columns and k):
        positions[:], scores[:] = -1, 0
        runner.report_done()
        return positions, rule.typed(scores)
    left = right = None
    if sides.within:
        left = right = without_copies(sides.left.lists, k + 1)
        if left:
            side = sides.left.take(left.kept, runner)
            sides = Sides(side, side, within=True)
    elif not sides.are_queries:
        left, right = without_copies(sides.left.lists, 1), without_copies(sides.right.lists, k)
        sides = Sides(
            sides.left.take(left.kept, runner) if left else sides.left,
            sides.right.take(right.kept, runner) if right else sides.right,
        )

    _write_nearest(Job(sides, rule, runner, min(k, columns)), positions, scores)
    if right:
        _renumber(positions[: sides.shape[0]], np.append(right.kept, -1), runner)
    if left:
        _expand(positions, left.stand_ins)
        _expand(scores, left.stand_ins)
    return positions, rule.typed(scores)


def _write_nearest(job: Job, positions: I64, scores: F64) -> None:
    route = cheapest_route(job)
    task = partial(route.finder.write_nearest, positions, scores)
    route = route._replace(work=route.work + costs.SORT * job.sides.shape[0] * job.k)
    job.runner.run_with_scratch(task, route.cuts(job), partial(Scratch, route.finder), report=True)


def _renumber(positions: I64, numbers: I64, runner: Runner) -> None:
    def renumber(start: int, stop: int) -> None:
        positions[start:stop] = numbers.take(positions[start:stop])

    runner.run(renumber, even_cuts(len(positions), costs.LOOKUP * positions.shape[1]))


def _expand(rows: NDArray[Any], stand_ins: I32) -> None:
    """Give each row that of its stand-in. Going up is safe, since a stand-in's place is never a later one."""
    for stop, start in pairwise(even_cuts(len(rows), costs.SCATTER * rows.shape[1])[::-1]):
        rows[start:stop] = rows.take(stand_ins[start:stop], axis=0)
