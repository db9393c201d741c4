"""Triangle enumeration with bounded delay (Lemma 7.7 of Abboud et al.).

A `Tiling` cuts the tripartite graph into triples of tiles, heavy and light.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from wordram._data.bit_rows import Words, blank_words, set_entries
from wordram._data.csr import Csr
from wordram._data.numbering import number_labels
from wordram._native import I32, I64
from wordram._runtime import Progress, offsets_of, require_memory, whole_number
from wordram.graph import TripartiteGraph, iter_triangles
from wordram.graph.internal import A, B, C, Parts, as_parts
from wordram.graph.triangles import Search, Triangle, stream_plan
from wordram.regularity._inputs import AnyGraph, as_graph
from wordram.regularity._meter import DEFAULT_BUDGET, FEWER_PIECES, STEP, Meter, metered
from wordram.regularity._parameters import BLOCK_SIZE
from wordram.regularity._row_intersections import closed_edges
from wordram.regularity.grid._listing import Rules, listing_plans

_STEP_ROWS = 4096
_LARGEST_BLOCK = 1024
_HEAVY_SHARE = 16  # a heavy triple has over size**2 / this many triangles


def enumerate_triangles(
    g: AnyGraph,
    *,
    eps: float = 0.25,
    d: int = 3,
    delta: float = 0.25,
    gamma: float = 0.25,
    depth: int = 2,
    block_size: int = BLOCK_SIZE,
    budget: float | None = DEFAULT_BUDGET,
    threads: int | None = None,
    progress: Progress = None,
) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
    """Prepare a graph, and then give its triangles with a delay that does not grow with the graph.

    This is there to study (Abboud et al., Lemma 7.7). `wordram.iter_triangles` is far faster in total.

    The vertices are cut into blocks. The call itself lists and keeps the triangles of every three blocks that
    have few. The iterator lists the other triples of blocks as it goes: while it gives out the triangles of
    one triple, it works on the next. `progress` covers only the preparation. `budget` applies to the
    preparation, and anew to each later triple.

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
    block_size : int, default 128
        The number of vertices in a block, at most 1,024.
    budget : float or None, default 2e10
        The most work to do before raising `BudgetError`. The default lasts minutes, and None is no limit.
    threads : int, optional
        How many threads to use. The default is `WORDRAM_THREADS`, or else all available CPUs.
    progress : bool or callable, optional
        True shows a progress bar, which needs tqdm. A callable is called with `(done, total)`.

    Returns
    -------
    iterator of tuple
        The three vertices of each triangle, in your own labels. Each triangle comes once.

    Examples
    --------
    >>> next(wr.regularity.enumerate_triangles([(0, 1), (1, 2), (0, 2), (2, 3)]))
    (0, 1, 2)
    """
    rules = Rules.checked(eps, d, delta, gamma, depth)
    if whole_number("block_size", block_size, minimum=1) > _LARGEST_BLOCK:
        raise ValueError(f"block_size must be at most {_LARGEST_BLOCK:,}, not {block_size:,}")
    with metered(budget, threads, progress, f"{FEWER_PIECES}, raise block_size") as meter:
        search = Search(as_graph(g), "auto", None, threads, None)
        tiling = Tiling(as_parts(search.source, meter.runner), int(block_size), meter.between(0, 0.3))
        first = chain(tiling.light_graphs(), map(tiling.heavy_graph, tiling.heavy[:1]))
        ready, kept = [], 0
        for done, graph in enumerate(first):
            meter.spend(20 * STEP + 10 * graph.num_edges)
            for rows in _steps(search, graph, rules, meter.quiet()):
                kept += rows.nbytes
                require_memory(kept, "the triangles of the light triples", "iter_triangles streams them")
                ready.append(rows)
            meter.show(0.3 + 0.7 * done / (2 + len(tiling.heavy)))
    later = (
        _steps(search, tiling.heavy_graph(triple), rules, meter.renewed()) for triple in tiling.heavy[1:]
    )
    return _interleaved(search, ready, later)


def _steps(search: Search, graph: Parts, rules: Rules, meter: Meter) -> Iterator[I32]:
    """Theorem 7.2, paused after each piece and each few thousand triangles."""
    for plan in listing_plans(graph, rules, meter):
        for rows in stream_plan(plan, search.names(plan), _STEP_ROWS, meter.runner):
            yield rows.copy()


def _interleaved(search: Search, ready: list[I32], later: Iterable[Iterator[I32]]) -> Iterator[Triangle]:
    for steps in later:
        active, ready = _triangles(search, ready), []
        for rows in steps:
            ready.append(rows)
            yield from islice(active, 1)
        yield from active
    yield from _triangles(search, ready)


def _triangles(search: Search, batches: list[I32]) -> Iterator[Triangle]:
    """Each batch is freed as it is used up, so that no one delay frees them all."""
    columns = (search.labeled(batches.pop()).T.tolist() for _ in range(len(batches)))
    return chain.from_iterable(zip(*batch, strict=True) for batch in columns)


@dataclass(eq=False)
class _Side(Csr):
    """The edges between two parts, as a list of rows for each pair of tiles that has any."""

    keys: I64  # tail's tile * tiles + head's tile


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
        return _Side(offsets_of(counts), edges[np.argsort(keys, kind="stable")], pairs)

    def _candidates(self) -> I64:
        """Sides of m1, m2 and m3 edges have at most size * m1, and at most sqrt(m1 m2 m3), triangles."""
        counts = [side.lengths for side in self._sides]
        xy, yz, xz = (
            np.stack(np.divmod(side.keys[count * self._size > self.most_light], self._tiles), axis=1)
            for side, count in zip(self._sides, counts, strict=True)
        )
        found = [np.empty((0, 3), np.int64)]
        for tiles in iter_triangles(TripartiteGraph(xy, yz, xz[:, ::-1]), threads=1):
            self._meter.spend(100 * len(tiles))
            i, j, k = tiles.T.astype(np.int64)
            keys = i * self._tiles + j, j * self._tiles + k, i * self._tiles + k
            pairs = [side.keys.searchsorted(key) for side, key in zip(self._sides, keys, strict=True)]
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
        slot_of = np.full(len(side.keys), -1)
        slot_of[needed] = np.arange(len(needed))
        slot = slot_of.repeat(side.lengths)
        tails, heads = self._place[side.values[slot >= 0].T]
        words = blank_words(len(needed) * self._size, self._size)
        set_entries(words, slot[slot >= 0] * self._size + tails, heads)
        return (words[first : first + self._size] for first in slots * self._size)

    def heavy_graph(self, triple: I64) -> Parts:
        return self._graph([side.of(pair) for side, pair in zip(self._sides, triple, strict=True)])

    def light_graphs(self) -> Iterator[Parts]:
        """Graphs that share out the triangles of the light triples, many triples to a graph."""
        xy, yz, xz = self._sides
        busy = np.unique(self.heavy[:, 0])
        idle = ~np.isin(np.arange(len(xy.keys)), busy).repeat(xy.lengths)
        yield self._graph([xy.values[idle], yz.values, xz.values])
        by_pair = self.heavy[np.argsort(self.heavy[:, 0])]
        for pair, triples in zip(busy, np.split(by_pair, by_pair[:, 0].searchsorted(busy))[1:], strict=True):
            heavy_z = xz.keys[triples[:, 2]] % self._tiles
            i, j = divmod(int(xy.keys[pair]), self._tiles)
            yield self._graph([xy.of(pair), self._leaving(yz, j, heavy_z), self._leaving(xz, i, heavy_z)])

    def _leaving(self, side: _Side, tile: int, avoided: I64) -> I32:
        """The edges from a tile into all but some others."""
        start, stop = side.offsets[side.keys.searchsorted([tile * self._tiles, (tile + 1) * self._tiles])]
        edges = side.values[start:stop]
        return edges[~np.isin(self._tile[edges[:, 1]], avoided)]

    def _graph(self, sides: list[I32]) -> Parts:
        ends, labels = number_labels(np.concatenate(sides).ravel(), self._meter.runner)
        bounds = labels.searchsorted(self._parts.bounds)
        return Parts.of_pairs(ends.reshape(-1, 2), bounds, self._parts.names[labels], self._meter.runner)
