"""A directed graph, as the `Adjacency` of its edges without direction, and the direction of each entry."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wordram._data.csr import Csr
from wordram._native import I32, PADDING, U8
from wordram._runtime import Runner, costs, even_cuts, offsets_of, run_in_order
from wordram.graph._adjacency import Adjacency, places_of
from wordram.graph._directions_kernel import DIRECTIONS, add_arcs_in, copy_successors

OUT, IN, MUTUAL = DIRECTIONS


class Directions(NamedTuple):
    entries: U8
    counts: I32  # three rows: each vertex's neighbours with only an arc out, only an arc in, and both

    @classmethod
    def of_arcs(cls, graph: Adjacency, arcs: I32, runner: Runner) -> "Directions":
        """From (m, 2) vertex numbers, which are the graph's edges but for loops and repeats."""
        entries = np.zeros(graph.offsets[-1] + 1, np.uint8)  # Loops have no place, and mark the spare one.

        def mark(start: int, stop: int) -> None:
            entries[places_of(graph, arcs[start:stop], runner.at_most(1))] = OUT

        runner.run(mark, even_cuts(len(arcs), costs.HASH))
        return cls.completed(graph, entries[:-1])

    @classmethod
    def completed(cls, graph: Adjacency, entries: U8) -> "Directions":
        """From entries that show only the arcs out, and are changed in place."""
        counts = np.empty((3, graph.count), np.int32)
        task = partial(add_arcs_in, graph, graph.below, entries, graph.offsets.copy(), counts)
        run_in_order(task, graph.cuts(costs.LIST_PASS))
        return cls(entries, counts)

    @classmethod
    def both_ways(cls, graph: Adjacency) -> "Directions":
        counts = np.zeros((3, graph.count), np.int32)
        counts[2] = graph.degrees
        return cls(np.full(graph.offsets[-1], MUTUAL, np.uint8), counts)

    @property
    def out_degrees(self) -> I32:
        return np.asarray(self.counts[0] + self.counts[2])

    @property
    def in_degrees(self) -> I32:
        return np.asarray(self.counts[1] + self.counts[2])

    @property
    def mutual_degrees(self) -> I32:
        return np.asarray(self.counts[2])

    def predecessors(self, graph: Adjacency, runner: Runner) -> Csr:
        # Shifting turns each arc in into an arc out, and nothing else is read.
        shifted = self.entries >> np.uint8(1)
        return Directions(shifted, self.counts[[1, 0, 2]]).successors(graph, runner)

    def successors(self, graph: Adjacency, runner: Runner) -> Csr:
        degrees = self.out_degrees
        offsets = offsets_of(degrees)
        heads = np.zeros(offsets[-1] + PADDING, np.int32)
        runner.run(partial(copy_successors, graph, self.entries, offsets, heads), graph.cuts(costs.READ))
        return Csr(offsets, heads, stored_lengths=degrees)
