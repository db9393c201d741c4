"""A pruned tripartite graph over the vertex numbers 0, 1, 2, ..., which run through A, then B, then C."""

from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wordram._data.csr import Csr
from wordram._data.numbering import MAX_DISTINCT
from wordram._native import I32, I64, PADDING
from wordram._runtime import Runner, costs, offset_cuts, offsets_of
from wordram.graph import _parts_kernel as kernel
from wordram.graph._adjacency import Adjacency, build_adjacency
from wordram.graph._orientation import degree_ranking, out_lists

PARTS = A, B, C = 0, 1, 2
_PRUNING_STEPS = 1 << 22


def others(part: int) -> tuple[int, int]:
    """The two other parts, the earlier first."""
    return (B, C) if part == A else (A, C) if part == B else (A, B)


def checked_bounds(sizes: list[int]) -> I64:
    if sum(sizes) > MAX_DISTINCT:
        raise ValueError(f"three parts have at most {MAX_DISTINCT:,} vertices in all, not {sum(sizes):,}")
    return offsets_of(np.array(sizes))


@dataclass(eq=False)
class Parts(Csr):
    """Every vertex has a neighbour in both other parts. Lists ascend."""

    runs: I32  # for each vertex, its neighbours in the earlier and in the later other part
    bounds: I64  # where each part starts, and the last ends
    names: I32  # each vertex's position among the caller's labels

    @classmethod
    def of_adjacency(cls, adjacency: Adjacency, bounds: I64, names: I32, runner: Runner) -> "Parts":
        """Not yet pruned."""
        runs = np.empty((len(names), 2), np.int32)
        runner.run(partial(kernel.measure_runs, adjacency, bounds, runs), adjacency.cuts(costs.READ))
        return cls(adjacency.offsets, adjacency.values, runs, bounds, names)

    @classmethod
    def of_pairs(cls, pairs: I32, bounds: I64, names: I32, runner: Runner) -> "Parts":
        parts = cls.of_adjacency(build_adjacency(pairs, len(names), runner), bounds, names, runner)
        return parts.without((parts.runs[:, 0] == 0) | (parts.runs[:, 1] == 0), runner)

    @classmethod
    def of_graph(cls, graph: Adjacency, runner: Runner) -> "Parts":
        """Three copies of the vertices. Edges point to smaller ranks, so that each triangle appears once."""
        n = len(graph.degrees)
        bounds, ranking = checked_bounds([n] * 3), degree_ranking(graph)
        pairs = np.empty((3, graph.num_edges, 2), np.int32)
        edges = out_lists(graph, ranking, runner).compacted(runner)
        for end, ranks in enumerate((edges.owners(), edges.entries)):
            for part in PARTS:
                np.add(ranks, n * others(part)[end], out=pairs[part, :, end])
        return cls.of_pairs(pairs.reshape(-1, 2), bounds, np.tile(ranking.order, 3), runner)

    @property
    def num_edges(self) -> int:
        return int(self.offsets[-1]) // 2

    def span(self, part: int) -> slice:
        return slice(int(self.bounds[part]), int(self.bounds[part + 1]))

    def size(self, part: int) -> int:
        return int(self.bounds[part + 1] - self.bounds[part])

    def degrees(self, part: int, other: int) -> I32:
        """How many neighbours each vertex of a part has in another."""
        return self.runs[self.span(part), others(part).index(other)]

    def edges_between(self, part: int, other: int) -> int:
        return int(self.degrees(part, other).sum(dtype=np.int64))

    def between(self, part: int, other: int) -> Csr:
        """The edges from one part to another."""
        return self._lists([(part, other)])

    def toward(self, part: int) -> Csr:
        """The edges into a part from both others."""
        return self._lists([(tails, part) for tails in others(part)])

    def opposite(self, part: int) -> Csr:
        """The edges between the two other parts, in both directions."""
        return self._lists([others(part), others(part)[::-1]])

    def _lists(self, directions: list[tuple[int, int]]) -> Csr:
        starts, lengths = self.offsets[:-1].copy(), np.zeros(len(self.names), np.int32)
        for tails, heads in directions:
            span = self.span(tails)
            lengths[span] = self.degrees(tails, heads)
            if heads == others(tails)[1]:
                starts[span] += self.runs[span, 0]
        return Csr.scattered(starts, lengths, self.values)

    def as_graph(self) -> Adjacency:
        degrees = self.runs[:, 0] + self.runs[:, 1]
        below = np.concatenate([np.zeros(self.size(A), np.int32), self.degrees(B, A), degrees[self.span(C)]])
        return Adjacency(self.offsets, self.values, below, stored_lengths=degrees)

    def without(self, dropped: NDArray[np.bool_], runner: Runner) -> "Parts":
        """Drop these vertices, and then any that is left without a neighbour in some other part."""
        first = np.flatnonzero(dropped)
        if not len(first):
            return self
        runs, dropped, waiting = self.runs.copy(), dropped.copy(), len(first)
        stack = np.empty(len(dropped), np.int32)
        stack[:waiting] = first
        arrays = self, self.bounds, runs, dropped.view(np.uint8), stack
        while waiting:
            waiting = kernel.prune(*arrays, waiting, _PRUNING_STEPS)

        kept, renumbered = np.flatnonzero(~dropped), np.full(len(dropped), -1, np.int32)
        renumbered[kept] = np.arange(len(kept), dtype=np.int32)
        runs = runs.take(kept, axis=0)
        offsets = offsets_of(runs[:, 0] + runs[:, 1])
        neighbors = np.zeros(offsets[-1] + PADDING, np.int32)
        copy = partial(kernel.copy_kept, self, kept, renumbered, offsets, neighbors)
        runner.run(copy, offset_cuts(offsets, costs.LOOKUP))
        return Parts(offsets, neighbors, runs, kept.searchsorted(self.bounds), self.names.take(kept))


Source: TypeAlias = Adjacency | Parts


def as_graph(source: Source) -> Adjacency:
    return source if isinstance(source, Adjacency) else source.as_graph()


def as_parts(source: Source, runner: Runner) -> Parts:
    return source if isinstance(source, Parts) else Parts.of_graph(source, runner)
