"""Triangle detection (Theorem 6.2 of Abboud et al.), on a tripartite graph as three bit matrices."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.bit_rows import rows_of
from wordram._native import I32, I64
from wordram._runtime import Progress, Runner, costs, offsets_of, weighted_cuts
from wordram.graph.internal import PARTS, A, B, C, Parts, as_parts, others
from wordram.graph.triangles import Search, first_triangle, plan_tripartite
from wordram.regularity._blocks import Block
from wordram.regularity._inputs import AnyGraph, as_graph
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, STEP, Meter, metered
from wordram.regularity._parameters import Goal
from wordram.regularity._row_intersections import first_closed_edge
from wordram.regularity.grid._cubes import cubes


def find_triangle(
    g: AnyGraph,
    *,
    eps: float = 0.25,
    d: int = 3,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> tuple[Hashable, Hashable, Hashable] | None:
    """Find one triangle of a graph, by searching the pieces of `decompose_product`.

    This is there to study (Abboud et al., Theorem 6.2). `wordram.find_triangle` is far faster.

    Parameters
    ----------
    g : Graph, TripartiteGraph, or anything that Graph takes
        The graph.
    eps : float, default 0.25
        How far from even a regular piece may be, between 0 and 1, as in `decompose`.
    d : int, default 3
        A piece is sparse if its density is at most ``2**-d``, as in `decompose`.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    tuple or None
        The three vertices of a triangle, in your own labels, or None if the graph has no triangle.

    Examples
    --------
    >>> wr.regularity.find_triangle([(0, 1), (1, 2), (0, 2), (2, 3)])
    (0, 1, 2)
    """
    goal = Goal.checked(eps, d)
    with metered(budget, threads, progress, FEWER_PIECES) as meter:
        search = Search(as_graph(g), "auto", None, threads, None)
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


class Sides(NamedTuple):
    a: Block  # X x Y
    bt: Block  # Z x Y
    c: Block  # X x Z

    @classmethod
    def of(cls, parts: Parts, runner: Runner) -> Sides:
        """Positions are the numbers of the vertices."""

        def side(tails: int, heads: int) -> Block:
            rows, cols = (np.arange(parts.bounds[part], parts.bounds[part + 1]) for part in (tails, heads))
            return Block(
                rows_of(parts.between(tails, heads).select(rows), parts.span(heads), runner), rows, cols
            )

        return cls(side(A, B), side(C, B), side(A, C))

    def pieces(self, goal: Goal, meter: Meter) -> Iterator[Sides]:
        """The graphs of the AB-decomposition, which share out the triangles."""
        for a, bt, _ in cubes(self.a, self.bt, goal, meter):
            meter.spend(2 * self.c.scan_work)
            yield Sides(a, bt, self.c.at(a.rows, bt.rows))

    def mirrored(self) -> Sides:
        """With X and Z exchanged."""
        return Sides(self.bt, self.a, self.c.T)

    def with_x(self, places: I64) -> Sides:
        return Sides(self.a.take(places), self.bt, self.c.take(places))

    def as_parts(self, names: I32, meter: Meter) -> Parts:
        """`names` has one for each position."""
        meter.spend(20 * STEP + 10 * sum(side.ones + side.height for side in self))
        members = self.a.rows, self.a.cols, self.bt.rows
        bounds = offsets_of(np.array([len(part) for part in members]))
        x, y, z, _ = bounds
        pairs = np.concatenate([self.a.edges(x, y), self.bt.edges(z, y), self.c.edges(x, z)])
        return Parts.of_pairs(pairs, bounds, names[np.concatenate(members)], meter.runner)

    def find(self, meter: Meter) -> tuple[int, int, int] | None:
        """Some (x, y, z), by trying each edge of the sparsest side."""
        a, bt, c = self
        if not (a.ones and bt.ones and c.ones):
            return None
        works = a.ones * c.width, bt.ones * c.height, c.ones * a.width
        if works[0] == min(works):
            return _closed_edge(a, c, bt.T, meter)
        if works[1] == min(works):
            found = _closed_edge(bt, c.T, a.T, meter)
            return found and found[::-1]
        found = _closed_edge(c, a, bt, meter)
        return found and (found[0], found[2], found[1])


def has_sparse_side(parts: Parts, goal: Goal) -> bool:
    """Then the graph is its own sparse piece, once that side is called A, and needs no bit matrices."""
    return any(
        parts.edges_between(tails, heads) <= goal.most_sparse_ones(parts.size(tails) * parts.size(heads))
        for tails, heads in map(others, PARTS)
    )


def _closed_edge(edges: Block, tails: Block, heads: Block, meter: Meter) -> tuple[int, int, int] | None:
    """The positions of an edge's tail and head, and of a column that their rows share."""
    work = costs.row_intersection(tails.words.shape[1])
    search = partial(first_closed_edge, edges.words, tails.words, heads.words)
    results = meter.runner.run(search, weighted_cuts(edges.degrees, work), until=bool)
    found = next(filter(None, results), None)
    meter.spend(2 * STEP + work * int(edges.degrees[: found[0] if found else None].sum()))
    return found and (int(edges.rows[found[0]]), int(edges.cols[found[1]]), int(tails.cols[found[2]]))
