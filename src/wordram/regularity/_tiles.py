"""`Tiling`: a tripartite graph cut into triples of tiles, heavy and light, for Lemma 7.7 of Abboud et al."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wordram._kernels.arrays import I32, I64
from wordram._kernels.row_meetings import closed_edges
from wordram._runtime.numbering import number_labels
from wordram._runtime.ranges import offsets_of
from wordram.graph import TripartiteGraph, iter_triangles
from wordram.graph._parts import A, B, C, Parts
from wordram.matrix._rows import Words, blank_words, set_entries
from wordram.regularity._meter import STEP, Meter

_HEAVY_SHARE = 16  # a heavy triple has over size**2 / this many triangles


class _Side(NamedTuple):
    """The edges between two parts, sorted by their pair of tiles."""

    edges: I32
    pairs: I64  # tail's tile * tiles + head's tile, for the pairs that have edges
    offsets: I64

    def of(self, pair: int) -> I32:
        return self.edges[self.offsets[pair] : self.offsets[pair + 1]]


class Tiling:
    """`heavy` has a row for each heavy triple, the most triangles first: its pair on each of the sides."""

    def __init__(self, parts: Parts, size: int, meter: Meter) -> None:
        self._parts, self._size, self._meter = parts, size, meter
        sizes = np.diff(parts.bounds)
        self._tile, self._place = np.divmod(
            np.arange(len(parts.names)) - parts.bounds[:-1].repeat(sizes), size
        )
        self._tiles = 1 + int(sizes.max()) // size
        self._sides = [self._side(*ends) for ends in ((A, B), (B, C), (A, C))]
        self.most_light = size * size // _HEAVY_SHARE
        triples = self._candidates()
        counts = self._counts(triples)
        self.heavy = triples[np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > self.most_light)]]

    def _side(self, tails: int, heads: int) -> _Side:
        edges = self._parts.between(tails, heads).pairs(self._meter.runner)
        keys = self._tile[edges[:, 0]] * self._tiles + self._tile[edges[:, 1]]
        pairs, counts = np.unique(keys, return_counts=True)
        return _Side(edges[np.argsort(keys, kind="stable")], pairs, offsets_of(counts))

    def _candidates(self) -> I64:
        """Sides of m1, m2 and m3 edges have at most size * m1, and at most sqrt(m1 m2 m3), triangles."""
        counts = [np.diff(side.offsets) for side in self._sides]
        xy, yz, xz = (
            np.stack(np.divmod(side.pairs[count * self._size > self.most_light], self._tiles), axis=1)
            for side, count in zip(self._sides, counts, strict=True)
        )
        found = [np.empty((0, 3), np.int64)]
        for tiles in iter_triangles(TripartiteGraph(xy, yz, xz[:, ::-1]), threads=1):
            self._meter.spend(100 * len(tiles))
            i, j, k = tiles.T.astype(np.int64)
            keys = i * self._tiles + j, j * self._tiles + k, i * self._tiles + k
            pairs = [side.pairs.searchsorted(key) for side, key in zip(self._sides, keys, strict=True)]
            most = np.prod(
                [count[pair] for count, pair in zip(counts, pairs, strict=True)], axis=0, dtype=float
            )
            found.append(np.stack(pairs, axis=1)[most > self.most_light**2])
        return np.concatenate(found)

    def _counts(self, triples: I64) -> I64:
        """Exact, where the paper estimates."""
        self._meter.spend(len(triples) * (STEP // 4 + self._size**2))
        xy, yz, xz = (self._bits(side, triples[:, s]) for s, side in enumerate(self._sides))
        counts = np.empty(len(triples), np.int64)
        for number, (edges, heads, tails) in enumerate(zip(xy, yz, xz, strict=True)):
            counts[number] = closed_edges(edges, tails, heads)
            self._meter.show(number / len(triples))
        return counts

    def _bits(self, side: _Side, pairs: I64) -> Iterator[Words]:
        needed, slots = np.unique(pairs, return_inverse=True)
        slot_of = np.full(len(side.pairs), -1)
        slot_of[needed] = np.arange(len(needed))
        slot = slot_of.repeat(np.diff(side.offsets))
        tails, heads = self._place[side.edges[slot >= 0].T]
        words = blank_words(len(needed) * self._size, self._size)
        set_entries(words, slot[slot >= 0] * self._size + tails, heads)
        return (words[first : first + self._size] for first in slots * self._size)

    def heavy_graph(self, triple: I64) -> Parts:
        return self._graph([side.of(pair) for side, pair in zip(self._sides, triple, strict=True)])

    def light_graphs(self) -> Iterator[Parts]:
        """Graphs that share out the triangles of the light triples, many triples to a graph."""
        xy, yz, xz = self._sides
        busy = np.unique(self.heavy[:, 0])
        idle = ~np.isin(np.arange(len(xy.pairs)), busy).repeat(np.diff(xy.offsets))
        yield self._graph([xy.edges[idle], yz.edges, xz.edges])
        by_pair = self.heavy[np.argsort(self.heavy[:, 0])]
        for pair, triples in zip(busy, np.split(by_pair, by_pair[:, 0].searchsorted(busy))[1:], strict=True):
            heavy_z = xz.pairs[triples[:, 2]] % self._tiles
            i, j = divmod(int(xy.pairs[pair]), self._tiles)
            yield self._graph([xy.of(pair), self._leaving(yz, j, heavy_z), self._leaving(xz, i, heavy_z)])

    def _leaving(self, side: _Side, tile: int, avoided: I64) -> I32:
        """The edges from a tile into all but some others."""
        start, stop = side.offsets[side.pairs.searchsorted([tile * self._tiles, (tile + 1) * self._tiles])]
        edges = side.edges[start:stop]
        return edges[~np.isin(self._tile[edges[:, 1]], avoided)]

    def _graph(self, sides: list[I32]) -> Parts:
        ends, labels = number_labels(np.concatenate(sides).ravel(), self._meter.runner)
        bounds = labels.searchsorted(self._parts.bounds)
        return Parts.of_pairs(ends.reshape(-1, 2), bounds, self._parts.names[labels], self._meter.runner)
