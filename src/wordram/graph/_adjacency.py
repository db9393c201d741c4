"""Adjacency lists over the vertex numbers 0, 1, 2, ..."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wordram._data.csr import Csr
from wordram._data.csr_kernel import append_to_values, count_values
from wordram._native import I32, I64, PADDING
from wordram._runtime import Runner, costs, even_cuts, is_brief, is_slight, offsets_of, write_in_order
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
    return _build_by_filing(pairs, vertices, runner)


def _build_by_filing(pairs: I32, vertices: int, runner: Runner) -> Adjacency:
    # A shard has arrays as long as the vertices, which its share of the edges must pay for.
    affordable = len(pairs) // (2 * vertices + 1)
    shards = max(1, min(runner.threads, affordable, len(even_cuts(len(pairs), costs.SCATTER)) - 1))
    cursors = np.zeros((shards, vertices), np.int64)  # Each stage counts here first.
    run = partial(runner.run_in_shards, states=list(cursors))

    cuts = even_cuts(len(pairs), costs.SCATTER, shards)
    run(partial(kernel.count_larger_ends, pairs), cuts)
    filed = Csr(offsets_of(cursors.sum(axis=0)), np.empty(len(pairs), np.int32))
    kernel.counts_to_cursors(cursors, filed.offsets)
    run(partial(kernel.file_under_larger_ends, pairs, filed.values), cuts)

    cuts, below = filed.cuts(costs.SCATTER, shards), np.empty(vertices, np.int32)
    cursors.fill(0)
    states = [(np.arange(vertices, dtype=np.int32), counts) for counts in cursors]
    runner.run_in_shards(partial(kernel.drop_repeats, filed.offsets, filed.values, below), cuts, states)
    above = cursors.sum(axis=0).astype(np.int32)
    degrees = below + above
    offsets = offsets_of(degrees)
    neighbors = np.empty(offsets[-1] + PADDING, np.int32)
    neighbors[-PADDING:] = 0

    # Each list's larger half is written first, from the filed edges; its smaller half then from those.
    larger = Csr.scattered(offsets[:-1] + below, above, neighbors)
    kernel.counts_to_cursors(cursors, larger.offsets)
    run(partial(append_to_values, Csr.scattered(filed.offsets, below, filed.values), neighbors), cuts)

    cuts = larger.cuts(costs.SCATTER, shards)
    if shards > 1:
        cursors.fill(0)
        run(partial(count_values, larger), cuts)
    kernel.counts_to_cursors(cursors, offsets)
    run(partial(append_to_values, larger, neighbors), cuts)
    return Adjacency(offsets, neighbors, below, stored_lengths=degrees)
