"""`Sides`: a tripartite graph as three bit matrices, which is the papers' (X, Y, Z, A, B, C)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._kernels.row_meetings import first_triangle
from wordram._runtime.ranges import offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner
from wordram.graph._joins import bit_rows
from wordram.graph._parts import PARTS, A, B, C, Parts, others
from wordram.regularity._blocks import Block
from wordram.regularity._cubes import cubes
from wordram.regularity._meter import STEP, Meter
from wordram.regularity._parameters import Goal


class Sides(NamedTuple):
    a: Block  # X x Y
    bt: Block  # Z x Y
    c: Block  # X x Z

    @classmethod
    def of(cls, parts: Parts, runner: Runner) -> "Sides":
        """Positions are the numbers of the vertices."""

        def side(tails: int, heads: int) -> Block:
            rows, cols = (np.arange(parts.bounds[part], parts.bounds[part + 1]) for part in (tails, heads))
            return Block(
                bit_rows(parts.between(tails, heads), rows, parts.span(heads), runner).words, rows, cols
            )

        return cls(side(A, B), side(C, B), side(A, C))

    def pieces(self, goal: Goal, meter: Meter) -> Iterator["Sides"]:
        """The graphs of the AB-decomposition, which share out the triangles."""
        for a, bt, _ in cubes(self.a, self.bt, goal, meter):
            meter.spend(2 * self.c.scan_work)
            yield Sides(a, bt, self.c.at(a.rows, bt.rows))

    def mirrored(self) -> "Sides":
        """With X and Z exchanged."""
        return Sides(self.bt, self.a, self.c.T)

    def with_x(self, places: I64) -> "Sides":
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
    work = 2 + tails.words.shape[1] / 4
    search = partial(first_triangle, edges.words, tails.words, heads.words)
    results = meter.runner.run(search, weighted_cuts(edges.degrees, work), until=bool)
    found = next(filter(None, results), None)
    meter.spend(2 * STEP + work * int(edges.degrees[: found[0] if found else None].sum()))
    return found and (int(edges.rows[found[0]]), int(edges.cols[found[1]]), int(tails.cols[found[2]]))
