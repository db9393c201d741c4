"""Triangle detection (Theorem 6.2 of Abboud et al.)."""

from collections.abc import Hashable
from typing import Any

from wordram._runtime.progress import Progress
from wordram.graph._joins import plan_tripartite
from wordram.graph._methods import as_parts
from wordram.graph._parts import Parts
from wordram.graph._search import Search, first_triangle
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, Meter, metered
from wordram.regularity._parameters import Goal
from wordram.regularity._sides import Sides, has_sparse_side


def find_triangle(
    g: Any,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[Hashable, Hashable, Hashable] | None:
    """Return a triangle or None, by searching the pieces of `decompose_product` (Theorem 6.2).

    `g` is as for `wordram.find_triangle`, and the other parameters are those of `decompose`.

    Examples
    --------
    >>> wr.regularity.find_triangle([(0, 1), (1, 2), (0, 2), (2, 3)])
    (0, 1, 2)
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        search = Search(g, "auto", None, threads, None)
        return search.triangle(_detected(as_parts(search.source, meter.runner), goal, meter))


def _detected(parts: Parts, goal: Goal, meter: Meter) -> list[int] | None:
    if not parts.num_edges:
        return None
    if has_sparse_side(parts, goal):
        return first_triangle(plan_tripartite(parts, meter.runner), meter.reporting_runner())
    for piece in Sides.of(parts, meter.runner).pieces(goal, meter):
        # Where no side is sparse the paper answers "yes" unseen, which holds only for d above 160.
        if found := piece.find(meter):
            return sorted(parts.names[[*found]].tolist())
    return None
