"""Adjacency lists over the vertex numbers 0, 1, 2, ..."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import adjacency as kernel
from wordram._kernels.arrays import PADDING
from wordram._runtime.ranges import even_cuts, offset_cuts, offsets_of, weighted_cuts
from wordram._runtime.tasks import Runner

_SCATTER_WORK = 5


class Adjacency(NamedTuple):
    """Both directions of every edge, each list ascending. `neighbors` ends in PADDING zeros."""

    offsets: NDArray[np.int64]
    neighbors: NDArray[np.int32]
    degrees: NDArray[np.int32]
    below: NDArray[np.int32]  # how many of a vertex's neighbours are smaller

    @property
    def num_edges(self) -> int:
        return int(self.offsets[-1]) // 2

    def of(self, vertex: int) -> NDArray[np.int32]:
        return self.neighbors[self.offsets[vertex] : self.offsets[vertex + 1]]

    def edges(self) -> NDArray[np.int32]:
        edges = np.empty((self.num_edges, 2), np.int32)
        written = 0
        for start, stop in pairwise(offset_cuts(self.offsets, 2)):
            written = kernel.write_edges(self.offsets, self.neighbors, edges, written, start, stop)
        return edges


def build_adjacency(pairs: NDArray[np.int32], vertices: int, runner: Runner) -> Adjacency:
    """Build from (m, 2) vertex numbers, dropping loops and repeats."""
    # A lane has arrays as long as the vertices, which its share of the edges must pay for.
    affordable = len(pairs) // (2 * vertices + 1)
    lanes = max(1, min(runner.threads, affordable, len(even_cuts(len(pairs), _SCATTER_WORK)) - 1))
    run = partial(runner.run_in_lanes, lanes=lanes)
    cursors = np.zeros((lanes, vertices), np.int64)  # each stage counts here first

    cuts = even_cuts(len(pairs), _SCATTER_WORK, lanes)
    run(partial(kernel.count_larger_ends, pairs, cursors), cuts)
    filed, filed_offsets = np.empty(len(pairs), np.int32), offsets_of(cursors.sum(axis=0))
    kernel.counts_to_cursors(cursors, filed_offsets)
    run(partial(kernel.file_under_larger_ends, pairs, filed, cursors), cuts)

    cuts = offset_cuts(filed_offsets, _SCATTER_WORK, lanes)
    below, last_seen_by = (
        np.empty(vertices, np.int32),
        np.tile(np.arange(vertices, dtype=np.int32), (lanes, 1)),
    )
    cursors.fill(0)
    run(partial(kernel.drop_repeats, filed_offsets, filed, below, last_seen_by, cursors), cuts)
    above = cursors.sum(axis=0).astype(np.int32)
    degrees = below + above
    offsets = offsets_of(degrees)
    neighbors = np.empty(offsets[-1] + PADDING, np.int32)
    neighbors[-PADDING:] = 0

    # Each list's larger half is written first, from the filed edges; its smaller half then from those.
    middles = offsets[:-1] + below
    kernel.counts_to_cursors(cursors, middles)
    run(partial(kernel.append_to_members, filed, filed_offsets, below, neighbors, cursors), cuts)

    cuts = weighted_cuts(above, _SCATTER_WORK, lanes)
    if lanes > 1:
        cursors.fill(0)
        run(partial(kernel.count_members, neighbors, middles, above, cursors), cuts)
    kernel.counts_to_cursors(cursors, offsets)
    run(partial(kernel.append_to_members, neighbors, middles, above, neighbors, cursors), cuts)
    return Adjacency(offsets, neighbors, degrees, below)
