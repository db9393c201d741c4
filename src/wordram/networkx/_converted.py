"""A NetworkX graph as arrays. Nodes go by position, so any node that NetworkX takes will do."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import chain
from operator import contains
from typing import Any

import numpy as np

from wordram._data.csr import Csr
from wordram._data.door.dictionaries import numbered_rows, pairs_of
from wordram._native import I32
from wordram._runtime import Runner
from wordram.graph import DiGraph, Graph
from wordram.graph.internal import Adjacency, NumberedEdges, build_adjacency


@dataclass(eq=False)
class Arcs(Csr):
    """The neighbours of some nodes, or their successors, in NetworkX's order."""

    rows: list[Any]  # NetworkX's own, for each of the nodes
    positions: dict[Hashable, int]  # of the nodes, and then of their other neighbours
    nodes: list[Hashable]
    is_directed: bool

    @classmethod
    def leaving(cls, source: Any, nodes: Iterable[Hashable]) -> "Arcs":
        nodes = list(nodes)
        return cls(*numbered_rows(source._adj, nodes), nodes, source.is_directed())

    @classmethod
    def around(cls, source: Any, chosen: dict[Hashable, None], *, predecessors: bool = False) -> "Arcs":
        """The chosen nodes, and then their neighbours in the order of their last mention."""
        sides = [source._adj, source._pred] if predecessors else [source._adj]
        mentions = list(chain.from_iterable(side[node] for side in sides for node in chosen))
        return cls.leaving(source, chosen | dict.fromkeys(reversed(dict.fromkeys(reversed(mentions)))))

    def is_inside(self) -> Any:
        """Whether each entry is in `edges`."""
        return (self.entries < len(self.nodes)) & (self.is_directed or self.owners() <= self.entries)

    def edges(self) -> I32:
        """Each edge among the nodes once, loops included."""
        return pairs_of(self.offsets, self.values, len(self.nodes), not self.is_directed)

    def has_loops(self) -> bool:
        return any(map(contains, self.rows, self.nodes))

    def graph(self) -> Graph | DiGraph:
        edges = NumberedEdges(self.edges(), np.arange(len(self.nodes), dtype=np.int32))
        return DiGraph(edges) if self.is_directed else Graph(edges)

    def adjacency(self) -> Adjacency:
        """All edges of the nodes, those to their other neighbours included. The graph is undirected."""
        count = len(self.positions)
        return build_adjacency(pairs_of(self.offsets, self.values, count, True), count, Runner())

    def node_array(self) -> Any:
        """The node at each position."""
        return np.fromiter(self.positions, object, len(self.positions))


class Whole:
    """All of a graph, converted as far as it is asked for."""

    def __init__(self, source: Any) -> None:
        self.arcs = Arcs.leaving(source, source)
        self._graph: Graph | DiGraph | None = None

    @property
    def graph(self) -> Graph | DiGraph:
        if self._graph is None:
            self._graph = self.arcs.graph()
        return self._graph


class Converted:
    """What NetworkX passes to the backend, and keeps with its graph until that changes."""

    __networkx_backend__ = "wordram"

    def __init__(self, source: Any) -> None:
        self.source = source
        self._whole: Whole | None = None

    def whole(self) -> Whole:
        if is_view(self.source):  # It is not told when its graph changes.
            return Whole(self.source)
        if self._whole is None:
            self._whole = Whole(self.source)
        return self._whole

    def is_directed(self) -> bool:
        return bool(self.source.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.source.is_multigraph())

    def __reduce__(self) -> tuple[Any, ...]:
        """Become None, an empty place in the cache, so that a pickled NetworkX graph needs no wordram."""
        return type(None), ()


def is_view(source: Any) -> bool:
    return hasattr(source, "_graph")


def convert_from_nx(graph: Any, *args: Any, **kwargs: Any) -> Converted:
    """The options make no difference: attributes are read from the graph when a result needs them."""
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.source if isinstance(result, Converted) else result
