"""Triangle listing by cases (Theorem 7.2 of Abboud et al.).

The paper's parameters are meaningless at real sizes, where delta exceeds 1 and the depth is negative. Here
both of its sparsity thresholds are 2**-d, and the rest are arguments.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from wordram._data.labels import Labels
from wordram._runtime import Progress, Runner, whole_number
from wordram.graph import count_triangles
from wordram.graph.internal import A, B, Parts, as_parts
from wordram.graph.triangles import Plan, Search, plan_tripartite, row_offsets
from wordram.graph.triangles.paper import plan_four_russians
from wordram.regularity._inputs import AnyGraph, as_graph
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, Meter, metered
from wordram.regularity._parameters import Goal, proper_fraction
from wordram.regularity.grid._detection import Sides, has_sparse_side
from wordram.regularity.grid._rectangles import is_sparse

_MOST_DEPTH = 100
_PIVOTS = {"2": B, "3.3": A}  # the cases of Lemma 7.1, and the part that each takes as its Y


class Rules(NamedTuple):
    goal: Goal
    delta: Fraction
    gamma: Fraction
    depth: int

    @classmethod
    def checked(cls, eps: Any, d: Any, delta: Any, gamma: Any, depth: Any) -> Rules:
        shares = proper_fraction("delta", delta), proper_fraction("gamma", gamma)
        if whole_number("depth", depth, minimum=1) > _MOST_DEPTH:
            raise ValueError(f"depth must be at most {_MOST_DEPTH}, not {depth}")
        return cls(Goal.checked(eps, d), *shares, int(depth))


def list_triangles(
    g: AnyGraph,
    *,
    eps: float = 0.25,
    d: int = 3,
    delta: float = 0.25,
    gamma: float = 0.25,
    depth: int = 2,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Labels:
    """List every triangle of a graph, by decomposing it (Abboud et al., Theorem 7.2).

    This is there to study. `wordram.list_triangles` gives the same rows in another order, and is far faster.
    The budget pays for finding the pieces, and not for listing their triangles.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph takes
        The graph.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1, as in `decompose`.
    d : int, default 3
        A piece is sparse if its density is at most ``2**-d``, as in `decompose`.
    delta : float, default 0.25
        Between 0 and 1. If a factor of a piece is denser than this, the piece's vertices are sorted into
        buckets by degree.
    gamma : float, default 0.25
        Between 0 and 1. A bucket with less than this share of those vertices is decomposed again.
    depth : int, default 2
        The most decompositions that may be nested in one another.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    ndarray, shape (triangles, 3)
        A row for each triangle, with its vertices in your own labels.

    Examples
    --------
    >>> wr.regularity.list_triangles([("a", "b"), ("b", "c"), ("c", "a")]).tolist()
    [['a', 'b', 'c']]
    """
    rules = Rules.checked(eps, d, delta, gamma, depth)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        search = Search(as_graph(g), "auto", None, threads, None)
        triangles, written = search.empty_rows(count_triangles(search.graph, threads=threads)), 0
        for plan in listing_plans(as_parts(search.source, meter.runner), rules, meter.quiet()):
            offsets = row_offsets(plan, meter.runner)
            before, written = written, written + int(offsets[-1])
            stage = meter.between(before / (len(triangles) or 1), written / (len(triangles) or 1))
            search.write(plan, offsets, triangles[before:], stage.reporting_runner())
    return triangles[:written]


def listing_plans(parts: Parts, rules: Rules, meter: Meter) -> Iterator[Plan]:
    if has_sparse_side(parts, rules.goal):
        return _plans("1", parts, meter.runner)
    return (
        plan
        for case, graph in cases(Sides.of(parts, meter.runner), rules, meter)
        for plan in _plans(case, graph.as_parts(parts.names, meter), meter.runner)
    )


def _plans(case: str, parts: Parts, runner: Runner) -> Iterator[Plan]:
    if case in _PIVOTS:
        yield from plan_four_russians(parts, runner, pivots=_PIVOTS[case])
    elif parts.num_edges:
        yield plan_tripartite(parts, runner)


def cases(graph: Sides, rules: Rules, meter: Meter) -> Iterator[tuple[str, Sides]]:
    """Graphs that share out the triangles, each with the number of its case."""
    if not rules.depth:
        yield "brute force", graph
        return
    for piece in graph.pieces(rules.goal, meter):
        if is_sparse(piece.a, rules.goal) or is_sparse(piece.bt, rules.goal):
            yield "1", piece
        elif piece.a.density <= rules.delta and piece.bt.density <= rules.delta:
            yield "2", piece
        else:  # case 4 is case 3 in a mirror
            yield from _buckets(piece if piece.bt.density >= rules.delta else piece.mirrored(), rules, meter)


def _buckets(piece: Sides, rules: Rules, meter: Meter) -> Iterator[tuple[str, Sides]]:
    """Case 3. Bucket l has the x whose share of Z is above 2**-l and at most twice that, or is the last."""
    c, used = piece.c, piece.c.degrees.nonzero()[0]
    levels = np.minimum(np.frexp(c.width // c.degrees[used])[1], rules.goal.d + 1)
    for level in np.unique(levels):
        meter.spend(piece.a.scan_work + c.scan_work)
        bucket = piece.with_x(used[levels == level])
        if bucket.c.ones <= rules.goal.most_sparse_ones(c.area):
            yield "3.1", bucket
        elif bucket.c.height < rules.gamma * c.height:
            yield from cases(bucket, rules._replace(depth=rules.depth - 1), meter)
        else:
            yield "3.3", bucket
