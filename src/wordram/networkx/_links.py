"""Link scores. A loop adds to a node's degree and to a union, but never to the common neighbours."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, filterfalse, islice
from operator import contains
from typing import Any

import numpy as np

import networkx as nx
from wordram._data.door.dictionaries import pairs_of
from wordram._data.label_objects import number_objects
from wordram._native import F64, I32
from wordram._runtime import Runner
from wordram.graph.internal import build_adjacency, places_of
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
    """Only the neighbours of the nodes that are asked about are read."""

    def __init__(self, source: Any, nodes: Iterable[Hashable], measure: str) -> None:
        arcs, self._measure, self._runner = Arcs.leaving(source, nodes), measure, Runner()
        self.positions, count = arcs.positions, len(arcs.positions)
        self._graph = build_adjacency(pairs_of(arcs.offsets, arcs.values, count, True), count, self._runner)
        rows = arcs.rows
        if measure != "jaccard":
            rows = rows + list(map(source._adj.__getitem__, islice(self.positions, len(rows), None)))
        self._has_loop = np.fromiter(map(contains, rows, self.positions), bool, len(rows))
        self._degrees = self._graph.degrees
        if measure != "jaccard":
            self._degrees = np.fromiter(map(len, rows), np.int32, count) + self._has_loop

    def scores(self, pairs: I32) -> tuple[F64, Any]:
        """The scores, and which of them are floats in NetworkX. The others are the integer 0."""
        if self._measure != "jaccard":
            scores = score_links(self._graph, self._degrees, pairs, self._measure, self._runner)
            return scores, scores > 0
        common = score_links(self._graph, self._degrees, pairs, "common_neighbors", self._runner)
        first, second = pairs.T
        unions = self._degrees[first] - common + self._degrees[second]
        if self._has_loop.any():
            loops = np.add(self._has_loop[first], self._has_loop[second] & (first != second), dtype=np.int64)
            unions += loops * (places_of(self._graph, pairs, self._runner) < 0)
        return common / np.maximum(unions, 1), unions > 0


def _scores(source: Any, nodes: Iterable[Hashable], ends: Iterator[Hashable], measure: str) -> _Scores:
    scorer = _Scorer(source, nodes, measure)
    while batch := list(islice(ends, 2 * _BATCH_PAIRS)):
        scores, are_floats = scorer.scores(number_objects(batch, scorer.positions).reshape(-1, 2))
        finite = int(scores.argmax()) if scores.max() == np.inf else len(scores)
        found = np.where(are_floats, scores.astype(object), 0)[:finite].tolist()
        yield from zip(batch[0::2], batch[1::2], found, strict=False)
        if finite < len(scores):  # a node with itself, and a neighbour whose degree has a logarithm of zero
            raise ZeroDivisionError("float division by zero")
