"""Adjacency lists over the vertex numbers 0, 1, 2, ..."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordram._kernels import adjacency as kernel
from wordram._kernels.orientation import PADDING
from wordram._runtime.tasks import even_cuts, offset_cuts, offsets_of, run_in_order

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


def build_adjacency(pairs: NDArray[np.int32], vertices: int) -> Adjacency:
    """Build from (m, 2) vertex numbers, dropping loops and repeats."""
    pair_cuts = even_cuts(len(pairs), _SCATTER_WORK)
    filed_offsets = np.zeros(vertices + 1, np.int64)
    run_in_order(partial(kernel.count_larger_ends, pairs, filed_offsets), pair_cuts)
    np.cumsum(filed_offsets, out=filed_offsets)
    filed = np.empty(len(pairs), np.int32)
    run_in_order(partial(kernel.file_under_larger_ends, pairs, filed_offsets, filed), pair_cuts)

    filed_cuts = offset_cuts(filed_offsets, _SCATTER_WORK)
    below, above = np.empty(vertices, np.int32), np.zeros(vertices, np.int32)
    last_seen_by = np.arange(vertices, dtype=np.int32)
    run_in_order(partial(kernel.drop_repeats, filed_offsets, filed, last_seen_by, below, above), filed_cuts)

    degrees = below + above
    offsets = offsets_of(degrees)
    neighbors = np.empty(offsets[-1] + PADDING, np.int32)
    neighbors[-PADDING:] = 0
    # Each list's larger half is written first, from the filed edges; its smaller half then from those.
    middles = offsets[:-1] + below
    append = kernel.append_to_members
    run_in_order(partial(append, filed, filed_offsets, below, neighbors, middles.copy()), filed_cuts)
    cuts = offset_cuts(offsets, _SCATTER_WORK)
    run_in_order(partial(append, neighbors, middles, above, neighbors, offsets[:-1].copy()), cuts)
    return Adjacency(offsets, neighbors, degrees, below)
