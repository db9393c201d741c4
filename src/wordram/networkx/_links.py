"""Link scores. A loop adds to a node's degree and to a union, but never to the common neighbours."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, compress, filterfalse, islice
from operator import add, contains, truediv
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.label_objects import number_objects
from wordram._native import F64, I32
from wordram._runtime import Runner
from wordram.graph.internal import places_of
from wordram.graph.measures import score_links
from wordram.networkx._converted import Arcs, Converted

_BATCH_PAIRS = 1 << 15

_Scores = Iterator[tuple[Hashable, Hashable, float]]


def jaccard_coefficient(G: Converted, ebunch: Any = None) -> _Scores:
    return _scores(G.source, *_nodes_and_ends(G.source, ebunch), "jaccard")


def adamic_adar_index(G: Converted, ebunch: Any = None) -> _Scores:
    return _scores(G.source, *_nodes_and_ends(G.source, ebunch), "adamic_adar")


def resource_allocation_index(G: Converted, ebunch: Any = None) -> _Scores:
    return _scores(G.source, *_nodes_and_ends(G.source, ebunch), "resource_allocation")


def _nodes_and_ends(source: Any, ebunch: Any) -> tuple[Iterable[Hashable], Iterator[Hashable]]:
    if ebunch is None:
        return source, chain.from_iterable(nx.non_edges(source))
    ends = [end for first, second in ebunch for end in (first, second)]
    try:
        mentioned: Iterable[Hashable] = dict.fromkeys(ends)
    except TypeError:  # then some end is no node
        mentioned = ends
    for node in filterfalse(source.__contains__, mentioned):
        raise nx.NodeNotFound(f"Node {node} not in G.")
    return mentioned, iter(ends)


class _Scorer:
    """It reads the neighbours of the nodes that are asked about, and only such degrees as it needs."""

    def __init__(self, source: Any, nodes: Iterable[Hashable], measure: str) -> None:
        self.arcs = arcs = Arcs.leaving(source, nodes)
        self._source, self._measure, self._runner, count = source, measure, Runner(), len(arcs.positions)
        self._graph = arcs.adjacency()
        self._has_loop = arcs.lengths > self._graph.degrees[: arcs.count]
        self._degrees = np.zeros(count, np.int32)  # Zero stands for not yet read.
        self._degrees[: arcs.count] = arcs.lengths + self._has_loop

    def _scores(self, pairs: I32, measure: str) -> Any:
        return score_links(self._graph, self._degrees, pairs, measure, self._runner)

    def scores(self, pairs: I32) -> tuple[F64, Any]:
        """The scores, and which of them are floats in NetworkX. The others are the integer 0."""
        if self._measure != "jaccard":
            if not self._degrees[self.arcs.count :].all():
                self._read_degrees(pairs[self._scores(pairs, "common_neighbors") > 0])
            scores = self._scores(pairs, self._measure)
            return scores, scores > 0
        common, (first, second) = self._scores(pairs, "common_neighbors"), pairs.T
        unions = self._graph.degrees[first] - common + self._graph.degrees[second]
        if self._has_loop.any():
            loops = np.add(self._has_loop[first], self._has_loop[second] & (first != second), dtype=np.int64)
            unions += loops * (places_of(self._graph, pairs, self._runner) < 0)
        return common / np.maximum(unions, 1), unions > 0

    def _read_degrees(self, pairs: I32) -> None:
        """Those of the nodes that are next to both a first and a second end."""
        is_wanted = self._degrees == 0
        for ends in pairs.T:
            neighbors = self._graph.select(np.flatnonzero(np.bincount(ends))).compacted().entries
            is_wanted &= np.bincount(neighbors, minlength=len(is_wanted)) > 0
        nodes = list(compress(self.arcs.positions, is_wanted.tolist()))
        rows = list(map(self._source._adj.__getitem__, nodes))
        self._degrees[is_wanted] = list(map(add, map(len, rows), map(contains, rows, nodes)))


def _scores(source: Any, nodes: Iterable[Hashable], ends: Iterator[Hashable], measure: str) -> _Scores:
    scorer = _Scorer(source, nodes, measure)
    while batch := list(islice(ends, 2 * _BATCH_PAIRS)):
        scores, are_floats = scorer.scores(number_objects(batch, scorer.arcs.positions).reshape(-1, 2))
        finite = int(scores.argmax()) if scores.max() == np.inf else len(scores)
        found = np.where(are_floats, scores.astype(object), 0)[:finite].tolist()
        yield from zip(batch[0::2], batch[1::2], found, strict=False)
        if finite < len(scores):  # a node with itself, and a neighbour whose degree has a logarithm of zero
            truediv(1, 0.0)  # Python's words for this error depend on its version.
