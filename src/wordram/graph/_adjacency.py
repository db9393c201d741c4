"""Adjacency lists over the vertex numbers 0, 1, 2, ..."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wordram._data.csr import Csr
from wordram._data.grouping import EACH_UNDER_OTHER, Pairs, sorted_lists
from wordram._native import I32, I64
from wordram._runtime import Runner, costs, even_cuts, is_brief, is_slight, write_in_order
from wordram.graph import _adjacency_kernel as kernel

_WORDS_PER_PAIR = 4  # of a bit matrix, up to which building through one is faster
_SPARE_WORDS = 1 << 14  # that are read in the time that the other way takes to start


@dataclass(eq=False)
class Adjacency(Csr):
    """Both directions of every edge, each list ascending. It is compact, and stores its lengths."""

    below: I32  # how many of a vertex's neighbours are smaller

    @property
    def degrees(self) -> I32:
        return self.lengths

    @property
    def num_edges(self) -> int:
        return int(self.offsets[-1]) // 2

    def edges(self) -> I32:
        edges = np.empty((self.num_edges, 2), np.int32)
        write_in_order(partial(kernel.write_edges, self, edges), self.cuts(costs.LOOKUP))
        return edges

    def larger(self) -> Csr:
        """Each vertex's larger neighbours, which are then in the order of `edges`."""
        halves = Csr.scattered(self.offsets[:-1] + self.below, self.degrees - self.below, self.values)
        return halves.compacted()


def fits_one_word(vertices: int) -> bool:
    """Whether a graph is for `_one_word_kernel.pyx`, whose work is at most a step for each pair."""
    return vertices <= 64 and is_slight(costs.LOOKUP * 64 * 64)


def places_of(lists: Csr, pairs: I32, runner: Runner) -> I64:
    """Where each (list, value) pair is among the values of compact, ascending, padded lists, or -1."""
    places = np.empty(len(pairs), np.int64)
    runner.run(partial(kernel.find_pairs, lists, pairs, places), even_cuts(len(pairs), costs.HASH))
    return places


def build_adjacency(pairs: I32, vertices: int, runner: Runner) -> Adjacency:
    """Build from (m, 2) vertex numbers, dropping loops and repeats."""
    words = vertices * vertices // 64
    if words <= _SPARE_WORDS + _WORDS_PER_PAIR * len(pairs) and is_brief(costs.SCATTER * len(pairs)):
        offsets, neighbors, below, degrees = kernel.lists_by_bits(pairs, vertices)
        return Adjacency(offsets, neighbors, below, stored_lengths=degrees)
    below = np.empty(vertices, np.int32)
    lists = sorted_lists(Pairs(pairs, EACH_UNDER_OTHER, (vertices, vertices)), runner, below)
    return Adjacency(lists.offsets, lists.values, below, stored_lengths=lists.lengths)
